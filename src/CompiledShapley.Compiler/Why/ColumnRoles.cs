using System.Text.RegularExpressions;
using CompiledShapley.Compiler.Catalog;

namespace CompiledShapley.Compiler.Why;

/// <summary>Guesses what a table's columns are for, from its constraints and from the customs of naming.</summary>
internal static class ColumnRoles
{
    private static readonly Regex IdName = new(@"(?i:(^|_)(id|sk|zip)|key|code)$|[a-z](Id|ID)$");
    private static readonly Regex NameName = new("(name|title|label)$", RegexOptions.IgnoreCase);
    private static readonly Regex SecretName = new("passw|secret|token|salt|api_?key", RegexOptions.IgnoreCase);

    /// <summary>Whether a column's values stand for things, so that neither their sum nor their order means anything.</summary>
    public static bool IsId(Table table, int column) =>
        column >= table.Columns.Count
        || (table.PrimaryKey.Count == 1 && table.PrimaryKey[0] == column && table.Columns[column].Type.IsInteger)
        || table.ForeignKeys.Any(key => key.Columns.Contains(column))
        || IdName.IsMatch(table.Columns[column].Name);

    /// <summary>Whether a column should be shown only to someone who asks for it by name.</summary>
    public static bool IsSecret(Column column) => SecretName.IsMatch(column.Name);

    /// <summary>The column by which people know a table's rows, if it has one.</summary>
    public static int? NameOf(Table table) =>
        Enumerable
            .Range(0, table.Columns.Count)
            .Where(i => table.Columns[i].Type.IsString && NameName.IsMatch(table.Columns[i].Name))
            .OrderBy(i => table.Columns[i].Name.Length)
            .Select(i => (int?)i)
            .FirstOrDefault();
}
