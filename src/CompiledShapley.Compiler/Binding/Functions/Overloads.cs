using CompiledShapley.Compiler.Binding.Types;
using CompiledShapley.Compiler.Catalog;

namespace CompiledShapley.Compiler.Binding.Functions;

/// <summary>An overload applied to arguments.</summary>
/// <param name="Signature">The overload.</param>
/// <param name="Slots">Each argument's slot, or -1 for a name that the signature does not list.</param>
/// <param name="Declared">The name of each argument's declared type.</param>
/// <param name="Types">The type that each argument takes, with polymorphism resolved.</param>
/// <param name="Result">The result's type, likewise.</param>
internal sealed record Overload(Signature Signature, int[] Slots, string[] Declared, SqlType[] Types, SqlType Result)
{
    /// <summary>False where the database may choose another.</summary>
    public bool IsCertain { get; init; } = true;
}

/// <summary>Chooses among overloads by the steps in the "Type Conversion" chapter of PostgreSQL's manual.</summary>
internal static class Overloads
{
    /// <summary>The best overloads: none if nothing fits, several if the call is ambiguous or an argument's type is opaque.</summary>
    public static List<Overload> Choose(
        IReadOnlyList<Signature> signatures,
        IReadOnlyList<SqlType> args,
        IReadOnlyList<string?>? argumentNames = null,
        bool isOperator = false
    )
    {
        var names = args.Select(BuiltInTypes.NameOf).ToArray();
        var all = Enumerable.Range(0, args.Count).ToList();
        var untyped = all.FindAll(i => TypeRules.IsUntyped(args[i]));
        var typed = all.Except(untyped).ToList();

        // Most operators are declared for just their operands' types, and then no other overload need be tried.
        if (
            isOperator
            && untyped.Count == 0
            && signatures.FirstOrDefault(signature => IsDeclaredFor(signature, names)) is { } declared
            && Apply(declared, args, names, argumentNames) is { } own
        )
        {
            return [own];
        }

        var best = signatures
            .Select(signature => Apply(signature, args, names, argumentNames))
            .OfType<Overload>()
            .ToList();
        if (best.Count <= 1)
        {
            return best;
        }

        // An untyped operand is first taken to be like the other.
        var exact = isOperator && typed.Count == 1 ? [.. all.Select(_ => names[typed[0]])] : names;
        if (best.Find(overload => overload.Declared.SequenceEqual(exact)) is { } match)
        {
            return [match];
        }

        if (args.Any(TypeRules.IsOpaque))
        {
            return best;
        }

        Keep(overload => typed.Count(i => overload.Declared[i] == names[i]));
        Keep(overload =>
            typed.Count(i =>
                overload.Declared[i] == names[i]
                || (
                    TypeRules.IsPreferred(overload.Declared[i])
                    && TypeRules.Category(overload.Declared[i]) == TypeRules.Category(names[i])
                )
            )
        );

        var categories = untyped.ConvertAll(i =>
            best.Select(overload => TypeRules.Category(overload.Declared[i])).Distinct().ToList()
        );
        if (categories.TrueForAll(found => found.Count == 1 || found.Contains("string")))
        {
            Keep(overload =>
                untyped
                    .Where((i, k) => categories[k].Count == 1 || TypeRules.Category(overload.Declared[i]) == "string")
                    .Count()
            );
            Keep(overload => untyped.Count(i => TypeRules.IsPreferred(overload.Declared[i])));
        }

        if (untyped.Count > 0 && typed.Select(i => names[i]).Distinct().Count() == 1)
        {
            var alike = all.ConvertAll(_ => args[typed[0]]);
            Keep(overload =>
                Apply(overload.Signature, alike, [.. alike.Select(BuiltInTypes.NameOf)], argumentNames) is null ? 0 : 1
            );
        }

        // Of two with the same arguments, the one earlier in the search path hides the other.
        return best.TrueForAll(overload => overload.Declared.SequenceEqual(best[0].Declared)) ? [best[0]] : best;

        void Keep(Func<Overload, int> score)
        {
            var top = best.Max(score);
            best = best.FindAll(overload => score(overload) == top);
        }
    }

    private static bool IsDeclaredFor(Signature signature, string[] names) =>
        signature.Slots.Select(slot => BuiltInTypes.NameOf(slot.Type)).SequenceEqual(names);

    private static Overload? Apply(
        Signature signature,
        IReadOnlyList<SqlType> args,
        string[] names,
        IReadOnlyList<string?>? argumentNames
    )
    {
        if (Place(signature, args.Count, argumentNames) is not { } slots)
        {
            return null;
        }

        var types = Array.ConvertAll(slots, slot => slot < 0 ? SqlType.Unknown
            : signature.Slots[slot] is { IsVariadic: true, Type.Element: { } each } ? each
            : signature.Slots[slot].Type);
        var declared = Array.ConvertAll(types, BuiltInTypes.NameOf);
        var polymorphism = new Polymorphism();
        for (var i = 0; i < args.Count; i++)
        {
            var fits = Polymorphism.Covers(types[i])
                ? polymorphism.Accepts(declared[i], args[i])
                : args[i].Kind == TypeKind.Unknown
                    || types[i].Kind == TypeKind.Unknown
                    || TypeRules.IsOpaque(args[i])
                    || TypeRules.Converts(names[i], declared[i]);
            if (!fits)
            {
                return null;
            }
        }

        return polymorphism.IsConsistent
            ? new Overload(
                signature,
                slots,
                declared,
                Array.ConvertAll(types, polymorphism.Resolve),
                polymorphism.Resolve(signature.Result)
            )
            : null;
    }

    private static int[]? Place(Signature signature, int count, IReadOnlyList<string?>? argumentNames)
    {
        var slots = signature.Slots;
        if (count > slots.Count && !(slots.Count > 0 && slots[slots.Count - 1].IsVariadic))
        {
            return null;
        }

        var places = new int[count];
        for (var i = 0; i < count; i++)
        {
            places[i] = argumentNames?[i] is { } name
                ? slots.ToList().FindIndex(slot => slot.Name == name)
                : Math.Min(i, slots.Count - 1);
        }

        // Most built-ins' argument names are not listed, and are left to the database.
        return places.Contains(-1) ? (signature.Definition is null && slots[0].Name is null ? places : null)
            : Enumerable.Range(0, slots.Count).All(slot => slots[slot].IsOptional || places.Contains(slot)) ? places
            : null;
    }
}
