using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Sql;
using CompiledShapley.Compiler.Syntax;
using CompiledShapley.DuckDb.Connections;

namespace CompiledShapley.DuckDb.Files;

/// <summary>A table's name in DuckDB, whose default schema stands for PostgreSQL's.</summary>
internal sealed class DuckDbName(string? schema, string name)
{
    public string Schema { get; } = schema is null or "public" ? "main" : schema;

    public string Name { get; } = NameLength.Cut(name);

    /// <summary>A column's name as compiled SQL has it.</summary>
    public static string Of(Column column) => Connection.Name(NameLength.Cut(column.Name));

    /// <summary>The statement that makes it an empty table.</summary>
    public string Create(IEnumerable<Column> columns, RowNumbering? rowNumber)
    {
        var all = rowNumber is null
            ? columns
            : columns.Append(new Column(rowNumber.Name, SqlType.BigInt, Nullable: false));
        return $"CREATE OR REPLACE TABLE {this} ({string.Join(", ", all.Select(column => $"{Of(column)} {Dialect.DuckDb.TypeName(column.Type)}"))})";
    }

    /// <summary>A name in the same schema that no table has, for rows on their way into this one.</summary>
    public DuckDbName Staging() => new(Schema, $"staged {Guid.NewGuid():N}");

    /// <summary>The name as SQL.</summary>
    public override string ToString() => $"{Connection.Name(Schema)}.{Connection.Name(Name)}";
}
