using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Trees;

namespace CompiledShapley.Compiler.Planning.Memory.Passes;

/// <summary>A left join as rows that no coalition changes, and the condition under which each exists.</summary>
/// <param name="Steps">The join, with a padded row beside each row's matches.</param>
/// <param name="Filter">What drops the second padded row of a row without matches.</param>
/// <param name="Matched">The column that is false in a padded row.</param>
/// <param name="Condition">That a match holds or, for a padded row, that none does.</param>
/// <param name="ConditionOfMatches">That a match holds. It is true of every padded row.</param>
internal sealed record Padding(
    IReadOnlyList<Step> Steps,
    Expr Filter,
    Expr Matched,
    Expr Condition,
    Expr ConditionOfMatches
);

/// <summary>
/// Spells out a left join whose matches depend on the coalition. Each row on the left comes with all its possible matches
/// and once padded, and a condition says which of those rows a coalition has.
/// <code>
/// a LEFT JOIN b ON a.k = b.k
/// </code>
/// becomes
/// <code>
/// a CROSS JOIN (VALUES (TRUE), (FALSE)) AS side (matched) LEFT JOIN b ON matched AND a.k = b.k
/// WHERE (NOT matched OR b.k IS NOT NULL)
///   AND CASE WHEN matched THEN b is present ELSE NOT EXISTS (SELECT FROM b WHERE a.k = b.k) END
/// </code>
/// </summary>
internal static class LeftJoinPadding
{
    /// <summary>Joins each row on the left twice, once to its matches and once to nothing, in a form that the database can hash.</summary>
    /// <param name="step">The left join.</param>
    /// <param name="possible">The rows that its right side has in some coalition.</param>
    /// <param name="fixedOn">The part of its condition that no coalition changes.</param>
    /// <param name="varyingOn">All else that a match needs.</param>
    /// <param name="isFixed">Whether a column is the same in every coalition.</param>
    public static Padding Pad(
        Step step,
        SourceFrom possible,
        List<Expr> fixedOn,
        Expr varyingOn,
        Func<Expr, bool> isFixed
    )
    {
        var flags = new Source("side", [new Column("matched", SqlType.Boolean, false)]);
        var both = new DerivedFrom(
            flags,
            new Values(Seq.Of(Seq.Of<Expr>(Operators.True), Seq.Of<Expr>(Operators.False)), flags.Columns.ToSeq())
        );
        var matched = flags[0];

        // A column that is never NULL in a match tells it from padding. Without one, a second look at the relation does.
        var witness = fixedOn
            .OfType<Operation>()
            .Where(test => test.Op == Op.Equal)
            .SelectMany(test => test.Args)
            .Concat(possible.Source.AllColumns().Where(column => !column.Nullable && isFixed(column)))
            .OfType<ColumnRef>()
            .FirstOrDefault(column => column.Source == possible.Source);
        var found = Operators.Not(
            witness is null
                ? FullJoinExpansion.NoMatch(possible, Operators.And(fixedOn))
                : Operators.Test(Op.IsNull, witness with { Nullable = true })
        );
        return new Padding(
            [new Step(both), new Step(possible, Operators.And([matched, .. fixedOn]))],
            Operators.Or(Operators.Not(matched), found),
            matched,
            WherePadded(FullJoinExpansion.NoMatch((SourceFrom)step.From, step.On!)),
            WherePadded(Operators.True)
        );

        Operation WherePadded(Expr condition) =>
            new(Op.Case, Seq.Of(matched, varyingOn, condition), SqlType.Boolean, true);
    }
}
