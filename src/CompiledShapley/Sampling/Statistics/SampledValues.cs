namespace CompiledShapley.Sampling.Statistics;

/// <summary>Every player's estimate, and what it takes to give any sum of them an interval of its own.</summary>
internal sealed class SampledValues : CorrelatedEstimates
{
    private readonly Estimate[] estimates;
    private readonly Replicates replicates;
    private readonly double[] unseen;
    private readonly double[]? unexplained;
    private readonly ErrorBars errorBars;
    private readonly PartialSum all;

    /// <param name="statistics">The sums and replicates, corrected if the index adds up.</param>
    /// <param name="unseen">Each player's variance for events that no sample hit.</param>
    /// <param name="unexplained">What <see cref="EfficiencyCorrection.Apply"/> gave; null if it did not run.</param>
    /// <param name="errorBars">The confidence level and the scale.</param>
    public SampledValues(PlayerStatistics statistics, double[] unseen, double[]? unexplained, ErrorBars errorBars)
    {
        (replicates, this.unseen, this.unexplained, this.errorBars) = (
            statistics.Replicates,
            unseen,
            unexplained,
            errorBars
        );
        estimates = new Estimate[statistics.Count];
        all = new(replicates.Width);
        for (var player = 0; player < estimates.Length; player++)
        {
            estimates[player] = statistics.IsUncertain(player)
                ? EstimateOf(statistics, player)
                : Estimate.Exact(statistics.Moments[player].Sum / errorBars.Scale);
            Add(all, player, 1);
        }
    }

    public override int Count => estimates.Length;

    public override Estimate this[int index] => estimates[index];

    public override Estimate Sum(IEnumerable<int> players)
    {
        var (sum, count, last) = (new PartialSum(replicates.Width), 0, 0);
        foreach (var player in players)
        {
            Add(sum, player, 1);
            (count, last) = (count + 1, player);
        }

        return count == 1 ? estimates[last] : EstimateOf(sum);
    }

    public override Estimate[] Remainders(IReadOnlyList<int> leaders)
    {
        var rest = all.Copy();
        var remainders = new Estimate[leaders.Count];
        for (var i = 0; i < remainders.Length; i++)
        {
            Add(rest, leaders[i], -1);
            remainders[i] = EstimateOf(rest);
        }

        return remainders;
    }

    /// <summary>The player's own moments, and what its share of the correction has added to them.</summary>
    private Estimate EstimateOf(PlayerStatistics statistics, int player)
    {
        var moments = statistics.Moments[player];
        var (before, after) = (statistics.OwnReplicateVariances[player], replicates.Variance(player));
        var kept = after < before ? after / before : 1;
        var added = Math.Max(after - before, 0);

        // The more of the variance is known from the replicates alone, the fewer differences it rests on.
        var fromReplicates = added > 0 ? added / (added + moments.Variance) : 1 - kept;
        var differences = Math.Min(
            statistics.Sources[player]!.Pairs,
            replicates.Width / (fromReplicates * fromReplicates)
        );
        return errorBars.Of(moments, added + unseen[player] + Math.Pow(unexplained?[player] ?? 0, 2), differences);
    }

    private Estimate EstimateOf(PartialSum sum)
    {
        var addsUp = unexplained is not null;
        if (sum.Uncertain == 0 || (addsUp && sum.Uncertain == all.Uncertain))
        {
            return Estimate.Exact(sum.Value);
        }

        var moments = new SampleMoments { Sum = sum.Value * errorBars.Scale };
        foreach (var replicate in sum.Replicates)
        {
            moments.Variance += replicate * replicate;
            moments.Fourth += Math.Pow(replicate, 4);
        }

        // Where the total is known, a sum is known as well as the sum of all other players is.
        double Smaller(double own, double total) => Math.Max(0, addsUp ? Math.Min(own, total - own) : own);
        var missed = Smaller(sum.Unseen, all.Unseen) + Math.Pow(Smaller(sum.Unexplained, all.Unexplained), 2);
        return errorBars.Of(moments, missed, replicates.Width);
    }

    private void Add(PartialSum sum, int player, int sign)
    {
        sum.Value += sign * estimates[player].Value;
        sum.Unseen += sign * unseen[player];
        sum.Unexplained += sign * (unexplained?[player] ?? 0);
        sum.Uncertain += estimates[player].StdError > 0 ? sign : 0;
        Replicates.AddTo(sum.Replicates, replicates[player], sign);
    }

    /// <summary>Some players' values, replicates and allowances, added up, and how many of the players are not known exactly.</summary>
    private sealed class PartialSum(int width)
    {
        public double[] Replicates { get; private set; } = new double[width];

        public double Value { get; set; }

        public double Unseen { get; set; }

        public double Unexplained { get; set; }

        public int Uncertain { get; set; }

        public PartialSum Copy()
        {
            var copy = (PartialSum)MemberwiseClone();
            copy.Replicates = [.. Replicates];
            return copy;
        }
    }
}
