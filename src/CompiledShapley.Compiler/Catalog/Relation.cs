using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Syntax;
using CompiledShapley.Compiler.Text;

namespace CompiledShapley.Compiler.Catalog;

internal abstract class Relation(QualifiedName name, Viewpoint viewpoint) : Definition(name, viewpoint)
{
    /// <summary>Why the definition could not be read. It is an error only for a query that reads this relation.</summary>
    public SqlDiagnostic? Fault { get; set; }

    /// <summary>Whether its CREATE lacked something that a later file may bring, and is to be tried again.</summary>
    public bool IsWaiting { get; set; }
}

/// <summary>SQL that is parsed only when a query needs it.</summary>
internal sealed record StoredSql(SourceFile File, IReadOnlyList<Token> Tokens)
{
    public Parser Open() => new(File, Tokens);
}

internal sealed class ViewDefinition(QualifiedName name, Viewpoint viewpoint, StoredSql query)
    : Relation(name, viewpoint)
{
    public StoredSql Query { get; set; } = query;

    public IReadOnlyList<Identifier> ColumnNames { get; set; } = [];

    public bool IsRecursive { get; set; }

    public List<(int Moment, string Old, string New)> Renames { get; } = [];
}

/// <summary>A column's type is looked up at the end, since it may be declared in a later file.</summary>
internal sealed class ColumnDefinition(string name, int added, Func<SqlType> type)
{
    private readonly List<(int Until, string Name)> formerNames = [];

    public string Name { get; private set; } = name;

    public int Added { get; } = added;

    public Func<SqlType> Type { get; set; } = type;

    public bool NotNull { get; set; }

    /// <summary>Whether <c>*</c> and NATURAL leave the column out.</summary>
    public bool IsHidden { get; set; }

    public void Rename(string name, int moment)
    {
        formerNames.Add((moment, Name));
        Name = name;
    }

    public string NameAt(int moment) => formerNames.Find(former => moment < former.Until).Name ?? Name;
}

/// <summary>A primary key or a unique index.</summary>
internal sealed record KeyDefinition(string Name, IReadOnlyList<ColumnDefinition> Columns);

internal sealed class TableDefinition(QualifiedName name, Viewpoint viewpoint) : Relation(name, viewpoint)
{
    private Table? table;

    public List<ColumnDefinition> Columns { get; } = [];

    public KeyDefinition? PrimaryKey { get; set; }

    public List<KeyDefinition> UniqueKeys { get; } = [];

    public List<TableDefinition> Parents { get; } = [];

    public List<TableDefinition> Children { get; } = [];

    public bool IsPartition { get; set; }

    public Table Table => table ??= Build();

    /// <summary>This table and all that inherit from it or partition it.</summary>
    public List<TableDefinition> Family => Reach(t => t.Children);

    /// <summary>This table and all that it inherits from or partitions.</summary>
    public List<TableDefinition> Ancestry => Reach(t => t.Parents);

    public ColumnDefinition? Find(string column) => Columns.Find(c => c.Name == column);

    /// <summary>Forgets <see cref="Table"/>, which a query in the DDL may have asked for before the last change.</summary>
    public void Invalidate() => table = null;

    private Table Build()
    {
        // A partition has the primary key of the table that it is part of.
        var keyed = IsPartition ? Ancestry.Find(t => t.PrimaryKey is not null) : this;
        int[] key = [.. keyed?.PrimaryKey?.Columns.Select(k => Columns.FindIndex(c => c.Name == k.Name)) ?? []];
        key = key.Contains(-1) ? [] : key;
        return new Table(
            Name.Schema,
            Name.Name,
            [.. Columns.Select((c, i) => new Column(c.Name, c.Type(), !c.NotNull && !key.Contains(i)))],
            key
        )
        {
            HasHeirs = Children.Exists(child => !child.IsDropped && !child.IsPartition),
        };
    }

    private List<TableDefinition> Reach(Func<TableDefinition, List<TableDefinition>> next)
    {
        List<TableDefinition> found = [this];
        HashSet<TableDefinition> seen = [this];
        for (var i = 0; i < found.Count; i++)
        {
            found.AddRange([.. next(found[i]).Where(t => !t.IsDropped && seen.Add(t))]);
        }

        return found;
    }
}
