using CompiledShapley.Compiler.Catalog;

namespace CompiledShapley.Compiler.Binding.Tree;

/// <summary>
/// One appearance of a relation in a FROM clause, compared by reference. The alias and the column names need not be
/// unique; the printer makes them so. A table's source has the table's own columns, whatever the query calls them.
/// </summary>
internal sealed class Source(string alias, IReadOnlyList<Column> columns)
{
    public string Alias { get; } = alias;

    public IReadOnlyList<Column> Columns { get; } = columns;

    public ColumnRef this[int index] => new(this, index, Columns[index].Nullable);

    public override string ToString() => Alias;
}

internal abstract record From;

/// <summary>A FROM item that is not a join.</summary>
internal abstract record SourceFrom(Source Source) : From;

internal sealed record TableFrom(Source Source, Table Table) : SourceFrom(Source)
{
    /// <summary>Whether ONLY leaves out the tables that inherit from this one.</summary>
    public bool Only { get; init; }
}

/// <summary>A subquery, CTE or view. It is lateral only if it does refer to a FROM item beside it.</summary>
internal sealed record DerivedFrom(Source Source, Query Query, bool Lateral = false) : SourceFrom(Source);

/// <summary>A function that returns rows, such as <c>generate_series</c> or <c>unnest</c>; the ordinality is the source's last column.</summary>
internal sealed record FunctionFrom(Source Source, FunctionCall Call, bool WithOrdinality) : SourceFrom(Source)
{
    /// <summary>Whether the function returns <c>record</c>, so that the alias must list the columns' types.</summary>
    public bool DeclaresTypes { get; init; }
}

/// <summary>A use of a recursive CTE. Within <paramref name="Step"/> it is a <see cref="NamedFrom"/> of <paramref name="Name"/>.</summary>
internal sealed record RecursiveFrom(Source Source, string Name, Query Seed, Query Step, bool All) : SourceFrom(Source);

/// <summary>A CTE defined around this query, or a stored view, read by its name and the source's column names.</summary>
internal sealed record NamedFrom(Source Source, string Name) : SourceFrom(Source);

/// <summary>A relation that the runtime fills in, printed as <c>{Name} AS alias (columns)</c>. Only the planner makes these.</summary>
internal sealed record PlaceholderFrom(Source Source, string Name) : SourceFrom(Source);

internal enum JoinKind
{
    Inner,
    Left,
    Right,
    Full,
}

/// <summary>A join. A cross join is an inner join on TRUE.</summary>
internal sealed record Join(JoinKind Kind, From Left, From Right, Expr On) : From;
