using CompiledShapley.Data;

namespace CompiledShapley.Queries.Building;

/// <summary>A player that a caller has named: its table's position, and its id and shown values as the database has them.</summary>
internal sealed record KnownPlayer(int Table, Datum[] Columns);

/// <summary>A game's players in the order of their numbers.</summary>
/// <param name="shape">The query's shape.</param>
/// <param name="sizes">How many players each table has.</param>
/// <param name="columns">For each table, its players' id and shown values, one player after another.</param>
internal sealed class PlayerList(QueryShape shape, int[] sizes, Datum[][] columns)
{
    public int[] Sizes => sizes;

    public int Count { get; } = sizes.Sum();

    /// <summary>The id and shown values of a table's players, one player after another.</summary>
    public Datum[] ColumnsOf(int table) => columns[table];

    public PlayerResult Describe(int player, Estimate estimate = default)
    {
        var table = 0;
        while (player >= sizes[table])
        {
            player -= sizes[table++];
        }

        var (id, shown) = (shape.Tables[table].Id.Count, shape.Tables[table].Shown.Count);
        var own = columns[table].AsMemory(player * (id + shown), id + shown);
        return new PlayerResult(table, own[..id], own[id..], estimate);
    }
}
