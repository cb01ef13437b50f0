using CompiledShapley.Data;
using CompiledShapley.Queries.Rows;

namespace CompiledShapley.Queries.Running;

/// <summary>Counts an answer's rows in the result of a flat query from its loaded input, which spares running the query.</summary>
internal static class ResultRowCount
{
    /// <summary>Whether every row of the input, or every group of them, is a row of the result.</summary>
    public static bool FollowsFromInput(Plan plan) =>
        plan is { Shape.Class: QueryClass.Flat, IsLimited: false, Memory: { Root: SelectRelation root } program }
        && root.Having.Length == 0
        && program.FixedKeys.Length == plan.Shape.Key.Count
        && root is not { Distinct: true, Outputs.Length: > 0 };

    /// <summary>Whether an answer that is in the result is so with one row.</summary>
    public static bool IsAtMostOne(SelectRelation root) =>
        root is { Group.Columns.Length: 0 } or { Distinct: true, Outputs.Length: 0 };

    public static long Of(SelectRelation root, RowStore input, Datum[] key)
    {
        if (root.Group is { IsTotal: true })
        {
            return 1;
        }

        var rows = input.Find(root.Lookup, key);
        if (IsAtMostOne(root))
        {
            return Math.Min(rows.Count, 1);
        }

        if (root.Group is not { Columns: var grouping })
        {
            return rows.Count;
        }

        var groups = new TupleSet(grouping.Length);
        var group = new Datum[grouping.Length];
        foreach (var row in rows)
        {
            RowStore.Gather(input[row], grouping, group);
            groups.Add(group);
        }

        return groups.Count;
    }
}
