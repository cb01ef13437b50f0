using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Planning.Memory.Analysis;
using CompiledShapley.Compiler.Trees;

namespace CompiledShapley.Compiler.Planning.Memory.Passes;

/// <summary>
/// Spells a full join as a left join and the right side's rows that match nothing.
/// <code>
/// SELECT a.x, b.y FROM a FULL JOIN b ON a.k = b.k
/// </code>
/// becomes
/// <code>
/// SELECT a.x, b.y FROM a LEFT JOIN b ON a.k = b.k
/// UNION ALL
/// SELECT NULL, b.y FROM b WHERE NOT EXISTS (SELECT FROM a WHERE a.k = b.k)
/// </code>
/// A full join of tables without players stays, since the database computes it.
/// </summary>
internal static class FullJoinExpansion
{
    // Both sides are written twice, so full joins within each other grow exponentially.
    private const int MaxSelects = 400;

    public static Query Apply(Query query, Dependence dependence) =>
        Usage.Of(query).Selects.Exists(select => FullJoinOf(select) is not null)
            ? dependence.RewriteVarying(query, (select, _) => Expand(select))
            : query;

    /// <summary>The condition that no row of a relation satisfies a join's condition.</summary>
    public static Expr NoMatch(SourceFrom relation, Expr on)
    {
        var copy = new Source(relation.Source.Alias, relation.Source.Columns);
        var rows = FromClause.Project([]).WithSteps([new Step(relation with { Source = copy })]);
        var matches = (rows with { Where = on }).Substitute(relation.Source, use => copy[use.Index]);
        return Operators.Not(new Subquery(SubqueryKind.Exists, matches, Catalog.SqlType.Boolean, false));
    }

    /// <summary>In normal form, a full join is the only item in a SELECT of its own.</summary>
    private static Join? FullJoinOf(Select select) =>
        select.From.Count == 1 && select.From[0] is Join { Kind: JoinKind.Full, Left: SourceFrom } join ? join : null;

    private static Query Expand(Select select)
    {
        if (FullJoinOf(select) is not { Left: SourceFrom left } join)
        {
            return select;
        }

        if (Usage.Of(select).Selects.Count > MaxSelects)
        {
            throw new GeneralQueryException("a very large number of subqueries and joins");
        }

        var matched = select with { From = Seq.Of<From>(join with { Kind = JoinKind.Left }) };
        var unmatched = (select with { Level = new Level(), From = Seq.Of(join.Right) })
            .Substitute(left.Source, use => new Literal(null, use.Type))
            .AndWhere(NoMatch(left, join.On));
        return new SetOperation(SetOperator.Union, true, Seq.Of<Query>(matched, unmatched), select.Columns.ToSeq());
    }
}
