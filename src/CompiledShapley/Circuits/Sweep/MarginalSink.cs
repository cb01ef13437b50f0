namespace CompiledShapley.Circuits;

/// <summary>Receives what a <see cref="MarginalSweep"/> finds.</summary>
internal abstract class MarginalSink
{
    /// <summary>
    /// Takes v(S + player) − v(S − player) for up to 64 coalitions S of the batch, from position <paramref name="first"/> on.
    /// The span is valid during the call.
    /// </summary>
    public abstract void Add(int player, int first, ReadOnlySpan<double> marginals);
}
