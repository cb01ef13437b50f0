using CompiledShapley.Why.Model;

namespace CompiledShapley.Why.Search;

/// <summary>How a segment differs from what the facts around it would lead one to expect.</summary>
/// <param name="Excess">By how much, in the units of the measure's numerator.</param>
/// <param name="Z">The same in standard deviations, if rows were independent.</param>
internal readonly record struct Departure(double Excess, double Z);

/// <summary>A way in which a segment can stand out.</summary>
internal abstract class Contrast
{
    // Sums that differ by less than this share have only been added in another order.
    protected const double RoundingNoise = 1e-9;

    // With fewer rows, a segment's departure says little about how noisy the data is.
    protected const int EnoughRows = 10;

    /// <summary>Whether most segments are expected not to stand out, so that they show how much noise there is.</summary>
    public virtual bool MeasuresNoise => true;

    /// <summary>How a part differs from the whole that it is in.</summary>
    public abstract Departure Of(in FactSums part, in FactSums whole);

    /// <summary>The same for a would-be driver, which must itself have moved: it is not enough that the others did.</summary>
    public virtual Departure OfDriver(in FactSums part, in FactSums whole) => Of(part, whole);

    public virtual bool IsInformative(in FactSums part) => part.Rows >= EnoughRows;
}

/// <summary>A sum that grew or shrank otherwise than the whole did. Its noise is that of rows that arrive at random.</summary>
/// <param name="ofDenominators">Whether the sum is that of a quotient's denominators, whose shares are its mix.</param>
internal sealed class GrowthContrast(bool ofDenominators) : Contrast
{
    // A segment that merely lagged must stand out more, or the other half of any two would tie with the half that moved.
    private const double LaggardWeight = 0.6;

    public override Departure Of(in FactSums part, in FactSums whole)
    {
        var (was, now, allWas, allNow) = (
            Total(part.Earlier),
            Total(part.Later),
            Total(whole.Earlier),
            Total(whole.Later)
        );
        var (squaresWas, squaresNow) = (Squares(part.Earlier), Squares(part.Later));
        var (allSquaresWas, allSquaresNow) = (Squares(whole.Earlier), Squares(whole.Later));

        // A balance that is small beside its amounts has no meaningful growth. Its change is then expected to spread over the rows.
        var grows =
            allWas * allNow > 0 && allWas * allWas >= allSquaresWas * 0.999 && allNow * allNow >= allSquaresNow * 0.999;
        var growth = grows ? allNow / allWas : 1;
        var share = grows ? was / allWas : part.Rows / whole.Rows;
        var excess = now - was - (share * (allNow - allWas));
        if (
            !(Math.Abs(excess) > RoundingNoise * (Math.Abs(was) + Math.Abs(now)))
            || whole.Rows - part.Rows < RoundingNoise * whole.Rows
        )
        {
            return default;
        }

        // Each setting's squares tell the noise; so do both pooled, which holds up where one setting has few rows.
        var rowGrowth = whole.Earlier.Rows > 0 && whole.Later.Rows > 0 ? whole.Later.Rows / whole.Earlier.Rows : 1;
        double Variance(double earlier, double later) =>
            Math.Max(
                later + (growth * growth * earlier),
                (rowGrowth * later) + (growth * growth * earlier / rowGrowth)
            );
        var variance =
            ((1 - share) * (1 - share) * Variance(squaresWas, squaresNow))
            + (share * share * Variance(allSquaresWas - squaresWas, allSquaresNow - squaresNow));
        return variance > 0 ? new Departure(excess, excess / Math.Sqrt(variance)) : default;
    }

    public override Departure OfDriver(in FactSums part, in FactSums whole)
    {
        var departure = Of(part, whole);
        var (change, allChange) = (Total(part.Later) - Total(part.Earlier), Total(whole.Later) - Total(whole.Earlier));
        var lags =
            departure.Excess * allChange < 0 && change * Math.Sign(departure.Excess) < Math.Abs(departure.Excess) / 2;
        return lags ? departure with { Excess = departure.Excess * LaggardWeight } : departure;
    }

    private double Total(in SideSums side) => ofDenominators ? side.C : side.A;

    private double Squares(in SideSums side) => ofDenominators ? side.CC : side.AA;
}

/// <summary>A quotient that moved otherwise than the others did, whether one takes their move for a step or for a factor.</summary>
/// <param name="trialsPerUnit">Where the quotient counts events among trials, the events that 1 of its numerator stands for; else null.</param>
internal sealed class RateContrast(double? trialsPerUnit) : Contrast
{
    private const double MaxGrowthOfNoise = 5;
    private const int EnoughEvents = 5;

    public override Departure Of(in FactSums part, in FactSums whole) => Of(part, whole, mustMove: false);

    public override Departure OfDriver(in FactSums part, in FactSums whole) => Of(part, whole, mustMove: true);

    public override bool IsInformative(in FactSums part)
    {
        var (events, trials) = ((part.Earlier.A + part.Later.A) * trialsPerUnit, part.Earlier.C + part.Later.C);
        return part is { Earlier.C: > 0, Later.C: > 0 }
            && (events is null ? base.IsInformative(part) : events >= EnoughEvents && trials - events >= EnoughEvents);
    }

