using System.Collections.Concurrent;
using CompiledShapley.Exact.Integration;

namespace CompiledShapley.Exact.Quotients;

/// <summary>Chances in ascending order, and their weights in the mean over the index's distribution.</summary>
internal sealed record ChancePanel(PointBlock Chances, PointBlock Weights);

/// <summary>How many players there are in all, in the largest hierarchy and in the largest other group, and whether a hierarchy has an OR.</summary>
internal readonly record struct GroupSizes(int Players, int LargestHierarchy, bool HasOrs, int LargestFormula)
{
    public int Largest => Math.Max(LargestHierarchy, LargestFormula);
}

/// <summary>
/// The rule for the mean over x, for each t, in panels from x = 0 up. Among n players a rule for any polynomial takes 5√n
/// points. But a monotone transform falls like exp(−λ·xᵈ), with rows of d players, so one Gauss rule covers its whole fall,
/// wherever that is. Further panels, each some times as wide as the last, are needed only where large groups hold it up.
/// </summary>
internal sealed class ChancePanels(Semivalue semivalue, DivisorProfile divisor, GroupSizes sizes, Budget budget)
{
    // A Gauss rule of 32 points integrates exp(−λ·xᵈ) over [0, 1] to 15 digits up to this λ, by d.
    private static readonly double[] FallPerPanel = [64, 64, 56, 48, 32, 16];

    // The first panel ends at a power of this, so that several t share their panels.
    private const double Grain = 1.189207115002721;

    // A polynomial of degree k takes 5√k points, evenly in the angle asin √x. A panel's 32 have a third to spare for the rest.
    private const double PanelsPerRootOfDegree = 1 / 4.0;

    private readonly ConcurrentDictionary<(double, double), ChancePanel> made = new();
    private readonly Lazy<GaussRule> wholeRule = new(() =>
        GaussRule.Of(semivalue, GaussRule.PointsFor(sizes.Players, semivalue), budget).Sorted()
    );

    /// <summary>What making the rules costs.</summary>
    public double Steps => UsesWholeRule || semivalue != Semivalue.Shapley ? GaussRule.Steps(WholePoints) : 0;

    /// <summary>About how many panels one t takes before the transform is negligible.</summary>
    public double TypicalCount =>
        UsesWholeRule
            ? Math.Ceiling((double)WholePoints / PointBlock.Count)
            : 1
                + Math.Max(0, Math.Log(sizes.Largest / Fall, Growth))
                + (Math.Sqrt(sizes.LargestFormula) * PanelsPerRootOfDegree / 2);

    private int WholePoints => GaussRule.PointsFor(sizes.Players, semivalue);

    private bool UsesWholeRule => !divisor.IsMonotone || WholePoints <= PointBlock.Count;

    private double Fall => FallPerPanel[Math.Min(divisor.LongestRow, FallPerPanel.Length) - 1];

    // The longer the rows, the narrower the sector of the complex plane in which exp(−λ·xᵈ) stays small.
    private double Growth => Math.Pow(2, Math.Min(2, 5.0 / divisor.LongestRow));

    public IEnumerable<ChancePanel> At(double t) => UsesWholeRule ? WholePanels() : GrowingPanels(t);

    private static ChancePanel Panel(ReadOnlySpan<double> points, ReadOnlySpan<double> weights)
    {
        Span<double> chances = stackalloc double[PointBlock.Count];
        Span<double> padded = stackalloc double[PointBlock.Count];
        weights.CopyTo(padded);
        for (var i = 0; i < chances.Length; i++)
        {
            // The chance of absence is divided by.
            chances[i] = points.IsEmpty ? 0 : Math.Min(points[Math.Min(i, points.Length - 1)], Math.BitDecrement(1));
        }

        return new(PointBlock.Of(chances), PointBlock.Of(padded));
    }

    private IEnumerable<ChancePanel> WholePanels() =>
        wholeRule
            .Value.Points.Chunk(PointBlock.Count)
            .Zip(wholeRule.Value.Weights.Chunk(PointBlock.Count), (points, weights) => Panel(points, weights));

    private IEnumerable<ChancePanel> GrowingPanels(double t)
    {
        // Where a group's ancestors are present, its own transform falls sooner than that of all. Its chance of no row does at any t.
        var isFelt = sizes.HasOrs || sizes.LargestFormula > 0 || divisor.HasForbiddenRows;
        var innerRate = sizes.Largest * (isFelt ? 1 : Math.Min(1, t * divisor.LargestAmount));
        var high = 1.0;
        while (divisor.Fall(high, t) > Fall || high * innerRate > Fall)
        {
            high /= Grain;
        }

        var widestAngle = Math.PI / 2 / Math.Max(1, Math.Sqrt(sizes.LargestFormula) * PanelsPerRootOfDegree);
        for (var low = 0.0; low < 1; (low, high) = (high, high * Growth))
        {
            var angle = Math.Asin(Math.Sqrt(low)) + widestAngle;
            high = Math.Min(high, angle >= Math.PI / 2 ? 1 : Math.Pow(Math.Sin(angle), 2));
            yield return made.GetOrAdd((low, high), Between);
        }
    }

    private ChancePanel Between((double Low, double High) range)
    {
        var rule =
            semivalue == Semivalue.Shapley
                ? GaussRule.Of(semivalue, PointBlock.Count, budget).Sorted().Stretched(range.Low, range.High)
                : wholeRule.Value.Condensed(
                    range.Low,
                    range.High < 1 ? range.High : double.PositiveInfinity,
                    PointBlock.Count
                );
        return Panel(rule.Points, rule.Weights);
    }
}
