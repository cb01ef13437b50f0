using CompiledShapley.Why.Model;

namespace CompiledShapley.Why.Search;

/// <summary>A conjunction that stands out from the noise.</summary>
/// <param name="Conjunction">The conjunction.</param>
/// <param name="Excess">How far it is from what was expected.</param>
/// <param name="Z">The same in standard deviations of the measured noise, without a sign.</param>
internal sealed record Standout(Conjunction Conjunction, double Excess, double Z);

/// <summary>Finds the one conjunction that stands out most by one contrast, among the cells that are not yet taken.</summary>
internal sealed class SegmentFinder(SearchSpace space, Contrast contrast, ParallelOptions parallel)
{
    private const int MaxEdits = 6;

    // Below this many standard deviations, two sets of facts are taken to have moved alike.
    private const double Alike = 2.5;

    // Facts beside a conjunction belong to it if they stand out by this many, and add this share to its excess.
    private const double StandsOut = 3;
    private const double MinGain = 0.1;

    // Among conjunctions that stand out, each is ranked by its excess less this share of what noise could reach.
    private const double NoiseDiscount = 0.5;

    private const double NearlyAll = 0.95;

    private NoiseLevel noise = NoiseLevel.Independent;

    public Standout? Find()
    {
        var candidates = new BeamSearch(space, contrast, parallel).Run();

        // A true driver makes its neighbours look noisy, so the noise is measured without the first suspect.
        if (candidates.MaxBy(Score) is not { } suspect)
        {
            return null;
        }

        noise = NoiseLevel.Measure(space, contrast, suspect);
        var best = Refine(candidates.MaxBy(Score)!);
        var z = Math.Abs(contrast.OfDriver(best.Sums, space.Whole).Z) / noise.For(best, space);
        return z > space.Threshold(best.Ranges)
            ? new Standout(best, contrast.Of(best.Sums, space.Whole).Excess, z)
            : null;
    }

    /// <summary>The excess, discounted for noise; for a conjunction that does not stand out, how far it falls short, which is negative.</summary>
    private double Score(Conjunction candidate)
    {
        var (excess, z) = contrast.OfDriver(candidate.Sums, space.Whole);
        var (seen, needed) = (Math.Abs(z) / noise.For(candidate, space), space.Threshold(candidate.Ranges));
        return seen > needed ? Math.Abs(excess) * (1 - (NoiseDiscount * needed / seen)) : seen - needed;
    }

    /// <summary>Edits one condition at a time, until all that is inside moved alike and all that borders on it did not.</summary>
    private Conjunction Refine(Conjunction found)
    {
        for (var edits = 0; edits < MaxEdits; edits++)
        {
            parallel.CancellationToken.ThrowIfCancellationRequested();
            if ((Widened(found) ?? Narrowed(found)) is not { } edited)
            {
                break;
            }

            found = edited;
        }

        return found;
    }

    /// <summary>
    /// For the border between an inner and an outer conjunction: by how many standard deviations it falls short of the inner one, and
    /// by how many it goes beyond all that is outside.
    /// </summary>
    private (double ShortOfInner, double BeyondOutside) Border(in FactSums inner, in FactSums outer, Conjunction found)
    {
        var scale = Math.Sign(contrast.Of(found.Sums, space.Whole).Excess) / noise.For(found, space);
        var border = outer - inner;
        return border.Rows < 1e-9 * outer.Rows
            ? (0, 0)
            : (
                Math.Max(scale * contrast.Of(inner, outer).Z, -scale * contrast.Of(border, outer).Z),
                scale * contrast.Of(border, space.Whole - inner).Z
            );
    }

