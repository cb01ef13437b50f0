namespace CompiledShapley.Compiler.Catalog;

internal sealed record Column(string Name, SqlType Type, bool Nullable);

/// <summary>A relation that holds rows: a table, a partitioned or foreign table, or a materialized view.</summary>
internal sealed class Table(string? schema, string name, IReadOnlyList<Column> columns, IReadOnlyList<int> primaryKey)
{
    /// <summary>Null where the DDL names none, so that the connection's search path decides.</summary>
    public string? Schema { get; } = schema;

    public string Name { get; } = name;

    public IReadOnlyList<Column> Columns { get; } = columns;

    /// <summary>Indexes into <see cref="Columns"/>; empty without a primary key.</summary>
    public IReadOnlyList<int> PrimaryKey { get; } = primaryKey;

    /// <summary>Whether other tables inherit from this one. Unlike partitions, they may repeat its primary key.</summary>
    public bool HasHeirs { get; init; }

    public override string ToString() => Schema is null ? Name : $"{Schema}.{Name}";
}
