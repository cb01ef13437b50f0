using System.ComponentModel;
using System.Globalization;
using CompiledShapley.CodeGeneration;
using CompiledShapley.Data;
using CompiledShapley.Why.Model;

namespace CompiledShapley;

/// <summary>What a segment asks of one dimension: one value, or a range of them.</summary>
/// <typeparam name="T">The dimension's type, which can be null.</typeparam>
public sealed class DimensionCondition<T>
{
    internal DimensionCondition(bool isRange, T value, T from, T to) =>
        (IsRange, Value, From, To) = (isRange, value, from, to);

    /// <summary>Whether it is a range.</summary>
    public bool IsRange { get; }

    /// <summary>The one value; null for NULL, and for a range.</summary>
    public T Value { get; }

    /// <summary>The least value of a range; null where it has no lower end.</summary>
    public T From { get; }

    /// <summary>The first value above a range; null where it has no upper end.</summary>
    public T To { get; }

    /// <summary>The value, or the range as <c>[from, to)</c>.</summary>
    public override string ToString() =>
        IsRange
            ? string.Create(CultureInfo.InvariantCulture, $"[{From}, {To})")
            : string.Create(CultureInfo.InvariantCulture, $"{Value}");
}

/// <summary>The fact rows that meet some conditions. A query's generated <c>Segment</c> adds a typed property for each dimension.</summary>
public class FactSegment
{
    private readonly SegmentSource source;

    /// <summary>For generated code.</summary>
    /// <param name="source">The conditions.</param>
    [EditorBrowsable(EditorBrowsableState.Never)]
    protected internal FactSegment(SegmentSource source)
    {
        ArgumentNullException.ThrowIfNull(source);
        this.source = source;
    }

    /// <summary>The conditions by the name of their dimension, such as <c>customer.region</c>, with values as text.</summary>
    public IReadOnlyDictionary<string, DimensionCondition<string?>> Conditions =>
        source.Segment.Conditions.ToDictionary(
            condition => condition.Name,
            condition => Read(condition, value => value.ToText())
        );

    /// <summary>Whether it is no rows, but stands for the uses of a parameter outside the facts, such as in HAVING.</summary>
    public bool IsParameter => source.Segment.IsSetting;

    /// <summary>The conditions in words, as in <c>customer.region = east, sale.qty ≥ 4</c>.</summary>
    public override string ToString() => source.Segment.ToString();

    /// <summary>For generated code: the condition on one dimension, if there is one.</summary>
    /// <typeparam name="T">The dimension's type, which can be null.</typeparam>
    /// <param name="dimension">Its position.</param>
    /// <param name="read">Reads one of its values, from the first column.</param>
    [EditorBrowsable(EditorBrowsableState.Never)]
    protected DimensionCondition<T?>? GetCondition<T>(int dimension, Func<ValueReader, T> read)
    {
        ColumnShape[] column = [source.Plan.Attributes[dimension].Column];
        return source.Segment.Conditions.FirstOrDefault(condition => condition.Attribute == dimension) is { } found
            ? Read(found, value => value.IsNull ? default : read(ValueReader.OfKey(column, [value])))
            : null;
    }

    private static DimensionCondition<T?> Read<T>(SegmentCondition condition, Func<Datum, T?> read) =>
        condition is RangeCondition range
            ? new(isRange: true, default, read(range.From), read(range.To))
            : new(isRange: false, read(((ValueCondition)condition).Value), default, default);
}
