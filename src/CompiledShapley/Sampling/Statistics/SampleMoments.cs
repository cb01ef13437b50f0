namespace CompiledShapley.Sampling.Statistics;

/// <summary>One player's weighted sum of marginal contributions, and what the differences between paired groups say of its error.</summary>
internal struct SampleMoments
{
    public double Sum;

    /// <summary>The sum of the squared differences: an unbiased estimate of the variance of <see cref="Sum"/>.</summary>
    public double Variance;

    /// <summary>The sum of their fourth powers, which shows whether a few of them make up the variance.</summary>
    public double Fourth;

    public void Add(in SampleMoments other, double weight)
    {
        var square = weight * weight;
        Sum += weight * other.Sum;
        Variance += square * other.Variance;
        Fourth += square * square * other.Fourth;
    }
}
