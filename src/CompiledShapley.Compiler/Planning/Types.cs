using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Syntax;

namespace CompiledShapley.Compiler.Planning;

/// <summary>How values of each type get from the database into memory, and what can be done with them there.</summary>
internal static class Types
{
    private static readonly HashSet<string> CanonicalTypes = Keywords.Set(
        "inet cidr macaddr macaddr8 bit varbit timetz char oid tid xid8 pg_lsn regclass regtype tsvector ltree hstore int4range int8range daterange "
            + "tsrange tstzrange int4multirange int8multirange datemultirange tsmultirange tstzmultirange"
    );

    /// <summary>How the runtime holds such values.</summary>
    public static DatumKind MemoryKind(this SqlType type) =>
        type switch
        {
            { IsFloat: true } => DatumKind.Double,
            { IsNumber: true } => DatumKind.Exact,
            { Kind: TypeKind.Boolean } => DatumKind.Boolean,
            { Kind: TypeKind.Date } => DatumKind.Date,
            { Kind: TypeKind.Timestamp } => DatumKind.Timestamp,
            { Kind: TypeKind.TimestampTz } => DatumKind.TimestampTz,
            _ => DatumKind.Text,
        };

    /// <summary>Whether values are equal in the database exactly when they are in memory. <c>'1 day'</c> and <c>'24 hours'</c> are not.</summary>
    public static bool IsEquatable(this SqlType type) =>
        type.IsOrdered()
        || (type.IsString && type.Collation?.IsDeterministic != false)
        || type.IsMoney
        || type.Kind is TypeKind.Time or TypeKind.Uuid or TypeKind.Bytea or TypeKind.Enum;

    /// <summary>Whether PostgreSQL prints equal values alike, so that their text tells them apart.</summary>
    public static bool HasOneSpelling(this SqlType type) =>
        type.Element switch
        {
            // Within an array's text, 1.0 and 1.00 or 0 and -0 stay as they are.
            { IsFloat: true } or { Kind: TypeKind.Numeric or TypeKind.Char, Precision: null } => false,
            { } element => element.HasOneSpelling(),
            null => type.IsEquatable() || (type.BareName is { } name && CanonicalTypes.Contains(name)),
        };

    /// <summary>Whether PostgreSQL is known to sort such values. It cannot sort <c>json</c>, nor every extension's type.</summary>
    public static bool IsSortable(this SqlType type) =>
        type.Element?.IsSortable()
        ?? (
            type.HasOneSpelling()
            || type.IsString
            || type.Kind is TypeKind.Interval or TypeKind.Jsonb
            || type.BareName is "citext" or "numrange" or "nummultirange"
        );

    /// <summary>Whether values are numbers in memory, in the database's order.</summary>
    public static bool IsOrdered(this SqlType type) => type.MemoryKind() != DatumKind.Text;

    /// <summary>A value as a statement returns it: as text, unless the runtime reads its type.</summary>
    public static Expr Returned(Expr value) =>
        value.Type.IsOrdered() || (value.Type.Kind is TypeKind.Text or TypeKind.VarChar && value.Type.IsEquatable())
            ? value
            : new Operation(Op.AsText, Seq.Of(value), SqlType.Text, value.Nullable);

    public static Expr Cast(Expr value, SqlType type) => new Operation(Op.Cast, Seq.Of(value), type, value.Nullable);

    /// <summary>The type without a length that would cut a value or a scale that would round it.</summary>
    public static SqlType Unlimited(this SqlType type) =>
        type with
        {
            Precision = null,
            Element = type.Element?.Unlimited(),
        };

    /// <summary>A type that holds any sum of such values.</summary>
    public static SqlType Summed(this SqlType type) =>
        type.IsInteger ? SqlType.Numeric with { Scale = 0 } : type.Unlimited();

    public static Literal Integer(int value) =>
        new(value.ToString(System.Globalization.CultureInfo.InvariantCulture), SqlType.Integer);

    /// <summary>A value where a condition holds, and NULL elsewhere.</summary>
    public static Expr When(Expr condition, Expr value) =>
        new Operation(Op.Case, Seq.Of(condition, value, new Literal(null, value.Type)), value.Type, true);
}
