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
public sealed class FactRow
{
    private readonly LeadingRow row;

    internal FactRow(string id, string label, LeadingRow row) => (Id, Label, this.row) = (id, label, row);

    /// <summary>Its table and id, as in <c>sale:17</c>.</summary>
    public string Id { get; }

    /// <summary>The columns by which people know it.</summary>
    public string Label { get; }

    /// <summary>Its Shapley value; null in a comparison of anything but sums, where single rows have none.</summary>
    public double? Value => row.Value?.Value;

    /// <summary>In a comparison, its amount in the earlier setting; null if it does not count there.</summary>
    public double? Before => row.Before;

    /// <summary>In a comparison, its amount in the later setting; null if it does not count there.</summary>
    public double? After => row.After;

    /// <summary>The row and its value.</summary>
    public override string ToString() =>
        Value is null ? Id : string.Create(CultureInfo.InvariantCulture, $"{Id}: {Value:G10}");
}
