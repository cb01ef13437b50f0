using CompiledShapley.Circuits;

namespace CompiledShapley;

/// <summary>How one answer's values came about.</summary>
public sealed record RunReport
{
    internal RunReport() { }

    /// <summary>The method that ran; never <see cref="ExplainMethod.Auto"/>.</summary>
    public ExplainMethod Method { get; internal init; }

    /// <summary>What ran and why, in words for people.</summary>
    public string Reason { get; internal init; } = "";

    /// <summary>Whether the values are exact, up to floating-point rounding.</summary>
    public bool IsExact => StopReason == StopReason.Exact;

    /// <summary>Why the work ended.</summary>
    public StopReason StopReason { get; internal init; }

    /// <summary>Where coalitions were evaluated; <see cref="EvaluatorKind.Auto"/> for a game of your own.</summary>
    public EvaluatorKind Evaluator { get; internal init; }

    /// <summary>The width of the vectors that the memory evaluator uses: 512, 256 or 128; 0 for another evaluator.</summary>
    public int VectorBits => Evaluator == EvaluatorKind.Memory ? CircuitGame.VectorBits : 0;

    /// <summary>The seed that repeats this run.</summary>
    public long Seed { get; internal init; }

    /// <summary>The most marginal contributions drawn for any player, cached or not.</summary>
    public long Samples { get; internal init; }

    /// <summary>How many coalitions were evaluated.</summary>
    public long Evaluations { get; internal init; }

    /// <summary>How many coalitions were found in the cache instead.</summary>
    public long CacheHits { get; internal init; }

    /// <summary>The time spent evaluating coalitions.</summary>
    public TimeSpan EvaluationTime { get; internal init; }

    /// <summary>False when there were too few samples for the intervals to keep their confidence level.</summary>
    public bool IntervalsAreReliable { get; internal init; } = true;

    /// <summary>
    /// The answer's value before its rounding, where the rows explain that: they then add up to this, less the baseline.
    /// Null where they explain the value itself. See <see cref="ExplainOptions.Rounding"/>.
    /// </summary>
    public double? Unrounded { get; internal init; }

    /// <summary>When the stored view that was read was last refreshed; null if the tables themselves were read.</summary>
    public DateTimeOffset? ViewRefreshedAt { get; internal init; }
}
