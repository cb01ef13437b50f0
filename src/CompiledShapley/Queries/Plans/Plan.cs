using System.Text.Json;
using CompiledShapley.Data;
using CompiledShapley.Engines;

namespace CompiledShapley.Queries.Plans;

/// <summary>A compiled query, read from the JSON that the compiler wrote.</summary>
internal sealed class Plan
{
    private const int Version = 1;
    private readonly EngineSql postgres,
        duckDb;

    public Plan(string text)
    {
        using var document = JsonDocument.Parse(text, new JsonDocumentOptions { MaxDepth = 10_000 });
        var json = document.RootElement;
        if (json.GetProperty("version").GetInt32() > Version)
        {
            throw new ShapleyException(
                ShapleyError.Usage,
                "The query was compiled by a newer release of CompiledShapley than the one that runs it. Use the same version of all its packages."
            );
        }

        var tables = json.List("tables", table => new TableShape(
            table.Text("name"),
            table.List("id", Column),
            table.List("shown", Column)
        ));
        Shape = new QueryShape(
            json.Text("name"),
            json.Text("class"),
            json.OptionalText("value"),
            json.List("key", Column),
            json.List("parameters", Column),
            tables
        );
        (Cause, IsLineage, ListsWholeAnswers) = (
            json.OptionalText("cause"),
            json.Flag("lineage"),
            json.Flag("listsWholeAnswers")
        );
        (Stem, Views, IsLimited) = (json.Text("stem"), json.GetProperty("views").Texts(), json.Flag("limited"));
        Memory = json.TryGetProperty("memory", out var memory) ? new MemoryProgram(memory) : null;
        (postgres, duckDb) = (new EngineSql(json.GetProperty("postgres")), new EngineSql(json.GetProperty("duckdb")));
    }

    public QueryShape Shape { get; }

    /// <summary>What made the query general.</summary>
    public string? Cause { get; }

    public bool IsLineage { get; }

    /// <summary>Whether LIMIT or OFFSET chooses among the answers.</summary>
    public bool IsLimited { get; }

    /// <summary>Whether LIMIT leaves each answer all of its rows, so that the list of answers tells their values.</summary>
    public bool ListsWholeAnswers { get; }

    /// <summary>The name of the stored view that holds the time of the others' last refresh.</summary>
    public string Stem { get; }

    public IReadOnlyList<string> Views { get; }

    /// <summary>Null for a general query.</summary>
    public MemoryProgram? Memory { get; }

    public EngineSql Sql(Engine engine) =>
        (engine == Engine.Postgres ? postgres : duckDb) is var sql && sql.Refusal is { } refusal
            ? throw new ShapleyException(ShapleyError.Usage, refusal)
            : sql;

    private static ColumnShape Column(JsonElement json) =>
        new(json.Text("name"), json.Text("type"), Enum.Parse<DatumKind>(json.Text("kind")), json.Flag("array"));
}

/// <summary>How the loaded rows become a circuit.</summary>
internal sealed class MemoryProgram(JsonElement json)
{
    /// <summary>Each input's number of columns.</summary>
    public int[] Widths { get; } = json.GetProperty("widths").Integers();

    /// <summary>The key columns that make the root's lookup.</summary>
    public int[] FixedKeys { get; } = json.GetProperty("fixedKeys").Integers();

    /// <summary>The key columns that determine the others. A stream may give those only in an answer's first row.</summary>
    public int[] DecidingKeys { get; } = json.GetProperty("decidingKeys").Integers();

    /// <summary>Whether results may depend on the order in which floats are added.</summary>
    public bool UsesFloats { get; } = json.Flag("floats");

    /// <summary>The outermost SELECT. Its first output is the value, unless that is <c>exists</c>.</summary>
    public SelectRelation Root { get; } = new(json.GetProperty("root"));
}

/// <summary>A plan's templates and type names for one engine.</summary>
internal sealed class EngineSql(JsonElement json)
{
    /// <summary>Why the engine cannot run the query, if it cannot.</summary>
    public string? Refusal { get; } = json.OptionalText("refusal");

    public string[] KeyTypes { get; } = json.List("key", type => type.GetString()!);

    public string[] ParameterTypes { get; } = json.List("parameters", type => type.GetString()!);

    public string[][] IdTypes { get; } = json.List("ids", JsonReading.Texts);

    /// <summary>The templates that store the views.</summary>
    public string[] Create { get; } = json.List("create", sql => sql.GetString()!);

    public Dictionary<string, string> Templates { get; } =
        json.TryGetProperty("templates", out var templates)
            ? templates.EnumerateObject().ToDictionary(field => field.Name, field => field.Value.GetString()!)
            : [];
}
