using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Trees;

namespace CompiledShapley.Compiler.Planning;

/// <summary>
/// The runtime tells values apart by their text. Equal values may be spelled differently: <c>Otter</c> and <c>OTTER</c> where case
/// is ignored, <c>1 day</c> and <c>24:00:00</c>, <c>[1.0]</c> and <c>[1]</c>. These expressions have the database say which are equal.
/// </summary>
internal static class Spellings
{
    /// <summary>The same spelling for all equal values of a table's column, in every statement.</summary>
    public static Expr Representative(ColumnRef column, Table table)
    {
        var rows = new TableFrom(new Source(table.Name, table.Columns), table);
        var all = new Subquery(
            SubqueryKind.Scalar,
            FromClause.Project([rows.Source[column.Index]], rows),
            column.Type,
            true
        );
        return new Operation(Op.Representative, Seq.Of<Expr>(column, all), column.Type, column.Nullable);
    }

    /// <summary>What DISTINCT must be given beside some values so that it keeps each of their spellings: a digest, which no collation blurs.</summary>
    public static IEnumerable<Expr> KeptApart(IEnumerable<Expr> values) =>
        values
            .Where(value => !value.Type.IsEquatable())
            .Select(value => new FunctionCall("md5", Seq.Of(Types.Returned(value)), SqlType.Text, value.Nullable));

    /// <summary>A query's rows in their order, with the values of some outputs spelled as in the first row that has them.</summary>
    public static Select AsFirstSeen(Select query, IEnumerable<int> outputs)
    {
        var varied = outputs.Where(i => !query.Outputs[i].Expr.Type.HasOneSpelling()).ToList();
        if (varied.Count == 0)
        {
            return query;
        }

        var rows = new Source("answer", query.Columns);
        var place = new WindowCall("row_number", default, default, default, SqlType.BigInt, false);
        var numbering = FromClause.Project([.. rows.AllColumns(), place], new DerivedFrom(rows, query));
        var numbered = new Source("numbered", numbering.Columns);
        var order = Seq.Of(new SortKey(numbered[rows.Columns.Count], Descending: false, NullsFirst: false));
        var values = numbered
            .AllColumns()
            .Take(rows.Columns.Count)
            .Select(
                (value, i) =>
                    varied.Contains(i)
                        ? new WindowCall("first_value", Seq.Of(value), Seq.Of(value), order, value.Type, value.Nullable)
                        : value
            );
        return FromClause.Project(values, new DerivedFrom(numbered, numbering)) with { OrderBy = order };
    }
}
