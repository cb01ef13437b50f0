using CompiledShapley.Sampling.Pruning;

namespace CompiledShapley.Sampling.Statistics;

/// <summary>What the estimators have found so far, by player, with symmetric players pooled. All numbers are in the run's scale.</summary>
internal sealed class PlayerStatistics
{
    private const double MostlyGone = 0.5;

    /// <param name="design">The players.</param>
    /// <param name="estimators">Where two of them estimate a player, the later one counts.</param>
    public PlayerStatistics(SamplingDesign design, IEnumerable<Estimator> estimators)
    {
        var count = design.FirstTwins.Length;
        Moments = new SampleMoments[count];
        Sources = new Estimator?[count];
        Replicates = new(count, Replicates.WidthFor(count));
        OwnReplicateVariances = new double[count];
        foreach (var estimator in estimators)
        {
            foreach (var player in estimator.Targets)
            {
                (Moments[player], Sources[player]) = (estimator[player], estimator);
                estimator.CopyReplicates(player, Replicates[player]);
                OwnReplicateVariances[player] = Replicates.Variance(player);
            }
        }

        PoolTwins(design.FirstTwins);
    }

    public SampleMoments[] Moments { get; }

    /// <summary>Each player's estimator; null for one that provably is worth 0.</summary>
    public Estimator?[] Sources { get; }

    public Replicates Replicates { get; }

    /// <summary>
    /// The variance that each player's replicates showed before they were pooled or corrected. It is a coarser estimate of
    /// <see cref="SampleMoments.Variance"/>, and tells by what factor those steps have changed it.
    /// </summary>
    public double[] OwnReplicateVariances { get; }

    public int Count => Moments.Length;

    public bool IsUncertain(int player) => Sources[player] is { IsExact: false };

    /// <summary>
    /// Lowers each player's variance as far as pooling and correcting have lowered that of its replicates. Where most of it is
    /// gone, only the replicates know the shape of what is left.
    /// </summary>
    public void FollowReplicates()
    {
        for (var player = 0; player < Count; player++)
        {
            if (Replicates.Variance(player) / OwnReplicateVariances[player] is < 1 and var kept)
            {
                ref var moments = ref Moments[player];
                var toOwn = moments.Variance / OwnReplicateVariances[player];
                moments.Variance *= kept;
                moments.Fourth =
                    kept < MostlyGone
                        ? Replicates.SumOfFourthPowers(player) * toOwn * toOwn
                        : moments.Fourth * kept * kept;
            }
        }
    }

    /// <summary>Gives twins one estimate: the mean of those that were estimated.</summary>
    private void PoolTwins(int[] firstTwins)
    {
        var pooled = new Dictionary<int, int>();
        for (var player = 0; player < Count; player++)
        {
            if (firstTwins[player] is var first && first != player && Sources[player] is not null)
            {
                pooled[first] = pooled.GetValueOrDefault(first, 1) + 1;
                Moments[first].Add(Moments[player], 1);
                OwnReplicateVariances[first] += OwnReplicateVariances[player];
                Replicates.AddTo(Replicates[first], Replicates[player], 1);
            }
        }

        foreach (var (first, count) in pooled)
        {
            // The moments become those of a typical twin, and the replicates those of the twins' mean.
            ref var moments = ref Moments[first];
            moments.Sum /= count;
            moments.Variance /= count;
            moments.Fourth /= count;
            OwnReplicateVariances[first] /= count;
            foreach (ref var replicate in Replicates[first])
            {
                replicate /= count;
            }
        }

        for (var player = 0; player < Count; player++)
        {
            if (firstTwins[player] is var first and not SymmetricPlayers.Dummy && first != player)
            {
                (Moments[player], Sources[player]) = (Moments[first], Sources[first]);
                OwnReplicateVariances[player] = OwnReplicateVariances[first];
                Replicates[first].CopyTo(Replicates[player]);
            }
        }
    }
}
