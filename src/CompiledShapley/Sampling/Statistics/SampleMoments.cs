namespace CompiledShapley.Sampling.Statistics;

/// <summary>
/// One player's weighted sum of marginal contributions, and what is known of its error. Coalitions are drawn in pairs of
/// independent groups from the same strata, so the difference within a pair has mean 0 and the variance of the pair's sum.
/// </summary>
internal struct SampleMoments
{
    public double Sum;

    /// <summary>The sum of the squared differences: an unbiased estimate of the variance of <see cref="Sum"/>.</summary>
    public double Variance;

    /// <summary>The sum of their fourth powers, which shows whether a few of them make up the variance.</summary>
    public double Fourth;

    /// <summary>The largest difference between the unweighted contributions to two coalitions of one stratum.</summary>
    public double LargestDifference;

    /// <summary>How many equal differences would give these moments: 1 where a single rare event makes up the variance.</summary>
    public readonly double Hits => Fourth > 0 ? Variance * (Variance / Fourth) : 0;

    /// <summary>The variance that one of those differences brings.</summary>
    public readonly double VariancePerHit => Variance > 0 ? Fourth / Variance : 0;

    public void Add(in SampleMoments other, double weight)
    {
        var square = weight * weight;
        Sum += weight * other.Sum;
        Variance += square * other.Variance;
        Fourth += square * square * other.Fourth;
        LargestDifference = Math.Max(LargestDifference, other.LargestDifference);
    }
}
