using CompiledShapley.Compiler.Binding.Types;
using CompiledShapley.Compiler.Catalog;

namespace CompiledShapley.Compiler.Binding.Functions;

/// <summary>What <c>anyelement</c>, <c>anycompatible</c> and their kin stand for in one call.</summary>
internal sealed class Polymorphism
{
    private static readonly Dictionary<string, string> Subtypes = new()
    {
        ["int4"] = "int4",
        ["int8"] = "int8",
        ["num"] = "numeric",
        ["ts"] = "timestamp",
        ["tstz"] = "timestamptz",
        ["date"] = "date",
    };

    private readonly List<SqlType> same = [];
    private readonly List<SqlType> compatible = [];
    private string? range;
    private bool needsEnum;
    private bool needsArray;

    public bool IsConsistent =>
        (same.Exists(TypeRules.IsOpaque) || same.Select(BuiltInTypes.NameOf).Distinct().Count() <= 1)
        && (!needsEnum || same.Exists(type => type.Kind == TypeKind.Enum || TypeRules.IsOpaque(type)))
        && !(needsArray && compatible.Exists(type => type.Element is not null))
        && (compatible.Count == 0 || TypeRules.Common(compatible) is not null);

    public static bool Covers(SqlType declared) =>
        declared.Kind == TypeKind.Other
        && declared.Name!.StartsWith("any", StringComparison.Ordinal)
        && !BuiltInTypes.IsForeign(declared);

    public bool Accepts(string declared, SqlType arg)
    {
        needsEnum |= declared == "anyenum";
        needsArray |= declared == "anycompatiblearray";
        if (declared == "any" || TypeRules.IsUntyped(arg))
        {
            return true;
        }

        var element =
            arg.Kind == TypeKind.Unknown
                ? arg
                : Shape(declared) switch
                {
                    "array" => arg.Element,
                    "nonarray" => arg.Element is null ? arg : null,
                    "range" or "multirange" => Subtype(arg, Shape(declared)),
                    _ => arg,
                };
        (declared.StartsWith("anycompatible", StringComparison.Ordinal) ? compatible : same).AddRange(
            element is null ? [] : [element]
        );
        return element is not null;
    }

    public SqlType Resolve(SqlType declared)
    {
        if (!Covers(declared))
        {
            return declared.Name == "name" ? SqlType.Text : declared;
        }

        var name = declared.Name!;
        var element =
            name == "any"
                ? SqlType.Text
                : TypeRules.Common(name.StartsWith("anycompatible", StringComparison.Ordinal) ? compatible : same)
                    ?? SqlType.Unknown;
        return element.Kind == TypeKind.Unknown
            ? SqlType.Unknown
            : Shape(name) switch
            {
                "array" => BuiltInTypes.ArrayOf(element),
                "range" or "multirange" => range is null ? SqlType.Unknown : BuiltInTypes.Named(range + Shape(name)),
                _ => element,
            };
    }

    private static string Shape(string declared) =>
        declared.Substring(declared.StartsWith("anycompatible", StringComparison.Ordinal) ? 13 : 3);

    private SqlType? Subtype(SqlType arg, string shape)
    {
        range = Subtypes.Keys.FirstOrDefault(prefix => arg.Name == prefix + shape);
        return range is not null ? BuiltInTypes.Named(Subtypes[range])
            : BuiltInTypes.IsForeign(arg) ? SqlType.Unknown
            : null;
    }
}
