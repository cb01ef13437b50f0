namespace CompiledShapley.Sampling.Statistics;

/// <summary>
/// A row moves a ratio far more in a coalition of few rows than its size in the circuit says, and over a long join most rows are
/// never drawn into one. So where some players of a table show such events, this pools their variance for all of them.
/// </summary>
internal sealed class OutsizedEvents
{
    // An event that was hit more often than this counts for less, since other players' samples show the like too.
    private const double RareHits = 2;

    // Much of the peers' variance comes from events too rare to matter to a 95 % interval.
    private const double LikelyShare = 0.4;

    // Sizes within a factor of 4 are one class. Those below 2^−62 of the game's value, or above twice that value, are one too.
    private const int Classes = 32;

    private readonly (int Players, double Variance)[] classes = new (int, double)[Classes];
    private double variance;
    private double squaredSizes;

    /// <param name="moments">What a player's samples show.</param>
    /// <param name="largestHit">What the circuit says that one event can add to its estimate.</param>
    public void Add(in SampleMoments moments, double largestHit)
    {
        var square = largestHit * largestHit;
        var outsized = moments.VariancePerHit > square ? moments.Variance * Math.Min(1, RareHits / moments.Hits) : 0;
        ref var own = ref classes[ClassOf(largestHit)];
        own = (own.Players + 1, own.Variance + outsized);
        (variance, squaredSizes) = (variance + outsized, squaredSizes + square);
    }

    /// <summary>Part of the mean among the players of about that size. Those may be few, so it is at least that size's share of the table's.</summary>
    public double VarianceFor(double largestHit)
    {
        var own = classes[ClassOf(largestHit)];
        var share = squaredSizes > 0 ? largestHit * largestHit / squaredSizes : 0;
        return Math.Max(LikelyShare * own.Variance / own.Players, variance * share);
    }

    private static int ClassOf(double size) => (int)Math.Clamp(-(long)Math.ILogB(size) / 2, 0, Classes - 1);
}
