using System.Numerics;

namespace CompiledShapley.Exact.Ordered;

/// <summary>
/// An Owen value is a mean of Shapley values within the player's own table, over the cases in which each other table is whole or
/// absent. This is one such case. The other indices have a single case, in which no player is settled.
/// </summary>
/// <param name="Tables">Finds a player's table.</param>
/// <param name="Settled">By table: whether it is whole, or null for the own.</param>
/// <param name="Weight">The case's weight in the mean.</param>
internal sealed record TableCase(Tables Tables, bool?[] Settled, double Weight)
{
    /// <summary>The cases double with each table.</summary>
    public const int MaxOwenTables = 5;

    public static IEnumerable<TableCase> All(ExactProblem problem)
    {
        int[] sizes =
            problem.Index.Kind == IndexKind.Owen
                ? [.. problem.Circuit.TableSizes.Where(size => size > 0)]
                : [problem.Circuit.PlayerCount];
        for (var own = 0; own < sizes.Length; own++)
        {
            for (var whole = 0u; whole < 1 << sizes.Length; whole++)
            {
                bool IsWhole(int table) => ((whole >> table) & 1) == 1;
                if (!IsWhole(own))
                {
                    var count = BitOperations.PopCount(whole);
                    yield return new(
                        new(sizes),
                        [.. sizes.Select((_, table) => table == own ? (bool?)null : IsWhole(table))],
                        Semivalue.Shapley.Chance(count, sizes.Length - 1 - count)
                    );
                }
            }
        }
    }

    /// <summary>Whether a player is present, if its table settles that.</summary>
    public bool? IsPresent(int player) => Settled[Tables.Of(player)];
}
