using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Trees;

namespace CompiledShapley.Compiler.Why;

/// <summary>
/// Gives each use of a changing parameter its owner: the fact row that is in scope there, or none. For the change game,
/// <code>SELECT sum(amount) FROM sale WHERE sold &gt;= @since HAVING count(*) &gt; @least</code>
/// has the row of sale as the owner of @since, and no owner for @least.
/// </summary>
/// <param name="facts">The facts.</param>
/// <param name="changing">The parameters and keys that may differ between the two settings.</param>
/// <param name="replace">What a use becomes, given its owner.</param>
internal sealed class ParameterScopes(
    Table facts,
    ISet<string> changing,
    Func<ParameterRef, FactInScope?, Expr> replace
)
{
    /// <summary>The parameters that some fact row owns, and whether any use has no owner.</summary>
    public static (HashSet<string> Owned, bool HasUnowned) Survey(Query query, Table facts, ISet<string> changing)
    {
        var (owned, hasUnowned) = (new HashSet<string>(), false);
        new ParameterScopes(facts, changing, (parameter, owner) =>
        {
            hasUnowned |= owner is null or { IsPadded: true };
            owned.UnionWith(owner is null ? [] : [parameter.Name]);
            return parameter;
        }).Rewrite(query);
        return (owned, hasUnowned);
    }

    public Query Rewrite(Query query) => Rewrite(query, null);

    private Query Rewrite(Query query, FactInScope? outer)
    {
        if (query is not Select select)
        {
            return query.Map(expr => Rewrite(expr, outer), inner => Rewrite(inner, outer));
        }

        var inScope = new List<FactInScope>();
        var from = select.From.Select(item => Rewrite(item, inScope, outer)).ToSeq();
        Expr PerRow(Expr expr) => Rewrite(expr, Owner(expr, inScope) ?? outer);
        Expr PerGroup(Expr expr) =>
            select.GroupBy.Contains(expr) || (expr is AggregateCall call && call.Level == select.Level) ? PerRow(expr)
            : expr is ParameterRef ? Rewrite(expr, outer)
            : expr.Map(PerGroup, inner => Subquery(inner, outer));

        var rest = select with { From = default, Where = null, Limit = null, Offset = null };
        return (Select)rest.Map(select.IsGrouped ? PerGroup : PerRow, inner => inner) with
        {
            From = from,
            Where = select.Where is null ? null : Operators.And(Operators.Conjuncts(select.Where).Select(PerRow)),
            Limit = select.Limit is null ? null : Rewrite(select.Limit, outer),
            Offset = select.Offset is null ? null : Rewrite(select.Offset, outer),
        };
    }

    /// <summary>Rewrites a FROM item, and adds its reads of the facts to those in scope.</summary>
    private From Rewrite(From item, List<FactInScope> inScope, FactInScope? outer)
    {
        switch (item)
        {
            case TableFrom read when read.Table == facts:
                inScope.Add(new FactInScope(read.Source, IsPadded: false));
                return read;
            case DerivedFrom derived:
                var beside = inScope.Find(fact =>
                    Usage.Of(derived.Query).Columns.Exists(use => use.Source == fact.Source)
                );
                return derived with { Query = Rewrite(derived.Query, beside ?? outer) };
            case Join join:
                var first = inScope.Count;
                var left = Rewrite(join.Left, inScope, outer);
                var middle = inScope.Count;
                var right = Rewrite(join.Right, inScope, outer);
                var joined = inScope.GetRange(first, inScope.Count - first);
                var on = Operators
                    .Conjuncts(join.On)
                    .Select(test => Rewrite(test, Owner(test, joined) ?? outer))
                    .ToList();
                var firstPadded =
                    join.Kind == JoinKind.Full ? first
                    : join.Kind == JoinKind.Left ? middle
                    : inScope.Count;
                for (var i = firstPadded; i < inScope.Count; i++)
                {
                    inScope[i] = inScope[i] with { IsPadded = true };
                }

                return new Join(join.Kind, left, right, Operators.And(on));
            default:
                var alone = FromClause
                    .Project([], item)
                    .Map(expr => Rewrite(expr, outer), inner => Rewrite(inner, outer));
                return ((Select)alone).From[0];
        }
    }

    private Expr Rewrite(Expr expr, FactInScope? owner) =>
        expr is ParameterRef parameter && changing.Contains(parameter.Name)
            ? replace(parameter, owner)
            : expr.Map(operand => Rewrite(operand, owner), inner => Subquery(inner, owner));

    /// <summary>A subquery that reads nothing around it is another table's business, and no fact row owns its uses.</summary>
    private Query Subquery(Query query, FactInScope? owner) =>
        Rewrite(query, Usage.Of(query).OuterValues.Count > 0 ? owner : null);

    /// <summary>Where the facts are joined to themselves, the read that the expression uses.</summary>
    private static FactInScope? Owner(Expr expr, List<FactInScope> inScope) =>
        inScope.Count > 1 && Usage.Of(expr).Columns is var columns
            ? inScope.Find(fact => columns.Exists(column => column.Source == fact.Source)) ?? inScope[0]
            : inScope.FirstOrDefault();
}

/// <summary>A read of the facts, and whether an outer join may have put NULLs in place of its row.</summary>
internal sealed record FactInScope(Source Source, bool IsPadded);
