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

    // Equal values of these types have several spellings.
    Caseless,
    Citext,
    Interval,
    Jsonb,
    Timestamptz,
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
    /// <summary>For each type with several spellings, its values. A value's first spelling stands for the others.</summary>
    public static readonly IReadOnlyDictionary<Kind, string[][]> Spellings = new Dictionary<Kind, string[][]>
    {
        [Kind.Caseless] =
        [
            ["otter", "Otter", "OTTER"],
            ["lynx", "Lynx"],
            ["vole"],
        ],
        [Kind.Citext] =
        [
            ["heron", "Heron", "HERON"],
            ["kite", "KITE"],
        ],
        [Kind.Interval] =
        [
            ["1 day", "24:00:00"],
            ["1 mon", "30 days"],
            ["01:30:00"],
        ],
        [Kind.Jsonb] =
        [
            ["[1]", "[1.0]", "[1.00]"],
            ["[2.5]", "[2.50]"],
        ],
        [Kind.Timestamptz] =
        [
            ["2024-01-31T23:30:00Z", "2024-01-31 23:30:00+00", "2024-02-01 05:15:00+05:45"],
            ["2024-03-01T00:00:00Z", "2024-03-01 00:00:00+00"],
        ],
    };

    /// <summary>The spelling that stands for a value. The product shows an interval in the style of its session.</summary>
    public static string FirstSpelling(string value) =>
        value switch
        {
            "1 0:00:00" => "1 day",
            "0-1" or "30 0:00:00" => "1 mon",
            "1:30:00" => "01:30:00",
            _ => Spellings
                .Values.SelectMany(values => values)
                .FirstOrDefault(spellings => spellings.Contains(value))
                ?[0]
                ?? value,
        };

    public static string[] Of(Kind kind) =>
        kind switch
        {
            _ when Spellings.TryGetValue(kind, out var values) => [.. values.SelectMany(spellings => spellings)],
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
