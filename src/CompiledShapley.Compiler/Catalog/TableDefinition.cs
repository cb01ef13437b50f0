using CompiledShapley.Compiler.Syntax;

namespace CompiledShapley.Compiler.Catalog;

/// <summary>A column's type is looked up at the end, since it may be declared in a later file.</summary>
internal sealed class ColumnDefinition(string name, int added, Func<SqlType> type)
{
    private readonly List<(int Until, string Name)> formerNames = [];

    public string Name { get; private set; } = name;

    public int Added { get; } = added;

    public Func<SqlType> Type { get; set; } = type;

    public bool NotNull { get; set; }

    public DefiningSql? Generated { get; set; }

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

/// <summary>A foreign key as it was written. Its parent may be declared in a later file.</summary>
/// <param name="Name">The constraint's name.</param>
/// <param name="Columns">The referring columns.</param>
/// <param name="Parent">The name of the table referred to.</param>
/// <param name="ParentColumns">Empty for the parent's primary key.</param>
/// <param name="Viewpoint">Gives the names their meaning.</param>
internal sealed record ForeignKeyDefinition(
    string Name,
    IReadOnlyList<ColumnDefinition> Columns,
    QualifiedName Parent,
    IReadOnlyList<string> ParentColumns,
    Viewpoint Viewpoint
);

internal sealed class TableDefinition(QualifiedName name, Viewpoint viewpoint) : RelationDefinition(name, viewpoint)
{
    private Table? table;

    public TableKind Kind { get; init; }

    public DefiningSql? Query { get; set; }

    public List<ColumnDefinition> Columns { get; } = [];

    public KeyDefinition? PrimaryKey { get; set; }

    public List<KeyDefinition> UniqueKeys { get; } = [];

    public List<ForeignKeyDefinition> ForeignKeys { get; } = [];

    public List<TableDefinition> Parents { get; } = [];

    public List<TableDefinition> Children { get; } = [];

    public bool IsPartition { get; set; }

    /// <summary>Whether it says PARTITION BY. Its partitions may be made outside the DDL.</summary>
    public bool IsPartitioned { get; set; }

    public Table Table => table ??= Build();

    /// <summary>This table and all that inherit from it or partition it.</summary>
    public List<TableDefinition> Family => Reach(t => t.Children);

    /// <summary>This table and all that it inherits from or partitions.</summary>
    public List<TableDefinition> Ancestry => Reach(t => t.Parents);

    /// <summary>A partition has the keys of the tables that it is part of.</summary>
    private List<TableDefinition> KeyOwners => IsPartition ? Ancestry : [this];

    public ColumnDefinition? Find(string column) => Columns.Find(c => c.Name == column);

    /// <summary>Forgets <see cref="Table"/>, which a query in the DDL may have asked for before the last change.</summary>
    public void Invalidate() => table = null;

    /// <summary>The foreign keys whose tables and columns exist in the end.</summary>
    public IEnumerable<ForeignKey> ResolveForeignKeys(Registry<RelationDefinition> relations)
    {
        foreach (var key in KeyOwners.SelectMany(owner => owner.ForeignKeys))
        {
            if (relations.FindSurvivor(key.Parent, key.Viewpoint) is not TableDefinition { Fault: null } parent)
            {
                continue;
            }

            var columns = Positions(key.Columns);
            var parentColumns =
                key.ParentColumns.Count == 0
                    ? parent.Table.PrimaryKey
                    :
                    [
                        .. key.ParentColumns.Select(name =>
                            parent.Columns.FindIndex(c => c.NameAt(key.Viewpoint.Moment) == name)
                        ),
                    ];
            if (columns.Length > 0 && columns.Length == parentColumns.Count && !parentColumns.Contains(-1))
            {
                yield return new ForeignKey(columns, parent.Table, parentColumns);
            }
        }
    }

    private Table Build()
    {
        var key = Positions(KeyOwners.Find(owner => owner.PrimaryKey is not null)?.PrimaryKey!.Columns ?? []);
        var columns = Columns.Select(
            (c, i) => new Column(c.Name, c.Type(), !c.NotNull && !key.Contains(i)) { Generated = c.Generated }
        );
        var uniqueKeys = KeyOwners.SelectMany(owner => owner.UniqueKeys).Select(unique => Positions(unique.Columns));
        return new Table(Name.Schema, Name.Name, [.. columns], key)
        {
            Kind = Kind,
            Query = Query,
            UniqueKeys = [.. uniqueKeys.Where(positions => positions.Length > 0)],
            HasHeirs = Children.Exists(child => !child.IsDropped && !child.IsPartition),
            HasHeirWithoutKey = Family
                .Skip(1)
                .Any(heir => !heir.IsPartition && heir.Kind != TableKind.Foreign && !heir.HasKeyOf(this)),
            IsPartitioned = IsPartitioned || Children.Exists(child => !child.IsDropped && child.IsPartition),
        };
    }

    private bool HasKeyOf(TableDefinition ancestor) =>
        PrimaryKey is { } own
        && own.Columns.All(column => ancestor.PrimaryKey?.Columns.Any(other => other.Name == column.Name) == true);

    /// <summary>Where this table has the columns of a key, or nothing if it lacks one.</summary>
    private int[] Positions(IEnumerable<ColumnDefinition> key)
    {
        int[] positions = [.. key.Select(k => Columns.FindIndex(c => c.Name == k.Name))];
        return positions.Contains(-1) ? [] : positions;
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
