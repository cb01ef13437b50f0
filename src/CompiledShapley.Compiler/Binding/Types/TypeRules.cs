using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Syntax;

namespace CompiledShapley.Compiler.Binding.Types;

/// <summary>PostgreSQL's rules for which types go together.</summary>
internal static class TypeRules
{
    /// <summary>A quoted constant, a NULL or a parameter that its context has yet to give a type.</summary>
    public static readonly SqlType Untyped = new(TypeKind.Unknown, Name: "untyped");

    /// <summary>Stands in for an expression that had an error.</summary>
    public static readonly Expr Invalid = new FunctionCall("invalid", default, SqlType.Unknown, true);

    public static readonly SqlType Record = new(TypeKind.Record);

    public static readonly SqlType Rounded = SqlType.Numeric with { IsRounded = true };

    private static readonly HashSet<string> Preferred = Keywords.Set(
        "bool float8 oid text timestamptz interval inet varbit"
    );

    private static readonly Dictionary<string, HashSet<string>> ImplicitCasts = new()
    {
        ["int2"] = Keywords.Set("int4 int8 numeric float4 float8 oid"),
        ["int4"] = Keywords.Set("int8 numeric float4 float8 oid"),
        ["int8"] = Keywords.Set("numeric float4 float8 oid"),
        ["numeric"] = Keywords.Set("float4 float8"),
        ["float4"] = Keywords.Set("float8"),
        ["text"] = Keywords.Set("varchar bpchar name regclass"),
        ["varchar"] = Keywords.Set("text bpchar name regclass"),
        ["bpchar"] = Keywords.Set("text varchar name"),
        ["\"char\""] = Keywords.Set("text"),
        ["date"] = Keywords.Set("timestamp timestamptz"),
        ["timestamp"] = Keywords.Set("timestamptz"),
        ["time"] = Keywords.Set("timetz interval"),
        ["cidr"] = Keywords.Set("inet"),
        ["macaddr"] = Keywords.Set("macaddr8"),
        ["bit"] = Keywords.Set("varbit"),
        ["varbit"] = Keywords.Set("bit"),
        ["regclass"] = Keywords.Set("oid"),
        ["regtype"] = Keywords.Set("oid"),
    };

    public static bool IsUntyped(SqlType type) => type == Untyped;

    /// <summary>Whether nothing is known of what the type allows, so that only the database can judge its use.</summary>
    public static bool IsOpaque(SqlType type) =>
        (type.Kind == TypeKind.Unknown && !IsUntyped(type))
        || type.Element?.Kind == TypeKind.Unknown
        || BuiltInTypes.IsForeign(type);

    public static bool IsPreferred(string type) => Preferred.Contains(type);

    public static string Category(string type) =>
        type switch
        {
            "int2" or "int4" or "int8" or "numeric" or "float4" or "float8" or "money" or "oid" => "number",
            "text" or "varchar" or "bpchar" or "name" => "string",
            "date" or "time" or "timetz" or "timestamp" or "timestamptz" => "time",
            "inet" or "cidr" => "inet",
            "bit" or "varbit" => "bit",
            _ => type,
        };

    public static bool Converts(string from, string to) =>
        from == to
        || (ImplicitCasts.TryGetValue(from, out var targets) && targets.Contains(to))
        || (
            from.EndsWith("[]", StringComparison.Ordinal)
            && to.EndsWith("[]", StringComparison.Ordinal)
            && Converts(from.TrimEnd('[', ']'), to.TrimEnd('[', ']'))
        );

    /// <summary>False only for a cast that PostgreSQL certainly lacks.</summary>
    public static bool CanCast(SqlType from, SqlType to) =>
        (from.Kind, to.Kind) switch
        {
            _ when from.IsString || to.IsString || from.Kind == to.Kind || (from.IsNumber && to.IsNumber) => true,
            (TypeKind.Unknown or TypeKind.Other, _) or (_, TypeKind.Other) => true,
            (TypeKind.Jsonb, _) => to.IsNumber || to.Kind is TypeKind.Boolean or TypeKind.Json,
            (TypeKind.Json, TypeKind.Jsonb) => true,
            (TypeKind.Bytea, _) or (_, TypeKind.Bytea) => from.IsInteger || to.IsInteger,


            (TypeKind.Boolean, TypeKind.Integer)
            or
            (TypeKind.Integer, TypeKind.Boolean)
            or
            (TypeKind.Time, TypeKind.Interval)
            or (TypeKind.Interval, TypeKind.Time) => true,
            (
                TypeKind.Date
                    or TypeKind.Timestamp
                    or TypeKind.TimestampTz,
                TypeKind.Date
                    or TypeKind.Timestamp
                    or TypeKind.TimestampTz
            ) => true,
            (TypeKind.Timestamp or TypeKind.TimestampTz, TypeKind.Time) => true,
            _ => false,
        };

    /// <summary>The type without a length, a precision, a scale or a collation.</summary>
    public static SqlType Bare(SqlType type) =>
        type.Kind switch
        {
            TypeKind.Array => BuiltInTypes.ArrayOf(Bare(type.Element!)),
            TypeKind.Other => BuiltInTypes.Other(BuiltInTypes.NameOf(type), []),
            _ => new SqlType(type.Kind, Name: type.Name),
        };

    public static int? ScaleOf(SqlType type) =>
        type.IsInteger ? 0
        : type is { Kind: TypeKind.Numeric, Scale: { } scale } ? Math.Max(scale, 0)
        : null;

    /// <summary>A numeric computed from the operands, which is rounded if one of them is.</summary>
    public static SqlType Numeric(IReadOnlyList<SqlType> operands, Func<IEnumerable<int>, int> scale) =>
        operands.Any(type => type.IsRounded || type.IsFloat)
            ? Rounded
            : SqlType.Numeric with
            {
                Scale = operands.All(type => ScaleOf(type) is not null)
                    ? scale(operands.Select(type => ScaleOf(type)!.Value))
                    : null,
            };

    /// <summary>The type that UNION, CASE and their kin give to values of these types, or null if there is none.</summary>
    public static SqlType? Common(IReadOnlyList<SqlType> all) =>
        CommonOfDistinct([.. all.Where(type => !IsUntyped(type)).Select(type => type.Collated(null)).Distinct()])
            ?.Collated(Collation.Derive(all));

    private static SqlType? CommonOfDistinct(List<SqlType> types)
    {
        if (types.Count <= 1)
        {
            return types.FirstOrDefault() ?? SqlType.Text;
        }

        if (types.TrueForAll(type => type.Kind == TypeKind.Array))
        {
            return Common(types.ConvertAll(type => type.Element!)) is { } element
                ? BuiltInTypes.ArrayOf(element)
                : null;
        }

        var names = types.ConvertAll(BuiltInTypes.NameOf);
        if (types.Exists(IsOpaque) && names.Distinct().Count() > 1)
        {
            return SqlType.Unknown;
        }

        var best = names.Aggregate(
            (kept, next) => !IsPreferred(kept) && Converts(kept, next) && !Converts(next, kept) ? next : kept
        );
        return !names.TrueForAll(name => Category(name) == Category(best) && Converts(name, best)) ? null
            : best == "numeric" ? Numeric(types, Enumerable.Max)
            : Bare(types[names.IndexOf(best)]);
    }
}
