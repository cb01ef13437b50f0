using System.Globalization;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Syntax;

namespace CompiledShapley.Compiler.Catalog;

/// <summary>PostgreSQL's own types, by their names in its catalog.</summary>
internal static class BuiltInTypes
{
    /// <summary>Without the quotes, this would be bit(1).</summary>
    private const string AnyBits = "\"bit\"";

    private static readonly string[] CommonNames =
    [
        "integer",
        "bigint",
        "smallint",
        "numeric",
        "decimal",
        "boolean",
        "varchar",
        "text",
        "date",
        "timestamp",
        "timestamptz",
        "interval",
        "uuid",
        "jsonb",
        "float",
        "serial",
    ];

    private static readonly Dictionary<string, TypeKind> Kinds = new()
    {
        ["bool"] = TypeKind.Boolean,
        ["int2"] = TypeKind.SmallInt,
        ["int4"] = TypeKind.Integer,
        ["int8"] = TypeKind.BigInt,
        ["numeric"] = TypeKind.Numeric,
        ["float4"] = TypeKind.Real,
        ["float8"] = TypeKind.Double,
        ["text"] = TypeKind.Text,
        ["varchar"] = TypeKind.VarChar,
        ["bpchar"] = TypeKind.Char,
        ["date"] = TypeKind.Date,
        ["time"] = TypeKind.Time,
        ["timestamp"] = TypeKind.Timestamp,
        ["timestamptz"] = TypeKind.TimestampTz,
        ["interval"] = TypeKind.Interval,
        ["uuid"] = TypeKind.Uuid,
        ["bytea"] = TypeKind.Bytea,
        ["json"] = TypeKind.Json,
        ["jsonb"] = TypeKind.Jsonb,
        ["record"] = TypeKind.Record,
    };

    private static readonly Dictionary<TypeKind, string> Names = Kinds.ToDictionary(
        pair => pair.Value,
        pair => pair.Key
    );

    private static readonly HashSet<string> Others = Keywords.Set(
        "timetz money inet cidr macaddr macaddr8 bit varbit xml point line lseg box path polygon circle tsvector tsquery jsonpath oid tid xid xid8 cid "
            + "pg_lsn regclass regtype regconfig regproc regprocedure regrole regnamespace void int4range int8range numrange tsrange tstzrange daterange "
            + "int4multirange int8multirange nummultirange tsmultirange tstzmultirange datemultirange any anyelement anyarray anynonarray anyenum anyrange "
            + "anymultirange anycompatible anycompatiblearray anycompatiblenonarray anycompatiblerange anycompatiblemultirange"
    );

    public static SqlType ArrayOf(SqlType element) =>
        element.Kind == TypeKind.Array ? element : new SqlType(TypeKind.Array, Element: element);

    public static SqlType Named(string name) =>
        name.EndsWith("[]", StringComparison.Ordinal) ? ArrayOf(Named(name.Substring(0, name.Length - 2)))
        : Kinds.TryGetValue(name, out var kind) ? new SqlType(kind)
        : Other(name, []);

    /// <summary>The catalog's name, without modifiers.</summary>
    public static string NameOf(SqlType type) =>
        type.Kind switch
        {
            TypeKind.Array => NameOf(type.Element!) + "[]",
            TypeKind.Unknown => "unknown",
            TypeKind.Other when type.Name == AnyBits => "bit",
            TypeKind.Other when type.Name!.EndsWith(")", StringComparison.Ordinal) => type.Name.Substring(
                0,
                type.Name.LastIndexOf('(')
            ),
            TypeKind.Other or TypeKind.Enum => type.Name!,
            _ => Names[type.Kind],
        };

    /// <summary>The name for messages.</summary>
    public static string Describe(SqlType type) =>
        type.Kind switch
        {
            TypeKind.Array => Describe(type.Element!) + "[]",
            TypeKind.Double => "double precision",
            TypeKind.Other or TypeKind.Enum => type.Name!,
            _ => type.Kind.ToString().ToLowerInvariant(),
        };

    /// <summary>Whether an extension or the schema defines the type, so that PostgreSQL's own operators and casts say nothing about it.</summary>
    public static bool IsForeign(SqlType type) =>
        type.Kind == TypeKind.Array
            ? IsForeign(type.Element!)
            : type.Kind == TypeKind.Other && !Others.Contains(NameOf(type));

    public static SqlType? Find(string name, IReadOnlyList<string> modifiers)
    {
        int? Modifier(int i) =>
            i < modifiers.Count
            && int.TryParse(modifiers[i], NumberStyles.Integer, CultureInfo.InvariantCulture, out var n)
                ? n
                : null;

        return name switch
        {
            "name" => SqlType.Text,
            "numeric" => Modifier(0) is { } digits
                ? new SqlType(TypeKind.Numeric, digits, Modifier(1) ?? 0)
                : SqlType.Numeric,
            "varchar" or "bpchar" or "time" or "timestamp" or "timestamptz" => new SqlType(Kinds[name], Modifier(0)),
            _ when Kinds.TryGetValue(name, out var kind) => new SqlType(kind),
            "char" => Other("\"char\"", []),
            _ => Others.Contains(name) ? Other(name, modifiers) : null,
        };
    }

    /// <summary>The type that a misspelt name, or another database's, stands for.</summary>
    public static string? Meant(string name) =>
        name switch
        {
            "double" => "double precision",
            "datetime" or "datetime2" => "timestamp",
            "nvarchar" or "varchar2" or "string" => "text",
            "tinyint" => "smallint",
            "number" => "numeric",
            "uniqueidentifier" => "uuid",
            _ => Spelling.Nearest(name, CommonNames, 1),
        };

    public static SqlType Other(string name, IReadOnlyList<string> modifiers) =>
        new(
            TypeKind.Other,
            Name: modifiers.Count > 0 ? $"{name}({string.Join(",", modifiers)})"
                : name == "bit" ? AnyBits
                : name
        );
}
