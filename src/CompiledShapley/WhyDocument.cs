using System.Text.Json;
using System.Text.Json.Serialization;

namespace CompiledShapley;

/// <summary>
/// A <see cref="WhyExplanation{TKey, TSegment}"/> as plain data, whose JSON is that of an answer of <c>shapley why</c> under any
/// serializer options. It reads back, and a <see cref="JsonSerializerContext"/> that lists it serializes it without reflection.
/// </summary>
[JsonNumberHandling(JsonNumberHandling.AllowNamedFloatingPointLiterals)]
public sealed class WhyDocument
{
    /// <summary>The key's columns by name.</summary>
    [JsonPropertyName("key")]
    public required IReadOnlyDictionary<string, JsonElement> Key { get; init; }

    /// <summary>Where two answers are compared, the earlier one's key.</summary>
    [JsonPropertyName("versusKey"), JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyDictionary<string, JsonElement>? VersusKey { get; init; }

    /// <inheritdoc cref="WhyExplanation{TKey, TSegment}.Summary"/>
    [JsonPropertyName("summary")]
    public required string Summary { get; init; }

    /// <summary>In a comparison, the earlier value.</summary>
    [JsonPropertyName("before"), JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? Before { get; init; }

    /// <summary>With one setting, the value without any facts.</summary>
    [JsonPropertyName("baseline"), JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? Baseline { get; init; }

    /// <inheritdoc cref="WhyExplanation{TKey, TSegment}.Value"/>
    [JsonPropertyName("value")]
    public double Value { get; init; }

    /// <summary>The value without its rounding, where that is what the segments explain.</summary>
    [JsonPropertyName("unrounded"), JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? Unrounded { get; init; }

    /// <summary>The game whose values these are: <c>change</c>, <c>difference</c> or <c>rows</c>.</summary>
    [JsonPropertyName("game")]
    public required string Game { get; init; }

    /// <inheritdoc cref="WhyExplanation{TKey, TSegment}.IsExact"/>
    [JsonPropertyName("exact")]
    public bool Exact { get; init; }

    /// <inheritdoc cref="WhyExplanation{TKey, TSegment}.Notes"/>
    [JsonPropertyName("notes")]
    public required IReadOnlyList<string> Notes { get; init; }

    /// <summary>The names of the dimensions that were searched.</summary>
    [JsonPropertyName("dimensions")]
    public required IReadOnlyList<string> Dimensions { get; init; }

    /// <inheritdoc cref="WhyExplanation{TKey, TSegment}.Rest"/>
    [JsonPropertyName("rest")]
    public double Rest { get; init; }

    /// <summary>The rest with its interval, where it is an estimate.</summary>
    [JsonPropertyName("restEstimate"), JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public EstimateDocument? RestEstimate { get; init; }

    /// <inheritdoc cref="WhyExplanation{TKey, TSegment}.Drivers"/>
    [JsonPropertyName("drivers")]
    public required IReadOnlyList<SegmentDocument> Drivers { get; init; }

    /// <summary>Where dimensions were named, every combination of their values that is not worth 0.</summary>
    [JsonPropertyName("cells"), JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<SegmentDocument>? Cells { get; init; }

    /// <inheritdoc cref="WhyExplanation{TKey, TSegment}.Rows"/>
    [JsonPropertyName("rows")]
    public required IReadOnlyList<FactDocument> Rows { get; init; }
}

/// <summary>One segment's part in an answer or in its change, as plain data.</summary>
[JsonNumberHandling(JsonNumberHandling.AllowNamedFloatingPointLiterals)]
public sealed class SegmentDocument
{
    /// <summary>Its conditions by the name of their dimension: a value, or a range as <c>{"from": …, "to": …}</c>.</summary>
    [JsonPropertyName("segment")]
    public required IReadOnlyDictionary<string, JsonElement> Segment { get; init; }

    /// <summary>Its Shapley value.</summary>
    [JsonPropertyName("value")]
    public double Value { get; init; }

    /// <summary>For an estimate, its standard error.</summary>
    [JsonPropertyName("stdError"), JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? StdError { get; init; }

    /// <summary>For an estimate, the lower end of its confidence interval.</summary>
    [JsonPropertyName("low"), JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? Low { get; init; }

    /// <summary>For an estimate, the upper end of its confidence interval.</summary>
    [JsonPropertyName("high"), JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? High { get; init; }

    /// <inheritdoc cref="SegmentContribution{TSegment}.Rate"/>
    [JsonPropertyName("rate"), JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? Rate { get; init; }

    /// <inheritdoc cref="SegmentContribution{TSegment}.Mix"/>
    [JsonPropertyName("mix"), JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? Mix { get; init; }

    /// <inheritdoc cref="SegmentContribution{TSegment}.Before"/>
    [JsonPropertyName("before"), JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? Before { get; init; }

    /// <summary>In a comparison, the query's later value on these rows alone; null where it has none.</summary>
    [JsonPropertyName("after"), JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? After { get; init; }

    /// <summary>In a comparison of sums or quotients, how many fact rows it has in the earlier setting.</summary>
    [JsonPropertyName("rowsBefore"), JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public long? RowsBefore { get; init; }

    /// <summary>In a comparison of sums or quotients, how many fact rows it has in the later setting.</summary>
    [JsonPropertyName("rowsAfter"), JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public long? RowsAfter { get; init; }

    /// <summary>With one setting, how many fact rows it has.</summary>
    [JsonPropertyName("rows"), JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public long? Rows { get; init; }
}

/// <summary>One of the fact rows that matter most, as plain data.</summary>
[JsonNumberHandling(JsonNumberHandling.AllowNamedFloatingPointLiterals)]
public sealed class FactDocument
{
    /// <summary>Its id's columns by name.</summary>
    [JsonPropertyName("id")]
    public required IReadOnlyDictionary<string, JsonElement> Id { get; init; }

    /// <summary>The columns by which people know it.</summary>
    [JsonPropertyName("shown")]
    public required IReadOnlyDictionary<string, JsonElement> Shown { get; init; }

    /// <inheritdoc cref="FactRow.Value"/>
    [JsonPropertyName("value"), JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? Value { get; init; }

    /// <inheritdoc cref="SegmentDocument.StdError"/>
    [JsonPropertyName("stdError"), JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? StdError { get; init; }

    /// <inheritdoc cref="SegmentDocument.Low"/>
    [JsonPropertyName("low"), JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? Low { get; init; }

    /// <inheritdoc cref="SegmentDocument.High"/>
    [JsonPropertyName("high"), JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? High { get; init; }

    /// <inheritdoc cref="FactRow.Before"/>
    [JsonPropertyName("before"), JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? Before { get; init; }

    /// <inheritdoc cref="FactRow.After"/>
    [JsonPropertyName("after"), JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? After { get; init; }
}
