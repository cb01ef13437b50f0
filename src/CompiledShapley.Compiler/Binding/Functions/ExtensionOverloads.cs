using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Binding.Types;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Syntax;

namespace CompiledShapley.Compiler.Binding.Functions;

/// <summary>
/// Chooses the operator or function for arguments of an extension's or the schema's own types. Such a type is matched by its bare
/// name, since the DDL and the query may or may not name its schema. Each method gives null where the choice is not certain.
/// </summary>
internal static class ExtensionOverloads
{
    public static Overload? Operator(QualifiedName symbol, SqlType[] operands, Scope scope)
    {
        // Without a value of an extension's type, nothing shows that the extension is installed.
        var known = Signatures
            .OfExtensions(symbol.Name)
            .Where(signature =>
                operands.Any(BuiltInTypes.IsForeign) || !signature.Slots.Any(slot => BuiltInTypes.IsForeign(slot.Type))
            );
        return Choose(
            [.. Signatures.OfOperators(symbol, scope), .. known, .. Signatures.BuiltIn(symbol.Name)],
            operands,
            null,
            scope
        );
    }

    public static Overload? Function(
        string name,
        List<Signature> signatures,
        Expr[] args,
        IReadOnlyList<string?>? argumentNames,
        Scope scope
    ) =>
        scope.Context.TypesExtensions
            ? Choose(
                [.. signatures, .. Signatures.OfExtensions(name)],
                Array.ConvertAll(args, arg => arg.Type),
                argumentNames ?? [.. args.Select(_ => (string?)null)],
                scope
            )
            : null;

    /// <summary>As in PostgreSQL, an overload for the type itself comes before one that needs a cast.</summary>
    private static Overload? Choose(
        List<Signature> signatures,
        SqlType[] args,
        IReadOnlyList<string?>? argumentNames,
        Scope scope
    )
    {
        if (args.Any(arg => (arg.Element ?? arg).Kind == TypeKind.Unknown && !TypeRules.IsUntyped(arg)))
        {
            return null;
        }

        var isOperator = argumentNames is null;
        var own = signatures
            .SelectMany(signature => Overloads.Choose([signature], args, argumentNames))
            .Where(overload =>
                Enumerable
                    .Range(0, args.Length)
                    .All(i => !BuiltInTypes.IsForeign(args[i]) || IsDeclaredFor(overload, i, args[i]))
            )
            .ToList();
        if (args.Any(BuiltInTypes.IsForeign) && own.Count > 0)
        {
            return Respelled(own.OrderByDescending(overload => Fit(overload, args, isOperator)).First(), args);
        }

        var converted = Array.ConvertAll(args, arg =>
            BuiltInTypes.IsForeign(arg) ? ImplicitTarget(arg, scope.Context.Schema) : arg
        );
        return
            !converted.Any(TypeRules.IsOpaque)
            && Overloads.Choose(signatures, converted, argumentNames, isOperator) is { Count: 1 } best
            ? best[0]
            : null;
    }

    private static string NameOf(SqlType type) =>
        type.Element is { } element ? NameOf(element) + "[]" : type.BareName ?? BuiltInTypes.NameOf(type);

    private static bool IsDeclaredFor(Overload overload, int position, SqlType arg) =>
        BuiltInTypes.IsForeign(overload.Types[position])
        && !overload.Declared[position].StartsWith("any", StringComparison.Ordinal)
        && NameOf(overload.Types[position]) == NameOf(arg);

    /// <summary>Exact matches count most. An operator's untyped operand is taken to be like the other, and failing that to be text.</summary>
    private static (int Exact, int Alike, int Text) Fit(Overload overload, SqlType[] args, bool isOperator)
    {
        var declared = Array.ConvertAll(overload.Types, NameOf);
        var untyped = declared.Where((_, i) => TypeRules.IsUntyped(args[i])).ToList();
        return (
            declared.Where((name, i) => name == NameOf(args[i])).Count(),
            isOperator ? untyped.Count(name => args.Any(arg => NameOf(arg) == name)) : 0,
            untyped.Count(name => name == "text")
        );
    }

    /// <summary>An extension's types all lie in one schema, which the argument's type names if it must be named.</summary>
    private static Overload Respelled(Overload overload, SqlType[] args)
    {
        var name = args.Where(BuiltInTypes.IsForeign).Select(arg => BuiltInTypes.NameOf(arg.Element ?? arg)).First();
        var schema = name.Substring(0, name.LastIndexOf('.') + 1);
        return overload with
        {
            Types = Array.ConvertAll(overload.Types, Qualified),
            Result = Qualified(overload.Result),
        };

        SqlType Qualified(SqlType type) =>
            type.Element is { } element ? BuiltInTypes.ArrayOf(Qualified(element))
            : BuiltInTypes.IsForeign(type) && !type.Name!.Contains('.') ? type with { Name = schema + type.Name }
            : type;
    }

    private static SqlType ImplicitTarget(SqlType type, Schema schema) =>
        type.IsCitext
            ? SqlType.Text
            : schema
                .ImplicitCasts.Where(cast => NameOf(schema.Resolve(cast.From, cast.Viewpoint)) == NameOf(type))
                .Select(cast => schema.Resolve(cast.To, cast.Viewpoint))
                .OrderBy(target => !TypeRules.IsPreferred(BuiltInTypes.NameOf(target)))
                .FirstOrDefault()
                ?? type;
}
