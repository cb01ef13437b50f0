using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Sql;
using CompiledShapley.DuckDb.Sessions;

namespace CompiledShapley.DuckDb.Files;

/// <summary>A table's name in DuckDB, whose default schema stands for PostgreSQL's.</summary>
internal sealed class Relation(string? schema, string name)
{
    public string Schema { get; } = schema is null or "public" ? "main" : schema;

    public string Name { get; } = name;

    /// <summary>The statement that makes it an empty table.</summary>
    public string Create(IEnumerable<Column> columns, RowNumbering? rowNumber)
    {
        var all = rowNumber is null
            ? columns
            : columns.Append(new Column(rowNumber.Name, SqlType.BigInt, Nullable: false));
        return $"CREATE OR REPLACE TABLE {this} ({string.Join(", ", all.Select(column => $"{Connection.Name(column.Name)} {Dialect.DuckDb.TypeName(column.Type)}"))})";
    }

    /// <summary>The name as SQL.</summary>
    public override string ToString() => $"{Connection.Name(Schema)}.{Connection.Name(Name)}";
}
