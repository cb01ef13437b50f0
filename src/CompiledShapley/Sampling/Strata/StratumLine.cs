using CompiledShapley.Sampling.Drawing;

namespace CompiledShapley.Sampling.Strata;

/// <summary>
/// The strata of a space, as stretches of the line of <see cref="CountVectors"/>. A likely count vector is a stratum of its
/// own, and the others share quantile bins, so their number follows the budget rather than the game.
/// </summary>
internal sealed class StratumLine
{
    private const int MaxQuantiles = 512;
    private const int MaxPlayersWithoutTails = 64;

    // In a large game a ratio or an EXISTS is decided in the smallest coalitions, and an AND of many in the largest.
    // Each doubling of the distance from either end therefore gets an equal part of this share, besides its probability.
    private const double TailShare = 0.4;

    private readonly double[] cuts;
    private readonly double nearestToEnd;

    public StratumLine(CoalitionSpace space, MethodTraits traits, PowerIndex index, long budget)
    {
        HasTails =
            traits.IsStratified
            && space.Bins is null
            && index.Kind != IndexKind.Banzhaf
            && space.Players.Length > MaxPlayersWithoutTails;
        nearestToEnd = HasTails ? 1.0 / (space.Players.Length + 1) : 0;
        var quantiles = traits.IsStratified ? (int)Math.Clamp(budget / 4, 1, MaxQuantiles) : 1;
        var positions = Enumerable.Range(1, quantiles - 1).Select(i => (double)i / quantiles).ToList();
        for (var distance = nearestToEnd; distance is > 0 and < 0.125; distance *= Math.Sqrt(2))
        {
            positions.AddRange(distance, 1 - distance);
        }

        positions.Sort();
        var (vectors, random) = (new CountVectors(), new RandomBits());
        vectors.Enter(space);
        List<double> found = [0];
        foreach (var position in positions)
        {
            vectors.MoveTo(position, random);
            Cut(found, vectors.Start);
            if (vectors.End - vectors.Start >= 0.5 / quantiles)
            {
                Cut(found, vectors.End);
            }
        }

        cuts = [.. found, 1];
    }

    /// <summary>Whether the smallest and largest coalitions get more samples than their probability asks for.</summary>
    public bool HasTails { get; }

    public int Count => cuts.Length - 1;

    public double Start(int stratum) => cuts[stratum];

    /// <summary>The stratum at a position, looking from an earlier stratum on.</summary>
    public int StratumAt(double position, int from)
    {
        while (from + 1 < Count && cuts[from + 1] <= position)
        {
            from++;
        }

        return from;
    }

    /// <summary>The share of the samples that a stretch gets while nothing is known about its variance.</summary>
    public double PriorShare(double from, double to)
    {
        double LogOdds(double position) => Math.Log((position + nearestToEnd) / (1 - position + nearestToEnd));
        return !HasTails
            ? to - from
            : ((1 - TailShare) * (to - from)) + (TailShare * (LogOdds(to) - LogOdds(from)) / (2 * LogOdds(1)));
    }

    /// <summary>Adds a cut, unless only rounding sets it apart from its neighbours.</summary>
    private static void Cut(List<double> cuts, double position)
    {
        const double Rounding = 1e-13;
        if (position > cuts[^1] + Rounding && position < 1 - Rounding)
        {
            cuts.Add(position);
        }
    }
}
