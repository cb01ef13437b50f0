namespace CompiledShapley.Compiler.Catalog;

/// <summary>What the engine knows of a row beside its columns. A query cannot name these; each dialect spells them.</summary>
internal enum SystemColumn
{
    None,

    /// <summary>The name of the partition or inheriting table that holds the row.</summary>
    TableName,

    /// <summary>A number for the row's place in that table.</summary>
    RowId,
}

/// <summary>Tells a table's rows apart where its primary key is missing, or does not hold across the tables that inherit from it.</summary>
internal static class RowIdentity
{
    /// <summary>The table's own columns, and after them the system columns that its rows need.</summary>
    public static IReadOnlyList<Column> ReadableColumns(this Table table) =>
        SystemColumns(table) is { Count: > 0 } added ? [.. table.Columns, .. added] : table.Columns;

    /// <summary>The <see cref="ReadableColumns"/> that identify a row.</summary>
    public static IReadOnlyList<int> RowKey(this Table table) =>
        [.. table.PrimaryKey, .. Enumerable.Range(table.Columns.Count, SystemColumns(table).Count)];

    private static List<Column> SystemColumns(Table table)
    {
        var hasKey = table.PrimaryKey.Count > 0;
        List<Column> columns = [];
        if (table.HasHeirs || (table.IsPartitioned && !hasKey))
        {
            columns.Add(
                new Column(FreeName(table, "table_name"), SqlType.Text, false) { System = SystemColumn.TableName }
            );
        }

        if (!hasKey || table.HasHeirWithoutKey)
        {
            columns.Add(new Column(FreeName(table, "row_id"), SqlType.BigInt, false) { System = SystemColumn.RowId });
        }

        return columns;
    }

    private static string FreeName(Table table, string name)
    {
        while (table.Columns.Any(column => column.Name.Equals(name, StringComparison.OrdinalIgnoreCase)))
        {
            name += "_";
        }

        return name;
    }
}
