namespace CompiledShapley.Database.Tests.Proof.Generation;

internal enum Kind
{
    Integer,
    Decimal,
    Text,
    Float,
    Date,
    Boolean,
    Char,

    /// <summary>A numeric quotient or average, which PostgreSQL rounds.</summary>
    Quotient,
}

/// <summary>Something that an expression can read: a column, a grouping key or an aggregate.</summary>
/// <param name="Sql">Its text.</param>
/// <param name="Kind">Its type.</param>
/// <param name="Inherited">Whether a subquery may read it too, which PostgreSQL denies for a grouped expression.</param>
internal sealed record Term(string Sql, Kind Kind, bool Inherited = true);

/// <summary>The terms of one SELECT, and those of the SELECTs around it.</summary>
internal sealed record Terms(IReadOnlyList<Term> Local, IReadOnlyList<Term> Outer)
{
    /// <summary>What a subquery sees.</summary>
    public IReadOnlyList<Term> Visible => [.. Local.Where(term => term.Inherited), .. Outer];

    public bool Has(Kind kind) => Local.Any(term => term.Kind == kind);

    public IReadOnlyList<Term> Of(Kind kind) => [.. Local.Where(term => term.Kind == kind)];
}

/// <summary>A table, a view or a CTE.</summary>
/// <param name="Name">Its name as SQL.</param>
/// <param name="Columns">Its columns, unqualified.</param>
/// <param name="Definition">Its statements, or a CTE's part of the WITH clause.</param>
internal sealed record Relation(string Name, IReadOnlyList<Term> Columns, string Definition)
{
    public IReadOnlyList<Term> PrimaryKey { get; init; } = [];

    public IReadOnlyList<Term> ColumnsAs(string alias) =>
        [.. Columns.Select(column => column with { Sql = $"{alias}.{column.Sql}" })];
}

/// <summary>Domains so small that joins match and values tie. Floats are multiples of a quarter, so that no sum depends on its order.</summary>
internal static class Domains
{
    public static string[] Of(Kind kind) =>
        kind switch
        {
            Kind.Integer => ["1", "2", "0", "3", "1", "2", "-1", "5"],
            Kind.Decimal or Kind.Quotient => ["1.5", "0.1", "0.2", "0.3", "2.00", "0.0", "-0.75", "1.00", "12.25"],
            Kind.Float => ["1", "0.5", "2", "-1.25", "0", "1.5"],
            Kind.Text => ["a", "b", "ab", "", "B", "a", "it's", "€"],
            Kind.Char => ["a", "b", "ab", "abc"],
            Kind.Date => ["2024-01-31", "2024-02-29", "2024-02-01", "2023-12-31"],
            _ => ["true", "false"],
        };

    public static string Type(Kind kind) =>
        kind switch
        {
            Kind.Decimal or Kind.Quotient => "numeric",
            Kind.Float => "double precision",
            Kind.Char => "char(3)",
            _ => kind.ToString().ToLowerInvariant(),
        };

    public static string Quote(string value) =>
        value is null ? "NULL" : $"'{value.Replace("'", "''", StringComparison.Ordinal)}'";

    public static string Literal(Kind kind, string value) =>
        kind switch
        {
            Kind.Integer or Kind.Decimal or Kind.Quotient or Kind.Boolean => value[0] == '-' ? $"({value})" : value,
            Kind.Date => $"DATE {Quote(value)}",
            _ => $"{Quote(value)}::{Type(kind)}",
        };
}
