using System.Collections.Concurrent;
using CompiledShapley.Compiler.Binding.Types;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Syntax;

namespace CompiledShapley.Compiler.Binding.Functions;

/// <summary>
/// The overloads of a name: PostgreSQL 15's from signatures.txt (signatures.psql writes it and explains the format),
/// those of later versions from signatures-later.txt, those of extensions from
/// signatures-extensions.txt, and the schema's.
/// </summary>
internal static class Signatures
{
    private static readonly ILookup<string, string> Lines = Load("signatures.txt")
        .Concat(Load("signatures-later.txt"))
        .ToLookup(line => line.Substring(0, line.IndexOf(' ')));
    private static readonly ILookup<string, string> ExtensionLines = Load("signatures-extensions.txt")
        .ToLookup(line => line.Substring(0, line.IndexOf(' ')));
    private static readonly ConcurrentDictionary<string, Signature[]> Parsed = new();

    public static IEnumerable<string> BuiltInNames => Lines.Select(overloads => overloads.Key);

    public static IReadOnlyList<Signature> BuiltIn(string name) =>
        Lines.Contains(name)
            ? Parsed.GetOrAdd(name, key =>
                [.. Lines[key].SelectMany(line => line.Split(' ').Skip(1)).Select(text => Parse(key, text))]
            )
            : [];

    /// <summary>What widespread extensions define, which a dump of the schema leaves out.</summary>
    public static IEnumerable<Signature> OfExtensions(string name) =>
        ExtensionLines[name].SelectMany(line => line.Split(' ').Skip(1)).Select(text => Parse(name, text));

    /// <summary>The schema's operators of that symbol.</summary>
    public static IEnumerable<Signature> OfOperators(QualifiedName symbol, Scope scope)
    {
        var schema = scope.Context.Schema;
        foreach (var definition in schema.Operators.Find(symbol, scope.Viewpoint))
        {
            List<Slot> operands =
            [
                .. definition.Operands.Select(type => new Slot(
                    TypeRules.Bare(schema.Resolve(type, definition.Viewpoint))
                )),
            ];
            var functions = definition.Function is { } name
                ? Find(name, new Scope(scope.Context, definition.Viewpoint))
                : [];
            var function = functions.Find(candidate =>
                candidate.Slots.Select(slot => slot.Type).SequenceEqual(operands.Select(slot => slot.Type))
            ) ?? functions.FirstOrDefault();
            yield return new Signature(FunctionKind.Plain, operands, function?.Result ?? SqlType.Unknown)
            {
                Definition = function?.Definition,
            };
        }
    }

    public static List<Signature> Find(QualifiedName name, Scope scope) =>
        [
            .. name.Schema is null or "pg_catalog" ? BuiltIn(name.Name) : [],
            .. scope
                .Context.Schema.Functions.Find(name, scope.Viewpoint)
                .Select(function => Of(function, scope.Context.Schema)),
        ];

    private static Signature Of(FunctionDefinition function, Schema schema)
    {
        SqlType Type(TypeSyntax? type) =>
            type is null ? SqlType.Unknown : TypeRules.Bare(schema.Resolve(type, function.Viewpoint));

        var outputs = function
            .Outputs.Select((output, i) => new Column(output.Name ?? $"column{i + 1}", Type(output.Type), true))
            .ToList();
        var returns = function.FinalFunction is { } final
            ? schema.Functions.Find(final, function.Viewpoint).FirstOrDefault()?.Returns
            : function.Returns;
        return new Signature(
            function.IsAggregate ? FunctionKind.Aggregate : FunctionKind.Plain,
            [.. function.Parameters.Select(p => new Slot(Type(p.Type), p.HasDefault, p.IsVariadic, p.Name))],
            ResultOf(outputs) ?? Type(returns)
        )
        {
            ReturnsSet = function.ReturnsSet,
            IsVolatile = function.Volatility == "volatile",
            Outputs = outputs,
            Definition = function,
        };
    }

    private static SqlType? ResultOf(List<Column> outputs) =>
        outputs.Count switch
        {
            0 => null,
            1 => outputs[0].Type,
            _ => TypeRules.Record,
        };

    private static string[] Load(string resource)
    {
        using var reader = new StreamReader(typeof(Signatures).Assembly.GetManifestResourceStream(resource));
        return reader.ReadToEnd().Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries);
    }

    private static Signature Parse(string name, string text)
    {
        var parts = text.Split('(', ')');
        var (flags, result) = (parts[0], parts[2]);
        string[] names = name == "make_interval" ? ["years", "months", "weeks", "days", "hours", "mins", "secs"] : [];
        var slots = parts[1]
            .Split([','], StringSplitOptions.RemoveEmptyEntries)
            .Select(
                (slot, i) =>
                    new Slot(
                        BuiltInTypes.Named(slot.TrimEnd('?', '*')),
                        slot.Contains('?'),
                        slot.Contains('*'),
                        names.ElementAtOrDefault(i)
                    )
            );
        var outputs = result
            .Split(',')
            .Select(output => output.Split(':'))
            .Where(output => output.Length == 2)
            .Select(output => new Column(output[0], BuiltInTypes.Named(output[1]), true))
            .ToList();
        var kind =
            flags.Contains('a') ? FunctionKind.Aggregate
            : flags.Contains('o') ? FunctionKind.OrderedSet
            : flags.Contains('w') ? FunctionKind.Window
            : FunctionKind.Plain;
        return new Signature(
            kind,
            [.. slots],
            ResultOf(outputs) ?? (result == "name" ? SqlType.Text : BuiltInTypes.Named(result))
        )
        {
            ReturnsSet = flags.Contains('s'),
            IsVolatile = flags.Contains('v'),
            Outputs = outputs,
        };
    }
}
