using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Trees;

namespace CompiledShapley.Compiler.Planning.Memory;

/// <summary>Spells IN, ANY and ALL with EXISTS.</summary>
internal static class Quantifiers
{
    /// <summary>A condition that equals the test or, if <paramref name="asked"/> is given, has that truth value exactly when the test does.</summary>
    public static Expr AsExists(Subquery test, bool? asked, Dependence dependence)
    {
        var select = test.Query as Select;
        if (select is not { Limit: null, Offset: null, DistinctOn.Count: 0 } || !dependence.Varies(select))
        {
            var rows = new Source("candidate", test.Query.Columns);
            select = FromClause.Project(rows.AllColumns(), new DerivedFrom(rows, test.Query));
        }

        dependence.FromWhereOf(select);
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
            rows =
                !rows.IsGrouped
                || (rows.GroupBy.Count > 0 && rows.GroupingSets.Count == 0 && !dependence.Varies(condition))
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
