using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Trees;

namespace CompiledShapley.Compiler.Sql.DuckDb;

/// <summary>Subqueries within expressions.</summary>
internal static class Subqueries
{
    /// <summary>
    /// Whether ANY or ALL becomes EXISTS, which moves the left side into the subquery. DuckDB compares rows as structs, where NULL is
    /// a value; it quantifies only the six comparisons; and it can fail to bind the left side where the subquery reads a recursive CTE.
    /// </summary>
    public static bool IsSpelledOut(Subquery test) =>
        test.Left.Count > 0
        && (
            test.Left.Count > 1
            || test.Symbol is not ("=" or "<>" or "!=" or "<" or "<=" or ">" or ">=")
            || Usage.Of(test.Query).Relations.Any(from => from is RecursiveFrom)
        );

    public static Expr Translate(Subquery subquery)
    {
        if (subquery is { Kind: SubqueryKind.Array, Query: Select listed })
        {
            return subquery with { Query = listed with { OrderBy = listed.OrderBy.Map(Comparisons.Key) } };
        }

        if (subquery.Kind is not (SubqueryKind.Any or SubqueryKind.All))
        {
            return subquery;
        }

        var rows = new Source("candidate", subquery.Query.Columns);
        var columns = rows.AllColumns();
        if (!IsSpelledOut(subquery))
        {
            var both = Comparisons.Operands(
                [subquery.Left[0], columns[0]],
                ordered: subquery.Symbol is not ("=" or "<>" or "!=")
            );
            both = both.All(x => Numbers.IsExact(x.Type)) ? Casts.Unify(both, SqlType.Numeric) : both;
            var query = ReferenceEquals(both[1], columns[0])
                ? subquery.Query
                : FromClause.Project([both[1]], new DerivedFrom(rows, subquery.Query));
            return subquery with { Left = Seq.Of(both[0]), Query = query };
        }

        if (subquery.Left.SelectMany(Usage.Own).Any(node => node is WindowCall))
        {
            throw new UnsupportedSqlException("a window function in this comparison with a subquery");
        }

        var test = Operators.Compare(subquery.Symbol!, subquery.Left, columns);
        var any = subquery.Kind == SubqueryKind.Any;
        var decides = Exists(any ? test : Operators.Not(test));
        return test.Nullable
                ? new Native(
                    SqlType.Boolean,
                    $"CASE WHEN {decides} THEN {(any ? "TRUE" : "FALSE")} WHEN {Exists(Operators.Test(Op.IsNull, test))} THEN NULL ELSE {(any ? "FALSE" : "TRUE")} END"
                )
            : any ? decides
            : Operators.Not(decides);

        Subquery Exists(Expr condition) =>
            new(
                SubqueryKind.Exists,
                FromClause.Project([], new DerivedFrom(rows, subquery.Query)) with
                {
                    Where = condition,
                },
                SqlType.Boolean,
                false
            );
    }
}
