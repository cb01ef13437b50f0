namespace CompiledShapley.Plans;

/// <summary>A query compiled for <c>why</c>: all that the runtime needs to divide its value, or its change, among segments of the facts.</summary>
/// <param name="Name">The query's name.</param>
/// <param name="Value">The explained column; null for <c>exists</c>.</param>
/// <param name="Facts">The table whose rows are divided up.</param>
/// <param name="Key">The key columns.</param>
/// <param name="Parameters">The parameters.</param>
/// <param name="Attributes">What is known of each fact row.</param>
/// <param name="Measure">The value in terms of sums over the facts.</param>
/// <param name="Engines">The SQL for each engine.</param>
internal sealed record WhyPlan(
    string Name,
    string? Value,
    string Facts,
    IReadOnlyList<ColumnShape> Key,
    IReadOnlyList<ColumnShape> Parameters,
    IReadOnlyList<AttributeShape> Attributes,
    Measure Measure,
    IReadOnlyList<WhySql> Engines
)
{
    /// <summary>The players are groups of facts, which are read under the later setting if present and else under the earlier.</summary>
    public Plan? ChangeGame { get; init; }

    /// <summary>The players are groups of facts, which are present or absent. It reads only the later setting.</summary>
    public Plan? GroupGame { get; init; }

    /// <summary>The players are the fact rows.</summary>
    public Plan? RowGame { get; init; }

    /// <summary>The key columns that the change game can compare, because they became filters on the facts.</summary>
    public IReadOnlyList<int> FilteringKeys { get; init; } = [];

    /// <summary>The value's digits after the point, where its type tells them.</summary>
    public int? ValueDecimals { get; init; }

    /// <summary>Whether a changing parameter is used where no fact row is in scope.</summary>
    public bool HasSettingPlayer { get; init; }

    /// <summary>Whether the query's joins may repeat a fact row.</summary>
    public bool RepeatsFacts { get; init; }

    /// <summary>The positions of the attributes that have some roles.</summary>
    public List<int> AttributesWith(params AttributeRole[] roles) =>
        [.. Enumerable.Range(0, Attributes.Count).Where(i => roles.Contains(Attributes[i].Role))];

    public WhySql For(Engine engine) => Engines.First(sql => sql.Engine == engine);
}

internal enum AttributeRole
{
    /// <summary>A dimension that the user named.</summary>
    Declared,

    /// <summary>A column that serves as a dimension if its values turn out to suit.</summary>
    Candidate,

    /// <summary>A column of the facts' primary key, or of what stands in for one.</summary>
    RowId,

    /// <summary>A column by which people recognise a row.</summary>
    Label,
}

/// <summary>A column or expression of the facts, or of a table reached from them many-to-one.</summary>
/// <param name="Column">Its name as results show it, and its type.</param>
/// <param name="Role">What it is for.</param>
/// <param name="HasRanges">Whether ranges of its values mean something, as those of dates do and those of ids do not.</param>
/// <param name="IsOfParent">Whether it is of another table, so that fact rows tend to come in clusters that share it.</param>
internal sealed record AttributeShape(ColumnShape Column, AttributeRole Role, bool HasRanges, bool IsOfParent);

/// <summary>
/// The templates for one engine. Beside parameters they hold the switches of <see cref="WhyNames"/>, which become TRUE or FALSE.
/// Their arguments, and those of the plan's games, are the parameters and the key in the later setting, and then in the earlier.
/// </summary>
internal sealed record WhySql(Engine Engine)
{
    /// <summary>Why the engine cannot run the query, if it cannot. All else is then empty.</summary>
    public string? Refusal { get; init; }

    /// <summary>The key and the value of each row of the result, in its order.</summary>
    public string Answers { get; init; } = "";

    /// <summary>The same without LIMIT, for the rows that match the given key columns.</summary>
    public string NamedAnswers { get; init; } = "";

    /// <summary>The joined fact rows that count in either setting: their attributes, and the measure's terms in each setting.</summary>
    public string Rows { get; init; } = "";

    /// <summary>The fact rows that may count anywhere in the query, with their own columns and their attributes.</summary>
    public string Facts { get; init; } = "";

    /// <summary>The types of the parameters, then of the key.</summary>
    public string[] ArgumentTypes { get; init; } = [];

    public string[] AttributeTypes { get; init; } = [];
}
