using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Trees;

namespace CompiledShapley.Compiler.Sql.DuckDb;

/// <summary>Subqueries within expressions.</summary>
internal static class Subqueries
{
    public static Expr Translate(Subquery subquery)
    {
        if (subquery.Kind is not (SubqueryKind.Any or SubqueryKind.All))
        {
            return subquery;
        }

        var rows = new Source("candidate", subquery.Query.Columns);
        var columns = rows.AllColumns();
        if (columns.Count == 1 && subquery.Symbol is "=" or "<>" or "!=" or "<" or "<=" or ">" or ">=")
        {
            var both = Operations.Comparable([subquery.Left[0], columns[0]], ordered: subquery.Symbol is not ("=" or "<>" or "!="));
            both = both.All(x => Numbers.IsExact(x.Type)) ? Casts.Unify(both, SqlType.Numeric) : both;
            var query = ReferenceEquals(both[1], columns[0]) ? subquery.Query : FromClause.Project([both[1]], new DerivedFrom(rows, subquery.Query));
            return subquery with { Left = Seq.Of(both[0]), Query = query };
        }

        // DuckDB compares rows as structs, where NULL is a value, and quantifies no other operators.
        var test = Operators.Compare(subquery.Symbol!, subquery.Left, columns);
        var any = subquery.Kind == SubqueryKind.Any;
        var decides = Exists(any ? test : Operators.Not(test));
        return test.Nullable
            ? new Native(SqlType.Boolean, $"CASE WHEN {decides} THEN {(any ? "TRUE" : "FALSE")} WHEN {Exists(Operators.Test(Op.IsNull, test))} THEN NULL ELSE {(any ? "FALSE" : "TRUE")} END")
            : any ? decides : Operators.Not(decides);

        Subquery Exists(Expr condition) =>
            new(SubqueryKind.Exists, FromClause.Project([], new DerivedFrom(rows, subquery.Query)) with { Where = condition }, SqlType.Boolean, false);
    }
}
