namespace CompiledShapley.Compiler.Catalog;

internal enum TypeKind
{
    /// <summary>The result of a function that the catalog does not describe. Such a value is only handed on to the database.</summary>
    Unknown,
    Boolean,
    SmallInt,
    Integer,
    BigInt,
    Numeric,
    Real,
    Double,
    Text,
    VarChar,
    Char,
    Date,
    Time,
    Timestamp,
    TimestampTz,
    Interval,
    Uuid,
    Bytea,
    Json,
    Jsonb,
    Enum,
    Array,
    Record,

    /// <summary>Any other named type, such as <c>inet</c> or <c>citext</c>.</summary>
    Other,
}

/// <summary>A PostgreSQL type. A domain is represented by its base type.</summary>
/// <param name="Kind">The family.</param>
/// <param name="Precision">The declared digits of a numeric or length of a string.</param>
/// <param name="Scale">The digits after a numeric's point where they are known, also for computed values. Null after a division.</param>
/// <param name="Element">An array's element type.</param>
/// <param name="Name">How an enum or other type is written in SQL, quoted and qualified.</param>
internal sealed record SqlType(
    TypeKind Kind,
    int? Precision = null,
    int? Scale = null,
    SqlType? Element = null,
    string? Name = null
)
{
    public static readonly SqlType Unknown = new(TypeKind.Unknown);
    public static readonly SqlType Boolean = new(TypeKind.Boolean);
    public static readonly SqlType Integer = new(TypeKind.Integer);
    public static readonly SqlType BigInt = new(TypeKind.BigInt);
    public static readonly SqlType Numeric = new(TypeKind.Numeric);
    public static readonly SqlType Double = new(TypeKind.Double);
    public static readonly SqlType Text = new(TypeKind.Text);

    /// <summary>Whether a numeric stems from a division, an average, a root or the like, which PostgreSQL rounds and DuckDB holds as a double.</summary>
    public bool IsRounded { get; init; }

    /// <summary>Null for the default. An array has its elements'.</summary>
    public Collation? Collation
    {
        get => Element is null ? field : Element.Collation;
        private init;
    }

    /// <summary>The name of an "other" type, without its schema and modifiers.</summary>
    public string? BareName => Kind == TypeKind.Other ? Name!.Split('(')[0].Split('.').Last().Trim('"') : null;

    public bool IsCitext => BareName == "citext";

    public bool IsMoney => Name == "money" && Kind == TypeKind.Other;

    public bool IsInteger => Kind is TypeKind.SmallInt or TypeKind.Integer or TypeKind.BigInt;

    public bool IsFloat => Kind is TypeKind.Real or TypeKind.Double;

    public bool IsNumber => IsInteger || IsFloat || Kind == TypeKind.Numeric;

    public bool IsString => Kind is TypeKind.Text or TypeKind.VarChar or TypeKind.Char;

    /// <summary>The type with that collation, if its values can have one.</summary>
    public SqlType Collated(Collation? collation) =>
        collation == Collation ? this
        : Element is not null ? this with { Element = Element.Collated(collation) }
        : IsString || IsCitext || Kind == TypeKind.Unknown ? this with { Collation = collation }
        : this;

    /// <summary>Whether it is the same type, in which the same values are equal.</summary>
    public bool HasEqualityOf(SqlType other) =>
        Collated(null) == other.Collated(null)
        && (
            Collation == other.Collation
            || (Collation?.IsDeterministic != false && other.Collation?.IsDeterministic != false)
        );
}
