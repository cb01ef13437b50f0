using System.Text.Json;
using System.Text.Json.Serialization;

namespace CompiledShapley;

/// <summary>
/// An answer as plain data, whose JSON is that of an answer of <c>shapley explain</c> under any serializer options. It reads
/// back, and a <see cref="JsonSerializerContext"/> that lists it serializes it without reflection.
/// </summary>
[JsonNumberHandling(JsonNumberHandling.AllowNamedFloatingPointLiterals)]
public sealed class AnswerDocument
{
    /// <summary>The key's columns by name.</summary>
    [JsonPropertyName("key")]
    public required IReadOnlyDictionary<string, JsonElement> Key { get; init; }

    /// <summary>The value on the whole database; where two settings are compared, its change.</summary>
    [JsonPropertyName("value")]
    public double Value { get; init; }

    /// <summary>Where two settings are compared, the earlier value.</summary>
    [JsonPropertyName("before"), JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? Before { get; init; }

    /// <summary>Where two settings are compared, the later value.</summary>
    [JsonPropertyName("after"), JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? After { get; init; }

    /// <inheritdoc cref="RunReport.Unrounded"/>
    [JsonPropertyName("unrounded"), JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? Unrounded { get; init; }

    /// <summary>The value without any player.</summary>
    [JsonPropertyName("baseline")]
    public double Baseline { get; init; }

    /// <inheritdoc cref="Explanation{TQuery, TKey}.ResultRows"/>
    [JsonPropertyName("resultRows")]
    public long ResultRows { get; init; }

    /// <summary>The method that ran, such as <c>exact</c> or <c>arss</c>.</summary>
    [JsonPropertyName("method")]
    public required string Method { get; init; }

    /// <inheritdoc cref="RunReport.IsExact"/>
    [JsonPropertyName("exact")]
    public bool Exact { get; init; }

    /// <inheritdoc cref="RunReport.Samples"/>
    [JsonPropertyName("samples")]
    public long Samples { get; init; }

    /// <summary>Why the work ended, such as <c>exact</c> or <c>timeLimit</c>.</summary>
    [JsonPropertyName("stopReason")]
    public required string StopReason { get; init; }

    /// <inheritdoc cref="RunReport.Reason"/>
    [JsonPropertyName("reason")]
    public required string Reason { get; init; }

    /// <summary>Where coalitions were evaluated: <c>memory</c> or <c>database</c>.</summary>
    [JsonPropertyName("evaluator")]
    public required string Evaluator { get; init; }

    /// <inheritdoc cref="RunReport.Evaluations"/>
    [JsonPropertyName("evaluations")]
    public long Evaluations { get; init; }

    /// <inheritdoc cref="RunReport.CacheHits"/>
    [JsonPropertyName("cacheHits")]
    public long CacheHits { get; init; }

    /// <inheritdoc cref="RunReport.IntervalsAreReliable"/>
    [JsonPropertyName("intervalsReliable")]
    public bool IntervalsReliable { get; init; }

    /// <summary>Whether a stored view was read.</summary>
    [JsonPropertyName("storedView")]
    public bool StoredView { get; init; }

    /// <summary>When that view was last refreshed, in UTC.</summary>
    [JsonPropertyName("viewRefreshedAt"), JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public DateTime? ViewRefreshedAt { get; init; }

    /// <summary>Each player table's sum, with the rows beyond the top.</summary>
    [JsonPropertyName("tableTotals")]
    public required IReadOnlyDictionary<string, double> TableTotals { get; init; }

    /// <summary>Those sums with their intervals, where they are estimates.</summary>
    [JsonPropertyName("tableEstimates"), JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyDictionary<string, EstimateDocument>? TableEstimates { get; init; }

    /// <summary>The players of all tables, by falling magnitude.</summary>
    [JsonPropertyName("rows")]
    public required IReadOnlyList<RowDocument> Rows { get; init; }
}

/// <summary>A value and how well it is known, as plain data.</summary>
[JsonNumberHandling(JsonNumberHandling.AllowNamedFloatingPointLiterals)]
public class EstimateDocument
{
    /// <summary>The value.</summary>
    [JsonPropertyName("value")]
    public double Value { get; init; }

    /// <summary>Its standard error; 0 when it is exact.</summary>
    [JsonPropertyName("stdError")]
    public double StdError { get; init; }

    /// <summary>The lower end of its confidence interval.</summary>
    [JsonPropertyName("low")]
    public double Low { get; init; }

    /// <summary>The upper end of its confidence interval.</summary>
    [JsonPropertyName("high")]
    public double High { get; init; }
}

/// <summary>One player's part in an answer, as plain data.</summary>
[JsonNumberHandling(JsonNumberHandling.AllowNamedFloatingPointLiterals)]
public sealed class RowDocument : EstimateDocument
{
    /// <summary>The player's table.</summary>
    [JsonPropertyName("table")]
    public required string Table { get; init; }

    /// <summary>Its id's columns by name.</summary>
    [JsonPropertyName("id")]
    public required IReadOnlyDictionary<string, JsonElement> Id { get; init; }

    /// <summary>Its shown columns by name, if its table has any.</summary>
    [JsonPropertyName("shown"), JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyDictionary<string, JsonElement>? Shown { get; init; }
}
