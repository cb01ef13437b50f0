using CompiledShapley.Why.Model;

namespace CompiledShapley.Why.Games;

/// <summary>A solved game over groups of facts.</summary>
/// <param name="Start">The value of the empty coalition: the earlier value, or with one setting the baseline.</param>
/// <param name="End">The later value.</param>
/// <param name="Groups">The groups' values. Their segments are for the caller to fill in.</param>
internal sealed record Valuation(double Start, double End, IReadOnlyList<SegmentResult> Groups)
{
    /// <summary>What the parameters are worth where no fact row is in scope.</summary>
    public Estimate Setting { get; init; }

    /// <summary>The later value without its rounding for display, if that is what the groups explain.</summary>
    public double? Unrounded { get; init; }

    public bool IsExact { get; init; } = true;

    /// <summary>What a reader must know about these values.</summary>
    public string? Note { get; init; }

    /// <summary>The groups with their segments. A group beyond those is the rest.</summary>
    public Valuation Named(IReadOnlyList<Segment> segments) =>
        this with
        {
            Groups =
            [
                .. Groups.Select((group, i) => i < segments.Count ? group with { Segment = segments[i] } : group),
            ],
        };
}

/// <summary>One way to find what segments of one answer's facts are worth.</summary>
internal abstract class SegmentValuer
{
    /// <summary>Up to this many players, every coalition is evaluated rather than anything estimated or left out.</summary>
    public const int AlwaysEnumerated = 12;

    /// <summary>Whether a valuation asks nothing of the database.</summary>
    public abstract bool IsInMemory { get; }

    /// <summary>The values of some segments, of which a fact counts in the first that it lies in, and last that of the rest.</summary>
    public abstract Task<Valuation> SegmentsAsync(IReadOnlyList<Segment> segments, CancellationToken cancellationToken);

    /// <summary>The values of all combinations of the dimensions.</summary>
    public abstract Task<Valuation> CellsAsync(CancellationToken cancellationToken);
}
