using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Planning.Memory.Analysis;
using CompiledShapley.Compiler.Trees;

namespace CompiledShapley.Compiler.Planning.Memory.Passes;

/// <summary>
/// Spells IN, ANY and ALL with EXISTS. Where only its being true matters, as in WHERE,
/// <code>
/// x NOT IN (SELECT y FROM t)
/// </code>
/// becomes
/// <code>
/// NOT (EXISTS (SELECT FROM t WHERE x = y) OR EXISTS (SELECT FROM t WHERE y IS NULL) OR EXISTS (SELECT FROM t WHERE x IS NULL))
/// </code>
/// and the tests for NULL are left out where a side cannot be NULL, or where unknown does as well as false.
/// </summary>
internal static class QuantifierExpansion
{
    /// <summary>A condition that equals the test or, if <paramref name="asked"/> is given, has that truth value exactly when the test does.</summary>
    public static Expr AsExists(Subquery test, bool? asked, Dependence dependence)
    {
        var select = test.Query as Select;
        if (select is null || RowOrder.RanksRows(select) || !dependence.Varies(select))
        {
            var rows = new Source("candidate", test.Query.Columns);
            select = FromClause.Project(rows.AllColumns(), new DerivedFrom(rows, test.Query));
        }

        var within = dependence.Within(select);
        var right = select.Outputs.Select(output => output.Expr).ToList();
        var comparison = Operators.Compare(test.Symbol!, test.Left, right);

        // ALL is true where ANY of the opposite comparison is false.
        var isAll = test.Kind == SubqueryKind.All;
        var decided = Exists(isAll ? Opposite(comparison) : comparison);
        var any =
            !comparison.Nullable || asked == !isAll ? decided
            : asked is not null ? Operators.Or(decided, Undecided())
            : new Operation(
                Op.Case,
                Seq.Of(decided, Operators.True, Undecided(), new Literal(null, SqlType.Boolean), Operators.False),
                SqlType.Boolean,
                true
            );
        return isAll ? Operators.Not(any) : any;

        // Asked of each side alone, so that the database need not try every pair.
        Expr Undecided() =>
            right.Count == 1 && comparison is Operation { Op: >= Op.Equal and <= Op.GreaterOrEqual }
                ? Operators.Or(
                    new[] { right[0], test.Left[0] }
                        .Where(side => side.Nullable)
                        .Select(side => Exists(Operators.Test(Op.IsNull, side)))
                )
                : Exists(Operators.Test(Op.IsNull, comparison));

        Expr Exists(Expr condition)
        {
            var rows = select with { Outputs = default, Distinct = false, OrderBy = default };
            var filtersRows = !rows.IsGrouped || (rows.GroupBy.Count > 0 && !within.Varies(condition));
            rows = filtersRows
                ? rows.AndWhere(condition)
                : rows with
                {
                    Having = Operators.And(rows.Having ?? Operators.True, condition),
                };
            return new Subquery(SubqueryKind.Exists, rows, SqlType.Boolean, false);
        }
    }

    private static Expr Opposite(Expr comparison) =>
        comparison is Operation { Op: Op.NotEqual } test ? test with { Op = Op.Equal } : Operators.Not(comparison);
}
