using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Planning.Memory.Analysis;
using CompiledShapley.Compiler.Trees;

namespace CompiledShapley.Compiler.Planning.Memory.Passes;

/// <summary>
/// Turns a group's minimum or maximum into its first row, where a function that the runtime lacks combines it with another
/// table's columns. The column is then a row's own, so the database can join it and apply the function.
/// <code>
/// SELECT age(s.day, f.first) FROM sale s JOIN (SELECT client, min(day) AS first FROM sale GROUP BY client) f USING (client)
/// </code>
/// becomes
/// <code>
/// SELECT age(s.day, f.first) FROM sale s
/// JOIN (SELECT DISTINCT ON (client) client, day AS first FROM sale ORDER BY client, day) f USING (client)
/// </code>
/// The group's other aggregates become windows. The join has a row for each value that the minimum may take, so a function
/// of the minimum alone is left to <see cref="FunctionPushdown"/>, which is cheaper.
/// </summary>
internal static class ExtremeToFirstRow
{
    public static Query Apply(Query query, Dependence dependence) =>
        Usage.Of(query) is { Selects.Count: > 1 } usage && usage.Nodes.Exists(IsExtreme)
            ? dependence.RewriteVarying(query, Rewrite)
            : query;

    private static bool IsExtreme(Expr node) => node is AggregateCall { Name: "min" or "max", Filter: null };

    private static Select Rewrite(Select select, Dependence scope)
    {
        var stuck = Usage
            .Of(select)
            .Nodes.Where(node => RuntimeOperations.Obstacle(node, scope) is not null)
            .Select(Usage.Of)
            .ToList();
        return select.MapLeaves(leaf =>
            leaf is DerivedFrom { Query: Select grouped } table && IsPlainGrouping(grouped) && scope.Varies(grouped)
                ? table with
                {
                    Query = FirstRows(grouped, Wanted(table.Source, grouped), scope.Within(grouped)),
                }
                : leaf
        );

        // The aggregates behind the columns that such functions read.
        List<AggregateCall> Wanted(Source table, Select grouped) =>
            [
                .. stuck
                    .Where(usage => !usage.ReadsOnly(table))
                    .SelectMany(usage => usage.Columns.Where(column => column.Source == table))
                    .SelectMany(column => Usage.Own(grouped.Outputs[column.Index].Expr).OfType<AggregateCall>())
                    .Distinct(),
            ];
    }

    /// <summary>Whether each of a SELECT's groups is a row, and each of its aggregates can be a window.</summary>
    private static bool IsPlainGrouping(Select select) =>
        select is { GroupBy.Count: > 0, GroupingSets.Count: 0, Having: null, Distinct: false }
        && !RowOrder.RanksRows(select)
        && select
            .Outputs.SelectMany(output => Usage.Own(output.Expr))
            .All(node =>
                node is AggregateCall call
                    ? call is { Distinct: false, OrderBy.Count: 0 } && call.Level == select.Level
                    : node is not (Subquery or Operation { Op: Op.Grouping })
            );

    private static Select FirstRows(Select grouped, List<AggregateCall> wanted, Dependence scope)
    {
        if (wanted.Count != 1 || !IsExtreme(wanted[0]) || scope.Varies(wanted[0].Args[0]))
        {
            return grouped;
        }

        var extreme = wanted[0];
        var best = new SortKey(extreme.Args[0], Descending: extreme.Name == "max", NullsFirst: false);
        return grouped with
        {
            Outputs = grouped.Outputs.Select(output => output with { Expr = output.Expr.Replace(OfRow) }).ToSeq(),
            IsGrouped = false,
            GroupBy = default,
            DistinctOn = grouped.GroupBy,
            OrderBy = default(Seq<SortKey>).ThenBy(grouped.GroupBy).Append(best).ToSeq(),
        };

        Expr? OfRow(Expr node) =>
            node == extreme ? best.Expr
            : node is AggregateCall call
                ? new WindowCall(call.Name, call.Args, grouped.GroupBy, default, call.Type, call.Nullable)
                {
                    Filter = call.Filter,
                }
            : null;
    }
}
