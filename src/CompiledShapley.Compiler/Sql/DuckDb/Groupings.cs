using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Trees;

namespace CompiledShapley.Compiler.Sql.DuckDb;

/// <summary>Grouped SELECTs in forms that survive DuckDB's turning of correlated subqueries into joins.</summary>
internal static class Groupings
{
    /// <summary>An aggregation without GROUP BY, which has its one row even where its input has none.</summary>
    public static Select Total(Select select)
    {
        var calls = Usage.Own(select).OfType<AggregateCall>().Where(call => call.Level == select.Level).ToList();
        if (calls.Count == 0)
        {
            // The input makes no difference, and DuckDB would fail to bind it.
            return select with { From = default, Where = select.Having, Having = null, IsGrouped = false };
        }

        // Where it is correlated, DuckDB silently loses the row of an empty input unless a count is among the aggregates.
        var usage = Usage.Of(select);
        var count = new AggregateCall(select.Level, "count", default, SqlType.BigInt, false);
        return calls.Exists(call => call.Name == "count") || (usage.OuterValues.Count == 0 && !usage.Relations.Any(from => from is HoleFrom or NamedFrom))
            ? select
            : select with { Having = Operators.And(select.Having ?? Operators.True, Operators.Test(Op.GreaterOrEqual, count, Constants.Integer(0))) };
    }

    public static bool LendsAggregate(Select select) => select.IsGrouped && Usage.Own(select).OfType<Subquery>()
        .Any(subquery => Usage.Of(subquery.Query).OuterValues.Any(value => value is AggregateCall call && call.Level == select.Level));

    /// <summary>DuckDB can mistake an aggregate that is used within a subquery, so a derived table computes it first.</summary>
    public static Select AggregatedFirst(Select select)
    {
        var (values, columns) = (new List<Expr>(), new List<Column>());
        var groups = new Source("grouped", columns);
        var above = (select with { From = default, Where = null, GroupBy = default, GroupingSets = default, IsGrouped = false }).Replace(Column);
        var below = FromClause.Project(values, [.. select.From]) with
        {
            Level = select.Level,
            Where = select.Where,
            IsGrouped = true,
            GroupBy = select.GroupBy,
            GroupingSets = select.GroupingSets,
        };
        return above with { Level = new Level(), From = Seq.Of<From>(new DerivedFrom(groups, below)), Where = above.Having, Having = null };

        Expr? Column(Expr node)
        {
            var isKey = node is not Literal && select.GroupBy.Any(key => key == node || (key is ColumnRef a && node is ColumnRef b && (a.Source, a.Index) == (b.Source, b.Index)));
            if (!isKey && node is not Operation { Op: Op.Grouping } && (node as AggregateCall)?.Level != select.Level)
            {
                return null;
            }

            if (!values.Contains(node))
            {
                values.Add(node);
                columns.Add(new Column($"c{values.Count}", node.Type, node.Nullable || select.GroupingSets.Count > 0));
            }

            return groups[values.IndexOf(node)];
        }
    }
}
