using CompiledShapley.Compiler.Binding.Tree;

namespace CompiledShapley.Compiler.Trees;

/// <summary>Copies trees with some parts changed.</summary>
internal static class Rewriting
{
    /// <summary>Replaces, at any depth, the outermost expressions for which there is a replacement.</summary>
    public static Expr Replace(this Expr expr, Func<Expr, Expr?> replacement) =>
        replacement(expr) ?? expr.Map(operand => operand.Replace(replacement), query => query.Replace(replacement));

    public static T Replace<T>(this T query, Func<Expr, Expr?> replacement)
        where T : Query => (T)query.Map(expr => expr.Replace(replacement), inner => inner.Replace(replacement));

    /// <summary>Replaces the uses of a source's columns, except within a query that declares that source itself.</summary>
    public static T Substitute<T>(this T query, Source source, Func<ColumnRef, Expr> column)
        where T : Query => query.Substitute([source], column);

    /// <summary>The same for several sources at once.</summary>
    public static T Substitute<T>(this T query, HashSet<Source> sources, Func<ColumnRef, Expr> column)
        where T : Query
    {
        return (T)query.Map(Expression, Inner);

        Expr Expression(Expr expr) =>
            expr is ColumnRef use && sources.Contains(use.Source) ? column(use) : expr.Map(Expression, Inner);

        Query Inner(Query inner)
        {
            List<Source> declared = inner is Select select ? [.. select.Leaves().Select(leaf => leaf.Source)] : [];
            return !sources.Overlaps(declared) ? inner.Map(Expression, Inner)
                : sources.IsSubsetOf(declared) ? inner
                : inner.Substitute([.. sources.Except(declared)], column);
        }
    }

    /// <summary>Changes the subqueries in a query's own expressions. Equal ones stay equal, as GROUP BY needs.</summary>
    public static T MapSubqueries<T>(this T query, Func<Subquery, Query> change)
        where T : Query
    {
        var changed = new Dictionary<(SubqueryKind, Query), Query>();
        return (T)query.Map(Expression, inner => inner);

        Expr Expression(Expr expr) => expr.Map(Expression, inner =>
            {
                var subquery = (Subquery)expr;
                return changed.TryGetValue((subquery.Kind, inner), out var known)
                    ? known
                    : changed[(subquery.Kind, inner)] = change(subquery);
            });
    }

    /// <summary>Changes every query that lies directly within this one.</summary>
    public static T MapQueries<T>(this T query, Func<Query, Query> change)
        where T : Query => (T)query.MapSubqueries(subquery => change(subquery.Query)).Map(expr => expr, change);

    public static Select MapLeaves(this Select select, Func<SourceFrom, SourceFrom> change)
    {
        return select with { From = select.From.Map(Item) };

        From Item(From from) =>
            from is Join join
                ? join with
                {
                    Left = Item(join.Left),
                    Right = Item(join.Right),
                }
                : change((SourceFrom)from);
    }

    public static Select AndWhere(this Select select, params IEnumerable<Expr> conditions) =>
        select with
        {
            Where = Operators.And(
                Operators.Conjuncts(select.Where).Concat(conditions.SelectMany(Operators.Conjuncts)).Distinct()
            ),
        };
}
