using System.Runtime.InteropServices;

namespace CompiledShapley.Exact.Quotients;

/// <summary>
/// Groups that are no hierarchies and differ only in the dividend's amounts, such as all customers with five orders in "the share
/// of customers with more than one". Values are linear in those amounts, so the groups are evaluated as one.
/// </summary>
internal abstract class GroupsOfOneShape(int playerCount, int termCount) : IndependentGroups
{
    private readonly List<int> players = [];
    private readonly List<double> dividends = [];

    protected int Count => players.Count / playerCount;

    /// <summary>For each row of the dividend, its amounts in all groups together.</summary>
    protected double[] Totals { get; } = new double[termCount];

    public void Add(ReadOnlySpan<int> groupPlayers, ReadOnlySpan<double> amounts)
    {
        players.AddRange(groupPlayers);
        dividends.AddRange(amounts);
        for (var term = 0; term < termCount; term++)
        {
            Totals[term] += amounts[term];
        }
    }

    protected ReadOnlySpan<int> PlayersOf(int group) =>
        CollectionsMarshal.AsSpan(players).Slice(group * playerCount, playerCount);

    protected ReadOnlySpan<double> AmountsOf(int group) =>
        CollectionsMarshal.AsSpan(dividends).Slice(group * termCount, termCount);
}
