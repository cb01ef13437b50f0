using System.Text.Json;

namespace CompiledShapley.Database.Tests.Proof;

/// <summary>All that one check needs. Its text is what a failure prints and what a file in Regressions holds.</summary>
/// <param name="Script">The schema and its rows, a statement a line.</param>
/// <param name="Sql">The annotated query. An ORDER BY at the start of a line is the outermost one.</param>
/// <param name="Arguments">Per parameter: null, a string or an array of strings.</param>
internal sealed record ProofCase(string Script, string Sql, IReadOnlyDictionary<string, object> Arguments)
{
    private const string ArgumentsMark = "-- arguments: ";
    private const string PostgresMark = "-- PostgreSQL only";

    public bool PostgresOnly { get; init; }

    /// <summary>The query without what only chooses among its answers.</summary>
    public string Game => Sql.Split("\nORDER BY ")[0];

    public static ProofCase Parse(string text)
    {
        var parts = text.ReplaceLineEndings("\n").Split("\n\n");
        var lines = parts[0].Split('\n');
        var arguments = JsonSerializer.Deserialize<Dictionary<string, JsonElement>>(
            lines
                .FirstOrDefault(line => line.StartsWith(ArgumentsMark, StringComparison.Ordinal))
                ?[ArgumentsMark.Length..]
                ?? "{}"
        );
        return new ProofCase(
            parts[0],
            parts[1].TrimEnd(),
            arguments.ToDictionary(pair => pair.Key, pair => Argument(pair.Value))
        )
        {
            PostgresOnly = lines.Contains(PostgresMark),
        };

        static object Argument(JsonElement value) =>
            value.ValueKind == JsonValueKind.Array ? value.Deserialize<string[]>() : value.GetString();
    }

    public override string ToString() =>
        $"{Script}{(PostgresOnly ? "\n" + PostgresMark : "")}{(Arguments.Count > 0 ? "\n" + ArgumentsMark + JsonSerializer.Serialize(Arguments) : "")}\n\n{Sql}\n";
}