    /// <summary>Twice the logarithm of the likelihood ratio of two rates to one.</summary>
    private static double Deviance(double rate, double trials, double otherRate, double otherTrials)
    {
        var pooled = ((rate * trials) + (otherRate * otherTrials)) / (trials + otherTrials);
        static double Term(double seen, double expected) =>
            seen > 0 && expected > 0 ? seen * Math.Log(seen / expected) : 0;
        double Divergence(double own) => Term(own, pooled) + Term(1 - own, 1 - pooled);
        return Math.Max(2 * ((trials * Divergence(rate)) + (otherTrials * Divergence(otherRate))), 0);
    }

    private Departure Of(in FactSums part, in FactSums whole, bool mustMove)
    {
        var ((was, now), (othersWas, othersNow)) = (part, whole - part);
        if (
            !(
                now.C > RoundingNoise * whole.Later.C
                && othersNow.C > RoundingNoise * whole.Later.C
                && othersWas.C > RoundingNoise * whole.Earlier.C
            )
        )
        {
            return default;
        }

        // A new segment has no past of its own, and is held against that of the others.
        was = was.C > RoundingNoise * whole.Earlier.C ? was : othersWas;
        var keepsSign = othersWas.A * othersNow.A > 0;
        var growth = keepsSign ? othersNow.Quotient / othersWas.Quotient : 1;
        var step = now.Quotient - was.Quotient - (othersNow.Quotient - othersWas.Quotient);
        var factor = keepsSign ? now.Quotient - (was.Quotient * growth) : step;
        var own = mustMove ? now.Quotient - was.Quotient : step;
        if (step * factor <= 0 || step * own <= 0)
        {
            return default;
        }

        var gap = Math.MinMagnitude(step, Math.MinMagnitude(factor, own));
        if (Math.Abs(gap) <= RoundingNoise * Math.Abs(now.Quotient))
        {
            return default;
        }

        var (expected, noiseGrowth) = (now.Quotient - gap, Math.Clamp(growth, 1, MaxGrowthOfNoise));
        var ownVariance = trialsPerUnit is { } unit
            ? gap * gap / Deviance(Math.Clamp(expected * unit, 0, 1), was.C / noiseGrowth, now.Quotient * unit, now.C)
            : Variance(was, now, expected, noiseGrowth);
        var ofOthers = Variance(othersWas) + Variance(othersNow);
        var leverage = keepsSign ? was.Quotient / othersWas.Quotient : 1;
        var z = Math.Min(
            Math.Min(
                Math.Abs(step) / Math.Sqrt(ownVariance + ofOthers),
                Math.Abs(factor) / Math.Sqrt(ownVariance + (leverage * leverage * ofOthers))
            ),
            mustMove ? Math.Abs(own) / Math.Sqrt(ownVariance) : double.MaxValue
        );
        return new Departure(now.C * step * (othersNow.C / whole.Later.C), Math.CopySign(z, gap));
    }

    /// <summary>Of one setting's quotient.</summary>
    private double Variance(in SideSums side) =>
        trialsPerUnit is { } unit
            ? Math.Max(side.Quotient * ((1 / unit) - side.Quotient), 0) / side.C
            : side.SquaresAround(side.Quotient) / (side.C * side.C);

    /// <summary>Of the difference between the two quotients, by the rows' own scatter: in each setting, or pooled if that is more.</summary>
    private static double Variance(in SideSums was, in SideSums now, double expected, double noiseGrowth)
    {
        var (earlier, later) = (
            was.SquaresAround(was.Quotient) * noiseGrowth * noiseGrowth,
            now.SquaresAround(expected)
        );
        var pooled = (earlier + later) / (was.CC + now.CC) * ((was.CC / (was.C * was.C)) + (now.CC / (now.C * now.C)));
        return Math.Max(Math.Max((earlier / (was.C * was.C)) + (later / (now.C * now.C)), pooled), double.Epsilon);
    }
}

/// <summary>With one setting: a share of the value that is far from the share of the rows.</summary>
internal sealed class ShareContrast : Contrast
{
    // Of two halves that are equally far from their shares, the one with too much is the better answer.
    private const double ShortfallWeight = 0.8;

    public override bool MeasuresNoise => false;

    public override Departure Of(in FactSums part, in FactSums whole)
    {
        var (own, all) = (part.Later, whole.Later);
        var mean = all.A / all.Rows;
        var excess = own.A - (mean * own.Rows);
        var scatter = Math.Max(all.AA - (mean * all.A), 0) / all.Rows;
        var variance = scatter * own.Rows * (1 - (own.Rows / all.Rows));

        // One huge row makes any small segment look far out, so a segment is also held to its own scatter.
        var ownVariance = Math.Max(own.AA - (own.A * own.A / own.Rows), 0) * Math.Pow(1 - (own.Rows / all.Rows), 2);
        return Math.Abs(excess) > RoundingNoise * Math.Abs(own.A) && variance > 0
            ? new Departure(excess, excess / Math.Sqrt(Math.Max(variance, ownVariance)))
            : default;
    }

    public override Departure OfDriver(in FactSums part, in FactSums whole) =>
        Of(part, whole) is var departure && departure.Excess * whole.Later.A < 0
            ? departure with
            {
                Excess = departure.Excess * ShortfallWeight,
            }
            : departure;
}
