namespace CompiledShapley.Plans;

internal enum Engine
{
    Postgres,
    DuckDb,
}

/// <summary>A plan's statements and type names for one engine.</summary>
internal sealed record EngineSql(Engine Engine)
{
    /// <summary>Why the engine cannot run the query, if it cannot. All else is then empty.</summary>
    public string? Refusal { get; init; }

    public string[] KeyTypes { get; init; } = [];

    public string[] ParameterTypes { get; init; } = [];

    /// <summary>For each player table, the types of its id columns.</summary>
    public string[][] IdTypes { get; init; } = [];

    /// <summary>
    /// SQL with placeholders in braces. <c>{@name}</c> is a parameter, <c>{lb}</c> and <c>{rb}</c> are the braces
    /// themselves, and most others name another template.
    /// </summary>
    public IReadOnlyDictionary<TemplateName, string> Templates { get; init; } = new Dictionary<TemplateName, string>();
}
