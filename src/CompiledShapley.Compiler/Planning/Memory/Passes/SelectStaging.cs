using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Planning.Memory.Analysis;
using CompiledShapley.Compiler.Trees;

namespace CompiledShapley.Compiler.Planning.Memory.Passes;

/// <summary>
/// Splits a SELECT into stages, so that each does only one of these: grouping, window functions, DISTINCT ON, LIMIT.
/// <code>
/// SELECT month, sum(sum(total)) OVER (ORDER BY month) FROM orders GROUP BY month
/// </code>
/// becomes
/// <code>
/// SELECT month, sum(c2) OVER (ORDER BY month)
/// FROM (SELECT month, sum(total) AS c2 FROM orders GROUP BY month) AS stage
/// </code>
/// The window then works on a row for each month. A SELECT that does only one of them stays, less an ORDER BY that
/// decides nothing.
/// </summary>
internal static class SelectStaging
{
    public static Query Apply(Query query, Dependence dependence) =>
        Usage.Of(query).Selects.Exists(RowOrder.RanksRows)
            ? dependence.RewriteVarying(query, (select, _) => Stage(select))
            : query;

    private static Select Stage(Select select)
    {
        var (isLimited, isDistinctOn) = (RowOrder.IsLimited(select), select.DistinctOn.Count > 0);
        if (!isLimited && !isDistinctOn)
        {
            select = select with { OrderBy = default };
            return select.IsGrouped && RowOrder.HasWindow(select) ? WindowsAboveGroups(select) : select;
        }

        var computes = select.IsGrouped || RowOrder.HasWindow(select);
        var top = new Select(new Level(), select.Outputs, default) { OrderBy = select.OrderBy };
        if (isLimited && (computes || select.Distinct || isDistinctOn))
        {
            return Split(
                top with
                {
                    Limit = select.Limit,
                    Offset = select.Offset,
                    WithTies = select.WithTies,
                },
                select with
                {
                    Limit = null,
                    Offset = null,
                    WithTies = false,
                },
                staysAbove: _ => false
            );
        }

        return isDistinctOn && computes
            ? Split(top with { DistinctOn = select.DistinctOn }, select with { DistinctOn = default }, _ => false)
            : select;
    }

    private static Select WindowsAboveGroups(Select select) =>
        Split(
            new Select(new Level(), select.Outputs, default) { Distinct = select.Distinct },
            select with
            {
                Distinct = false,
            },
            staysAbove: RowOrder.HasWindow
        );

    /// <summary>Puts one SELECT on top of another, whose outputs become the values that the upper one reads.</summary>
    private static Select Split(Select upper, Select lower, Func<Expr, bool> staysAbove)
    {
        var (values, columns) = (new List<Expr>(), new List<Column>());
        var stage = new Source("stage", columns);
        var local = lower.Leaves().Select(leaf => leaf.Source).ToList();

        var lifted = (Select)upper.Map(Lift, query => query);
        var outputs = values.Select((value, i) => new Output(columns[i].Name, value)).ToSeq();

        // Under DISTINCT a constant tells no rows apart, but there must be some output.
        outputs = outputs.Count > 0 ? outputs : Seq.Of(new Output("c1", Operators.True));
        columns.AddRange(
            outputs.Skip(columns.Count).Select(output => new Column(output.Name, output.Expr.Type, false))
        );
        var rows = new DerivedFrom(stage, Stage(lower with { Outputs = outputs }));
        return lifted with { From = Seq.Of<From>(rows), Limit = upper.Limit, Offset = upper.Offset };

        Expr Lift(Expr expr) =>
            staysAbove(expr) ? expr.Map(Lift, query => query.Replace(node => IsLower(node) ? ColumnFor(node) : null))
            : IsConstant(expr) || expr == upper.Limit || expr == upper.Offset ? expr
            : ColumnFor(expr);

        bool IsLower(Expr node) =>
            (node is AggregateCall call && call.Level == lower.Level)
            || (node is ColumnRef column && local.Contains(column.Source));

        Expr ColumnFor(Expr value)
        {
            if (!values.Contains(value))
            {
                values.Add(value);
                var name = value is ColumnRef column ? column.Name : $"c{values.Count}";
                columns.Add(new Column(name, value.Type, value.Nullable || lower.GroupingSets.Count > 0));
            }

            return stage[values.IndexOf(value)];
        }

        bool IsConstant(Expr expr) =>
            !lower.GroupBy.Contains(expr)
            && Usage.Own(expr).TrueForAll(node => node is Literal or ParameterRef or Operation { Op: not Op.Grouping });
    }
}
