using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Planning.Memory.Analysis;
using CompiledShapley.Compiler.Trees;

namespace CompiledShapley.Compiler.Planning.Memory.Passes;

/// <summary>
/// Moves the functions that the runtime lacks down to the rows, where the database computes them beforehand. That works
/// wherever the argument is a choice among the rows' own values: see <see cref="ChoicePushdown"/>.
/// <code>
/// SELECT extract(year FROM first), count(*) FROM (SELECT min(day) AS first FROM orders GROUP BY customer) AS t GROUP BY 1
/// </code>
/// becomes
/// <code>
/// SELECT c2, count(*) FROM (SELECT min(day, extract(year FROM day)) AS c2 FROM orders GROUP BY customer) AS t GROUP BY 1
/// </code>
/// A function of a sum stays, since no row holds that value. A filter such as <c>place &lt;= 3</c> moves to the window
/// function in the same way, which then need not work out every row's place.
/// </summary>
internal static class FunctionPushdown
{
    public static Query Apply(Query query, Dependence dependence)
    {
        var nodes = Usage.Of(query).Nodes;
        var mayApply = nodes.Exists(node =>
            node is WindowCall or FunctionCall
            || node.Type.Kind == Catalog.TypeKind.TimestampTz
            || RuntimeOperations.Obstacle(node, dependence) is not null
        );
        return mayApply && Push(query, dependence) is var pushed && pushed != query ? Pruner.Prune(pushed) : query;
    }

    /// <summary>The outer queries come first, since each hands functions on to those within it.</summary>
    private static Query Push(Query query, Dependence outer)
    {
        if (!outer.Varies(query))
        {
            return query;
        }

        if (query is not Select select)
        {
            return query.MapQueries(inner => Push(inner, outer));
        }

        var scope = outer.Within(select);
        var choices = new ChoicePushdown(scope, select.Level);
        select = MapOwn(select, node => IsStuck(node, scope) ? choices.Push(node) : node);
        select = IntoDerivedTables(select, outer, (node, within) => IsStuck(node, within) || ReadsMonths(node, within));

        // What is left of an interval's arithmetic is done here, with the months of each derived table's column.
        scope = outer.Within(select);
        var counted = MapOwn(select, new IntervalMonths(scope, select.Level).Rewrite);
        select = counted == select ? select : IntoDerivedTables(counted, outer, IsStuck);

        scope = outer.Within(select);
        return select.MapQueries(inner => Push(inner, scope));
    }

    private static bool IsStuck(Expr node, Dependence scope) =>
        RuntimeOperations.Obstacle(node, scope) is not null && scope.Varies(node) && CannotFail(node);

    private static bool ReadsMonths(Expr node, Dependence scope) => IntervalMonths.Applies(node) && scope.Varies(node);

    /// <summary>A cast of text or a user's function may be safe only on the value that a condition lets through.</summary>
    private static bool CannotFail(Expr node) =>
        node is not (FunctionCall { IsBuiltIn: false } or FunctionCall { ReturnsSet: true })
        && !(node is Operation { Op: Op.Cast, Type.IsString: false } cast && cast.Args[0].Type.IsString)
        && node.Type.Kind is not (Catalog.TypeKind.Record or Catalog.TypeKind.Unknown);

    /// <summary>Rewrites a SELECT's own expressions, operands first.</summary>
    private static Select MapOwn(Select select, Func<Expr, Expr> rule)
    {
        return (Select)select.Map(Rewrite, query => query);

        Expr Rewrite(Expr expr) => rule(expr.Map(Rewrite, query => query));
    }

    private static Select IntoDerivedTables(Select select, Dependence outer, Func<Expr, Dependence, bool> moves)
    {
        // From the right, since a lateral table hands functions on to those before it.
        for (var i = select.Steps().Count - 1; i >= 0; i--)
        {
            var scope = outer.Within(select);
            if (select.Steps()[i] is { From: DerivedFrom table } step && scope.Varies(table.Query))
            {
                select = DerivedColumns.Add(select, step, node =>
                    moves(node, scope) || RankFilter.Filters(node, table)
                );
            }
        }

        return select;
    }
}
