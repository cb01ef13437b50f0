namespace CompiledShapley.Sampling.Statistics;

/// <summary>Where each of an estimator's targets is kept in its arrays.</summary>
/// <param name="targets">The targets, in order.</param>
/// <param name="areFew">Whether they are a few scattered players, rather than most of those from the first to the last.</param>
internal readonly struct TargetSlots(int[] targets, bool areFew)
{
    private readonly int first = targets[0];

    public int Count { get; } = areFew ? targets.Length : targets[^1] - targets[0] + 1;

    /// <summary>Negative, or not below <see cref="Count"/>, for a player that has no slot.</summary>
    public int Of(int player) => areFew ? targets.AsSpan().BinarySearch(player) : player - first;
}
