using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Trees;

namespace CompiledShapley.Compiler.Sql.DuckDb;

/// <summary>SELECTs that aggregate, in forms that survive DuckDB's turning of correlated subqueries into joins.</summary>
internal static class Groupings
{
    /// <summary>An aggregation without GROUP BY, or with an empty grouping set, which has its one row even where its input has none.</summary>
    public static Select Total(Select select)
    {
        var calls = Usage.Own(select).OfType<AggregateCall>().Where(call => call.Level == select.Level).ToList();
        if (calls.Count == 0 && select.GroupingSets.Count == 0)
        {
            // The input makes no difference, and DuckDB would fail to bind it.
            return select with { From = default, Where = select.Having, Having = null, IsGrouped = false };
        }

        // Where it is correlated, DuckDB silently loses the row of an empty input unless a count is among the aggregates.
        var usage = Usage.Of(select);
        var count = new AggregateCall(select.Level, "count", default, SqlType.BigInt, false);
        return
            calls.Exists(call => call.Name == "count")
            || (usage.OuterValues.Count == 0 && !usage.Relations.Any(from => from is PlaceholderFrom or NamedFrom))
            ? select
            : select with
            {
                Having = Operators.And(
                    select.Having ?? Operators.True,
                    Operators.Test(Op.GreaterOrEqual, count, Constants.Integer(0))
                ),
            };
    }

    /// <summary>DuckDB can mistake an aggregate that is used within a subquery, and its windows cannot read every value.</summary>
    public static bool NeedsTwoSteps(Select select) =>
        Usage.Own(select) is var own
        && (
            HiddenFromWindows(select, own).Any()
            || (
                select.IsGrouped
                && own.OfType<Subquery>()
                    .Any(subquery =>
                        (
                            Subqueries.IsSpelledOut(subquery) ? Usage.Of(subquery) : Usage.Of(subquery.Query)
                        ).OuterValues.Any(value => value is AggregateCall call && call.Level == select.Level)
                    )
            )
        );

    /// <summary>Computes the aggregates, and such values for windows, in a derived table.</summary>
    public static Select InTwoSteps(Select select)
    {
        var (keys, local) = (HiddenFromWindows(select, Usage.Own(select)).ToList(), select.Leaves());
        var (values, columns) = (new List<Expr>(), new List<Column>());
        var groups = new Source("grouped", columns);
        var above = (
            select with
            {
                From = default,
                Where = null,
                GroupBy = default,
                GroupingSets = default,
                IsGrouped = false,
            }
        ).Replace(Column);
        var below = FromClause.Project(values, [.. select.From]) with
        {
            Level = select.Level,
            Where = select.Where,
            IsGrouped = select.IsGrouped,
            GroupBy = select.GroupBy,
            GroupingSets = select.GroupingSets,
        };
        return above with
        {
            Level = new Level(),
            From = Seq.Of<From>(new DerivedFrom(groups, below)),
            Where = above.Having,
            Having = null,
        };

        Expr? Column(Expr node)
        {
            var isBelow = node switch
            {
                Literal => false,
                _ when keys.Contains(node) => true,
                ColumnRef column => local.Exists(leaf => leaf.Source == column.Source),
                AggregateCall call => call.Level == select.Level,
                Operation { Op: Op.Grouping } grouping when select.GroupBy.Contains(grouping.Args[0]) => true,
                _ => select.GroupBy.Contains(node),
            };
            if (!isBelow)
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

    /// <summary>What a SELECT's windows cannot read: a key that holds another window, as WITH TIES does, or a value of an outer query.</summary>
    private static IEnumerable<Expr> HiddenFromWindows(Select select, List<Expr> own) =>
        own.OfType<WindowCall>()
            .SelectMany(window =>
                window
                    .PartitionBy.Concat(window.OrderBy.Select(key => key.Expr))
                    .Where(HoldsWindow)
                    .Concat(Usage.Of(window).OuterValues.Where(value => !IsOwn(select, value)))
            );

    /// <summary>A view's definition is filled in later, and may hold one.</summary>
    private static bool HoldsWindow(Expr key) =>
        Usage.Of(key) is var usage
        && (
            usage.Nodes.Any(inner => inner is WindowCall)
            || usage.Selects.Any(inner => inner.WithTies)
            || usage.Relations.Any(from => from is PlaceholderFrom)
        );

    private static bool IsOwn(Select select, Expr value) =>
        value is AggregateCall call
            ? call.Level == select.Level
            : select.Leaves().Exists(leaf => leaf.Source == ((ColumnRef)value).Source);
}
