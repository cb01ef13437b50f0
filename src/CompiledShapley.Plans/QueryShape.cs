namespace CompiledShapley.Plans;

/// <summary>What the query's SQL holds, which decides where its coalitions can be evaluated.</summary>
internal enum QueryClass
{
    Flat,
    Nested,
    General,
}

/// <summary>A key column, an id column, a shown column or a parameter.</summary>
/// <param name="Name">Its name in SQL, unquoted.</param>
/// <param name="Type">Its type as PostgreSQL writes it; for an array, that of its elements.</param>
/// <param name="Kind">How its values arrive.</param>
/// <param name="IsArray">Whether it is a parameter that takes a list.</param>
internal sealed record ColumnShape(string Name, string Type, DatumKind Kind, bool IsArray = false);

internal sealed record TableShape(string Name, IReadOnlyList<ColumnShape> Id, IReadOnlyList<ColumnShape> Shown)
{
    /// <summary>How many columns at the end of the id only tell apart rows with the same primary key, and may be left NULL in a name.</summary>
    public int TieBreakers { get; init; }
}

/// <summary>The names and types that a query's callers deal in.</summary>
/// <param name="Name">The query's name.</param>
/// <param name="Class">Its class.</param>
/// <param name="Value">The explained column; null for <c>exists</c>.</param>
/// <param name="Key">The key columns.</param>
/// <param name="Parameters">The parameters.</param>
/// <param name="Tables">The player tables.</param>
internal sealed record QueryShape(
    string Name,
    QueryClass Class,
    string? Value,
    IReadOnlyList<ColumnShape> Key,
    IReadOnlyList<ColumnShape> Parameters,
    IReadOnlyList<TableShape> Tables
)
{
    /// <summary>The class as plans and outputs spell it.</summary>
    public string ClassName => Class.ToString().ToLowerInvariant();
}
