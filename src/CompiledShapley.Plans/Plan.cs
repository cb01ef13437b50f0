namespace CompiledShapley.Plans;

/// <summary>A compiled query: all that the compiler hands to the runtime.</summary>
/// <param name="Shape">The names and types that its callers deal in.</param>
/// <param name="Stem">The name of the stored view that holds the time of the others' last refresh.</param>
/// <param name="Views">The names under which V_Q is stored.</param>
/// <param name="Engines">Its SQL for each engine.</param>
internal sealed record Plan(
    QueryShape Shape,
    string Stem,
    IReadOnlyList<string> Views,
    IReadOnlyList<EngineSql> Engines
)
{
    /// <summary>The format that is written. Compiled libraries hold plans, so the runtime reads every earlier one too.</summary>
    public const int Version = 2;

    /// <summary>How loaded rows become a circuit; null for a general query.</summary>
    public MemoryProgram? Memory { get; init; }

    /// <summary>The stem and the views that an earlier release stored for the query, where it stored too little to be read now.</summary>
    public IReadOnlyList<string> OutdatedViews { get; init; } = [];

    /// <summary>What made the query general.</summary>
    public string? Cause { get; init; }

    /// <summary>Whether the players are only the rows that derive the answer.</summary>
    public bool IsLineage { get; init; }

    /// <summary>Whether LIMIT or OFFSET chooses among the answers.</summary>
    public bool IsLimited { get; init; }

    /// <summary>Whether LIMIT leaves each answer all of its rows, so that the list of answers tells their values.</summary>
    public bool ListsWholeAnswers { get; init; }

    public EngineSql For(Engine engine) => Engines.First(sql => sql.Engine == engine);
}
