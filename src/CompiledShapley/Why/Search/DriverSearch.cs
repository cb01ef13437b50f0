using CompiledShapley.Why.Model;

namespace CompiledShapley.Why.Search;

/// <summary>Finds the drivers: it takes out the segment that stands out most, and searches again in what is left.</summary>
internal sealed class DriverSearch(CellTable table, IReadOnlyList<Axis> axes, Measure measure, bool compares)
{
    private const int MaxDrivers = 5;

    // A segment that stands out is still no driver if it is small beside the first, or beside the change itself.
    private const double MinShareOfFirst = 0.35;
    private const double MinShareOfChange = 0.03;

    // A shift of mix matters only if the segment's quotient differs from the others', and the shift explains much.
    private const double MinShareOfMix = 0.4;
    private const double DifferentRates = 3;

    private readonly SearchSpace space = new(table, axes);

    /// <summary>The disjoint segments that account for the change, or for the value, the most important first.</summary>
    public List<Segment> Run(ParallelOptions parallel)
    {
        var (found, whole) = (new List<(Segment Segment, double Effect)>(), space.Whole);
        var isQuotient = compares && measure.IsQuotient && whole is { Earlier.C: > 0, Later.C: > 0 };
        var change = isQuotient
            ? (whole.Later.Quotient - whole.Earlier.Quotient) * whole.Later.C
            : whole.Later.A - whole.Earlier.A;
        var contrast = Contrast(isQuotient);
        for (var (round, largest) = (0, 0.0); round < MaxDrivers && space.Whole.Rows > 0; round++)
        {
            var next = new SegmentFinder(space, contrast, parallel).Find();
            next = isQuotient ? ShiftOfMix(next, change, parallel) ?? next : next;
            if (next is null || Effect(next) < Math.Max(MinShareOfFirst * largest, MinShareOfChange * Math.Abs(change)))
            {
                break;
            }

            largest = Math.Max(largest, Effect(next));
            if (!compares || isQuotient || HasMoved(next))
            {
                found.Add((space.SegmentOf(next.Conjunction), Effect(next)));
            }

            space.Take(next.Conjunction);
        }

        var least = MinShareOfFirst * found.Select(driver => driver.Effect).DefaultIfEmpty().Max();
        return
        [
            .. found
                .Where(driver => driver.Effect >= least)
                .OrderByDescending(driver => driver.Effect)
                .Select(driver => driver.Segment),
        ];
    }

    /// <summary>The way in which segments are held against the whole.</summary>
    public Contrast Contrast(bool isQuotient) =>
        !compares ? new ShareContrast()
        : isQuotient ? new RateContrast(TrialsPerUnit())
        : new GrowthContrast(ofDenominators: false);

    /// <summary>A sum that stood still while all else moved stands out, but accounts for nothing.</summary>
    private static bool HasMoved(Standout found) =>
        Math.Abs(found.Conjunction.Sums.Later.A - found.Conjunction.Sums.Earlier.A)
        >= MinShareOfFirst * Math.Abs(found.Excess);

    /// <summary>The excess over what the other facts alone would lead one to expect, rather than the whole, which holds the segment too.</summary>
    private double Effect(Standout found) =>
        Math.Abs(found.Excess)
        / (compares ? Math.Max(1 - (found.Conjunction.Sums.Rows / space.Whole.Rows), MinShareOfFirst) : 1);

    /// <summary>If every cell counts whole events among whole trials, the events that 1 of the numerator stands for.</summary>
    private double? TrialsPerUnit()
    {
        var unit = 1 / measure.Terms.Max(term => Math.Abs(term.Above));
        static bool IsWhole(double number) => Math.Abs(number - Math.Round(number)) < 1e-6;
        bool Counts(SideSums side, double scale) =>
            side.A >= 0 && side.A * scale <= side.C + 1e-6 && IsWhole(side.A * scale) && IsWhole(side.C);
        return Array
            .ConvertAll([unit, unit / 100], scale => (double?)scale)
            .FirstOrDefault(scale =>
                table.Sums.TrueForAll(cell => Counts(cell.Earlier, scale!.Value) && Counts(cell.Later, scale.Value))
            );
    }

    /// <summary>The segment whose share of the denominator shifted, if that says more than the best change of a rate.</summary>
    private Standout? ShiftOfMix(Standout? byRate, double change, ParallelOptions parallel)
    {
        if (new SegmentFinder(space, new GrowthContrast(ofDenominators: true), parallel).Find() is not { } shifted)
        {
            return null;
        }

        var (own, others) = (shifted.Conjunction.Sums.Pooled, (space.Whole - shifted.Conjunction.Sums).Pooled);
        var scatter = (own.SquaresAround(own.Quotient) + others.SquaresAround(others.Quotient)) / (own.CC + others.CC);
        var error = Math.Sqrt(scatter * ((own.CC / (own.C * own.C)) + (others.CC / (others.C * others.C))));
        var gap = own.Quotient - others.Quotient;
        var byMix = shifted with { Excess = shifted.Excess * gap };
        var beatsRate =
            byRate is null || (shifted.Z > byRate.Z && Math.Abs(byMix.Excess) > Math.Abs(byRate.Excess) / 2);
        return
            Math.Abs(gap) > DifferentRates * error
            && Math.Abs(byMix.Excess) >= MinShareOfMix * Math.Abs(change)
            && beatsRate
            ? byMix
            : null;
    }
}
