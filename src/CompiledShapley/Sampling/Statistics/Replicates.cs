namespace CompiledShapley.Sampling.Statistics;

/// <summary>
/// For each player, the paired differences of <see cref="SampleMoments"/> added up in a few independent batches. Players that
/// share their coalitions share much of their error, and these keep that covariance: for any sum of players, add up their
/// replicates batch by batch, and the sum of the squares estimates the variance of the sum.
/// </summary>
/// <param name="players">How many players there are.</param>
/// <param name="width">How many batches there are.</param>
internal sealed class Replicates(int players, int width)
{
    // More batches give narrower intervals, but in a large game they are most of the sampler's memory.
    private const int MaxPlayersWithFullWidth = 1 << 16;
    private const int FullWidth = 32;

    private readonly float[] values = new float[checked(players * width)];

    public int Width => width;

    public Span<float> this[int player] => values.AsSpan(player * width, width);

    public static int WidthFor(int players) => players <= MaxPlayersWithFullWidth ? FullWidth : FullWidth / 2;

    public static void AddTo(Span<float> sum, ReadOnlySpan<float> terms, double weight)
    {
        for (var i = 0; i < terms.Length; i++)
        {
            sum[i] += (float)(weight * terms[i]);
        }
    }

    public static void AddTo(Span<double> sum, ReadOnlySpan<float> terms, double weight)
    {
        for (var i = 0; i < terms.Length; i++)
        {
            sum[i] += weight * terms[i];
        }
    }

    public void Add(Replicates other, double weight) => AddTo(values, other.values, weight);

    public void Clear() => Array.Clear(values);

    public double Variance(int player)
    {
        var variance = 0.0;
        foreach (double value in this[player])
        {
            variance += value * value;
        }

        return variance;
    }

    public double SumOfFourthPowers(int player)
    {
        var sum = 0.0;
        foreach (double value in this[player])
        {
            sum += value * value * value * value;
        }

        return sum;
    }

    /// <summary>The covariance of a player's estimate with a sum that has the given replicates.</summary>
    public double Covariance(int player, ReadOnlySpan<double> sum)
    {
        var own = this[player];
        var covariance = 0.0;
        for (var i = 0; i < own.Length; i++)
        {
            covariance += own[i] * sum[i];
        }

        return covariance;
    }

    /// <summary>The replicates of the sum of all players.</summary>
    public double[] Total()
    {
        var total = new double[width];
        for (var player = 0; player < players; player++)
        {
            AddTo(total, this[player], 1);
        }

        return total;
    }
}
