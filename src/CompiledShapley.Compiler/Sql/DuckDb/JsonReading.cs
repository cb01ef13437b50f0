using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;

namespace CompiledShapley.Compiler.Sql.DuckDb;

/// <summary>Reading JSON. DuckDB keeps it as text, so whatever compares or rebuilds it is refused.</summary>
internal static class JsonReading
{
    public static Expr? Operator(string symbol, Expr json, Expr key, SqlType type) =>
        symbol switch
        {
            "->" or "->>" => Extract(json, key, symbol == "->>", type),
            "#>" or "#>>" when key is Literal { Text: not null, Type.Kind: TypeKind.Array } path => Path(
                json,
                Literals.Elements(path),
                symbol == "#>>",
                type
            ),
            "#>" or "#>>" when key is Operation { Op: Op.Array } path => Path(json, path.Args, symbol == "#>>", type),
            "?" => new Native(
                type,
                $"""
                CASE json_type({json}) WHEN 'OBJECT' THEN list_contains(json_keys({json}), {key})
                    WHEN 'ARRAY' THEN list_contains(json_extract({json}, '$[*]'), to_json({key})) ELSE json({json}) = to_json({key}) END
                """
            ),
            _ => null,
        };

    /// <summary>Translates a function of JSON; null if it is none.</summary>
    public static Expr? Function(FunctionCall call) =>
        (call.Name.Replace("jsonb_", "json_"), call.Args.Count) switch
        {
            ("json_array_length", 1) => new Native(call.Type, $"CAST(json_array_length({call.Args[0]}) AS INTEGER)"),
            ("json_typeof", 1) => new Native(
                call.Type,
                $"regexp_replace(replace(lower(json_type({call.Args[0]})), 'varchar', 'string'), 'u?bigint|double', 'number')"
            ),
            ("json_extract_path" or "json_extract_path_text", > 1) => Path(
                call.Args[0],
                [.. call.Args.Skip(1)],
                call.Name.EndsWith("_text", StringComparison.Ordinal),
                call.Type
            ),
            _ => null,
        };

    /// <summary>A JSON pointer, like PostgreSQL's paths, takes a number for a key or for a position, as the value demands.</summary>
    private static Native? Path(Expr json, IReadOnlyList<Expr> steps, bool asText, SqlType type) =>
        steps.All(step => step is Literal { Text: { Length: > 0 } text } && text[0] != '-')
            ? Read(
                json,
                steps.Count == 0
                    ? "$"
                    : string.Concat(
                        steps.Select(step => "/" + ((Literal)step).Text!.Replace("~", "~0").Replace("/", "~1"))
                    ),
                asText,
                type
            )
            : null;

    private static Native Extract(Expr json, Expr key, bool asText, SqlType type) =>
        key switch
        {
            { Type.IsInteger: true } => new(type, $"{Reader(asText)}({json}, {key})"),
            Literal { Text: { Length: > 0 } name } when name.IndexOfAny(['"', '\\', '*']) < 0 => Read(
                json,
                $"$.\"{name}\"",
                asText,
                type
            ),
            _ => Functions.Once(type, [json, key], x =>
                $"CASE WHEN json_type({x[0]}) = 'OBJECT' THEN {Reader(asText)}({x[0]}, '/' || replace(replace({x[1]}, '~', '~0'), '/', '~1')) END"
            ),
        };

    private static Native Read(Expr json, string path, bool asText, SqlType type) =>
        new(type, $"{Reader(asText)}({json}, {Constants.Text(path)})");

    private static string Reader(bool asText) => asText ? "json_extract_string" : "json_extract";
}
