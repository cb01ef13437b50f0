using System.Diagnostics;
using CompiledShapley.Sampling.Drawing;
using CompiledShapley.Sampling.Statistics;

namespace CompiledShapley.Sampling.Marginals;

/// <summary>Turns coalitions into marginal contributions, v(S + player) − v(S − player). Each thread has its own.</summary>
internal abstract class MarginalSource
{
    public long Evaluations { get; protected set; }

    public long CacheHits { get; protected set; }

    public TimeSpan EvaluationTime { get; private set; }

    /// <summary>The magnitude of the largest contribution, where no circuit tells how large one can be.</summary>
    public double Largest { get; protected set; }

    /// <summary>Gives the accumulator each target's contributions to a batch. False if the clock ended the work first.</summary>
    public abstract ValueTask<bool> MeasureAsync(
        Lanes lanes,
        int[] targets,
        MarginalAccumulator accumulator,
        Clock clock
    );

    protected TimeSpan CountTimeSince(long timestamp)
    {
        var time = Stopwatch.GetElapsedTime(timestamp);
        EvaluationTime += time;
        return time;
    }
}
