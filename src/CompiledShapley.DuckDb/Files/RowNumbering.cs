using CompiledShapley.Compiler.Catalog;
using CompiledShapley.DuckDb.Catalog;

namespace CompiledShapley.DuckDb.Files;

/// <summary>A column that is added to a table to number its rows, in the order of the files.</summary>
/// <param name="Name">Its name, which has an underscore appended for as long as the table has a column of that name.</param>
/// <param name="First">The first row's number.</param>
internal sealed record RowNumbering(string Name, int First)
{
    private const string BuiltIn = "rowid";

    /// <summary>Whether a DuckDB table has this column without being given it. A view has not.</summary>
    public bool IsBuiltIn => Name == BuiltIn;

    /// <summary>The key of a table that no schema declares.</summary>
    public static RowNumbering RowNumber(IEnumerable<Column> columns) => new(Unused("row_number", columns), First: 1);

    /// <summary>What identifies the rows of a table that is declared without a primary key.</summary>
    public static RowNumbering RowId(IEnumerable<Column> columns) => new(Unused(BuiltIn, columns), First: 0);

    private static string Unused(string name, IEnumerable<Column> columns)
    {
        var taken = columns.Select(column => Mentions.Fold(column.Name)).ToHashSet();
        while (taken.Contains(name))
        {
            name += "_";
        }

        return name;
    }
}
