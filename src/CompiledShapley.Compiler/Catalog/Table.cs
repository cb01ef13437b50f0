namespace CompiledShapley.Compiler.Catalog;

internal sealed record Column(string Name, SqlType Type, bool Nullable)
{
    /// <summary>The expression of a generated column.</summary>
    public DefiningSql? Generated { get; init; }

    public SystemColumn System { get; init; }
}

internal enum TableKind
{
    /// <summary>An ordinary or a partitioned table.</summary>
    Plain,
    Foreign,
    MaterializedView,
}

/// <summary>A many-to-one reference. The two lists are indexes into each table's columns, and pair up by position.</summary>
internal sealed record ForeignKey(IReadOnlyList<int> Columns, Table Parent, IReadOnlyList<int> ParentColumns);

/// <summary>A relation that holds rows: a table, a partitioned or foreign table, or a materialized view.</summary>
internal sealed class Table(string? schema, string name, IReadOnlyList<Column> columns, IReadOnlyList<int> primaryKey)
{
    /// <summary>Null where the DDL names none, so that the connection's search path decides.</summary>
    public string? Schema { get; } = schema;

    public string Name { get; } = name;

    public TableKind Kind { get; init; }

    /// <summary>The query of a materialized view.</summary>
    public DefiningSql? Query { get; init; }

    public IReadOnlyList<Column> Columns { get; } = columns;

    /// <summary>Indexes into <see cref="Columns"/>; empty without a primary key.</summary>
    public IReadOnlyList<int> PrimaryKey { get; } = primaryKey;

    /// <summary>Unique constraints, and unique indexes over plain columns and all rows. Their columns may hold NULL.</summary>
    public IReadOnlyList<IReadOnlyList<int>> UniqueKeys { get; init; } = [];

    /// <summary>Set once all DDL is read, since tables may refer to each other.</summary>
    public IReadOnlyList<ForeignKey> ForeignKeys { get; set; } = [];

    /// <summary>Whether other tables inherit from this one. Unlike partitions, they may repeat its primary key.</summary>
    public bool HasHeirs { get; init; }

    /// <summary>Whether one of those lacks that key, and so may repeat it even within itself. Foreign tables are trusted not to.</summary>
    public bool HasHeirWithoutKey { get; init; }

    public bool IsPartitioned { get; init; }

    /// <summary>Whether no two rows have equal values in the column, NULL aside.</summary>
    public bool IsUnique(int column) =>
        !HasHeirs && UniqueKeys.Append(PrimaryKey).Any(key => key.Count == 1 && key[0] == column);

    public override string ToString() => Schema is null ? Name : $"{Schema}.{Name}";
}
