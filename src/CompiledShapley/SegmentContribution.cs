using System.Globalization;
using CompiledShapley.Why.Model;

namespace CompiledShapley;

/// <summary>How much of an answer, or of its change, one segment of the facts accounts for.</summary>
/// <typeparam name="TSegment">The query's segments.</typeparam>
public sealed class SegmentContribution<TSegment>
    where TSegment : FactSegment
{
    private readonly SegmentResult result;

    internal SegmentContribution(TSegment segment, SegmentResult result) => (Segment, this.result) = (segment, result);

    /// <summary>Which fact rows these are.</summary>
    public TSegment Segment { get; }

    /// <summary>Their Shapley value.</summary>
    public double Value => result.Value.Value;

    /// <summary>That value with its standard error and interval.</summary>
    public Estimate Estimate => result.Value;

    /// <summary>In the change of a quotient, the part of the value that comes from the segment's own quotient.</summary>
    public double? Rate => result.Rate;

    /// <summary>In the change of a quotient, the part that comes from the segment's weight.</summary>
    public double? Mix => result.Mix;

    /// <summary>In a comparison, the query's earlier value on these rows alone; null where it has none.</summary>
    public double? Before => result.Before;

    /// <summary>The query's later value on these rows alone; null where it has none.</summary>
    public double? After => result.After;

    /// <summary>The segment and its value.</summary>
    public override string ToString() => string.Create(CultureInfo.InvariantCulture, $"{Segment}: {Value:G10}");
}

/// <summary>One of the fact rows that matter most.</summary>
/// <param name="Id">Its table and id, as in <c>sale:17</c>.</param>
/// <param name="Label">The columns by which people know it.</param>
/// <param name="Value">Its Shapley value; null in a comparison of anything but sums, where single rows have none.</param>
/// <param name="Before">In a comparison, its amount in the earlier setting; null if it does not count there.</param>
/// <param name="After">In a comparison, its amount in the later setting.</param>
public sealed record FactRow(string Id, string Label, double? Value, double? Before, double? After);
