namespace CompiledShapley.Sampling.Statistics;

/// <summary>Turns moments into an estimate with a confidence interval.</summary>
/// <param name="confidence">The intervals' level.</param>
/// <param name="scale">The power of two by which all sums were multiplied.</param>
internal sealed class ErrorBars(double confidence, double scale)
{
    /// <summary>With fewer samples, each of the smallest sizes of a large game gets too few to show its variance.</summary>
    public const int LeastReliableSamplesWithTails = 512;

    private const int LeastReliableSamples = 100;

    // An event that was hit once or twice may well be due twice more. The allowance fades as the hits become many.
    private const double FurtherHits = 2;
    private const double LeastDegreesOfFreedom = 2;

    // Keeps a scale and its inverse finite.
    private const int MaxExponent = 900;

    private readonly StudentT student = new(confidence);

    public double Scale => scale;

    /// <summary>A power of two that brings the game's values near 1, so that fourth powers stay within the range of a double.</summary>
    public static double ScaleFor(double value, double baseline) =>
        Math.Max(Math.Abs(value), Math.Abs(baseline)) is var size and not 0
            ? Math.ScaleB(1, -Math.Clamp(Math.ILogB(size), -MaxExponent, MaxExponent))
            : 1;

    public static bool HasEnoughSamples(Estimator estimator) =>
        estimator.Samples >= (estimator.HasTails ? LeastReliableSamplesWithTails : LeastReliableSamples);

    /// <param name="moments">The sum, and the variance that the samples show.</param>
    /// <param name="unseen">The variance for what they cannot show.</param>
    /// <param name="differences">How many independent differences the moments rest on.</param>
    public Estimate Of(in SampleMoments moments, double unseen, double differences)
    {
        var further = FurtherHits * Math.Min(1, FurtherHits / moments.Hits) * moments.VariancePerHit;
        var variance = moments.Variance + further + unseen;

        // As many degrees of freedom as there are differences that make up the variance. For normal ones that is on the safe side.
        var degrees = moments.Fourth > 0 ? variance * (variance / moments.Fourth) : double.PositiveInfinity;
        var (value, error) = (moments.Sum / scale, Math.Sqrt(variance) / scale);
        var reach = error * student.Quantile(Math.Max(LeastDegreesOfFreedom, Math.Min(degrees, differences)));
        return new(value, error, value - reach, value + reach);
    }
}
