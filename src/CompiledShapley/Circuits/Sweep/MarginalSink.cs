namespace CompiledShapley.Circuits;

/// <summary>Receives what a <see cref="MarginalSweep"/> finds.</summary>
internal abstract class MarginalSink
{
    /// <summary>Takes v(S + player) − v(S − player) for each coalition S of the batch. The span is valid during the call.</summary>
    public abstract void Add(int player, ReadOnlySpan<double> marginals);
}
