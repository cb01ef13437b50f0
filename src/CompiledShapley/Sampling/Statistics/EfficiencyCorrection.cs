namespace CompiledShapley.Sampling.Statistics;

/// <summary>
/// Shapley and Owen values add up to value − baseline, so the error of the estimates' sum is known. This hands it back to the
/// players in shares that are fixed before the samples that count are drawn. The error has mean 0, so no estimate is biased,
/// and the error that players have in common is gone.
/// </summary>
/// <param name="weights">In proportion to these, the uncertain players get their shares.</param>
internal sealed class EfficiencyCorrection(double[] weights)
{
    // A sum that is off by more than this many standard errors shows an event that the samples have missed.
    private const double ExplainedErrors = 2.5;

    // A pilot may miss an event that moves many players at once. The sum's error is then far larger than it seemed, and must
    // not land on the few players that the pilot found noisy. So among many players none gets more than this many even shares.
    private const double MaxEvenShares = 3;

    /// <summary>For players that share their coalitions: by the covariance with the sum, as a regression would, within bounds.</summary>
    /// <param name="pilot">Samples that are no part of the estimate.</param>
    /// <param name="isSpared">The players whose estimates will be far better than the pilot showed.</param>
    public static EfficiencyCorrection ByCovariance(PlayerStatistics pilot, Func<int, bool> isSpared)
    {
        var total = pilot.Replicates.Total();
        var weights = new double[pilot.Count];
        int[] players = [.. Enumerable.Range(0, pilot.Count).Where(each => pilot.IsUncertain(each) && !isSpared(each))];
        foreach (var player in players)
        {
            weights[player] = Math.Max(pilot.Replicates.Covariance(player, total), 0);
        }

        var sum = weights.Sum();
        foreach (var player in players)
        {
            weights[player] = sum > 0 ? Math.Min(weights[player] / sum, MaxEvenShares / players.Length) : 0;
        }

        var leftOver = Math.Max(1 - weights.Sum(), 0);
        foreach (var player in players)
        {
            weights[player] += leftOver / players.Length;
        }

        return new(weights);
    }

    /// <summary>Moves the sums by <paramref name="shortfall"/> in all, and their replicates to match.</summary>
    /// <returns>For each player, its standard error for the part of the shortfall that the samples' variance cannot explain.</returns>
    public double[] Apply(PlayerStatistics statistics, double shortfall)
    {
        int[] uncertain = [.. Enumerable.Range(0, statistics.Count).Where(statistics.IsUncertain)];
        var total = statistics.Replicates.Total();
        var totalReplicates = Array.ConvertAll(total, replicate => (float)replicate);
        var explained = ExplainedErrors * Math.Sqrt(total.Sum(replicate => replicate * replicate));
        var unexplained = Math.Max(Math.Abs(shortfall) - explained, 0);
        var weight = uncertain.Sum(player => weights[player]);
        var errors = new double[statistics.Count];
        foreach (var player in uncertain)
        {
            var evenShare = 1.0 / uncertain.Length;
            var share = weight > 0 && double.IsFinite(weight) ? weights[player] / weight : evenShare;
            statistics.Moments[player].Sum += share * shortfall;
            Replicates.AddTo(statistics.Replicates[player], totalReplicates, -share);

            // Nobody knows whose the missed event is: it may be that of the players who were given it, or anyone's.
            errors[player] = unexplained * (share + evenShare) / 2;
        }

        return errors;
    }
}