    /// <summary>Drops a condition that sets nothing apart, or stretches a range over neighbours that moved as it did.</summary>
    private Conjunction? Widened(Conjunction found)
    {
        var (best, bestGain) = ((Conjunction?)null, 0.0);
        void Consider(Conjunction wider, double credit)
        {
            var (shortOfInner, beyondOutside) = Border(found.Sums, wider.Sums, found);
            var gain = Signed(beyondOutside) - Signed(Math.Max(shortOfInner, 0)) + credit;
            gain =
                wider.Ranges.Length < found.Ranges.Length && IsNearlyAll(found.Sums, wider.Sums)
                    ? Math.Max(gain, credit)
                    : gain;
            gain = AddsMuch(found, wider) ? Math.Max(gain, Signed(beyondOutside) - Signed(StandsOut)) : gain;
            (best, bestGain) =
                gain > bestGain && !wider.Overlaps && (Score(wider) > 0 || Score(found) < 0)
                    ? (wider, gain)
                    : (best, bestGain);
        }

        foreach (var own in found.Ranges)
        {
            var others = Array.FindAll(found.Ranges, range => range != own);
            if (others.Length > 0)
            {
                Consider(space.Of(others), Alike * Alike);
            }

            space.Narrow(
                space.Axes[own.Axis].OrderedSlots > 0 ? space.CellsOf(others) : [],
                own.Axis,
                (SlotRange range, in FactSums sums, bool overlaps) =>
                {
                    if (range != own && range.First <= own.First && range.Last >= own.Last)
                    {
                        Consider(
                            new Conjunction(Conjunction.With(others, range), sums, overlaps),
                            2 * (space.Complexity(own) - space.Complexity(range))
                        );
                    }
                }
            );
        }

        return best;
    }

    /// <summary>Whether a wider conjunction accounts for clearly more, as where a cause hit all of it but some parts harder.</summary>
    private bool AddsMuch(Conjunction narrow, Conjunction wide)
    {
        var border = wide.Sums - narrow.Sums;
        return contrast.Of(border, space.Whole - narrow.Sums).Excess
                / contrast.Of(narrow.Sums, space.Whole - border).Excess
            > MinGain;
    }

    /// <summary>Whether a further condition leaves out too little to be worth a reader's while.</summary>
    private static bool IsNearlyAll(in FactSums part, in FactSums whole)
    {
        static double Volume(in FactSums sums) =>
            sums.Earlier.C + sums.Later.C is > 0 and var denominator ? denominator : sums.Rows;
        return Volume(part) > NearlyAll * Volume(whole);
    }

    /// <summary>Adds a condition, or shortens a range, where what that leaves out moved as the outside did.</summary>
    private Conjunction? Narrowed(Conjunction found)
    {
        var (cells, best, bestGain) = (space.CellsOf(found.Ranges), (Conjunction?)null, 0.0);
        for (var axis = 0; axis < space.Axes.Count; axis++)
        {
            var own = found.Ranges.Where(range => range.Axis == axis).Cast<SlotRange?>().FirstOrDefault();
            if (own is null && found.Ranges.Length == SearchSpace.MaxConditions)
            {
                continue;
            }

            space.Narrow(cells, axis, (SlotRange range, in FactSums sums, bool _) =>
            {
                if (own is { } old && (range.First < old.First || range.Last > old.Last || range == old))
                {
                    return;
                }

                var (shortOfInner, beyondOutside) = Border(sums, found.Sums, found);
                var price = own is { } wider
                    ? 1 + (2 * (space.Complexity(range) - space.Complexity(wider)))
                    : Math.Pow(SearchSpace.ThresholdOf(space.Complexity(range)), 2);
                var gain = Signed(shortOfInner) - Signed(Math.Max(beyondOutside, 0)) - price;
                var isIdle = own is null && IsNearlyAll(sums, found.Sums);
                if (gain > bestGain && !isIdle && beyondOutside * Math.Max(noise.For(found, space), 1) < Alike)
                {
                    (best, bestGain) = (new Conjunction(Conjunction.With(found.Ranges, range), sums, false), gain);
                }
            });
        }

        return best;
    }

    /// <summary>Twice the logarithm of the evidence that so many standard deviations give, for or against.</summary>
    private static double Signed(double z) => z * Math.Abs(z);
}
