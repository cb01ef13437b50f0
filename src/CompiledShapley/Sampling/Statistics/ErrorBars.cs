using CompiledShapley.Sampling.Pruning;

namespace CompiledShapley.Sampling.Statistics;

/// <summary>
/// Turns the estimators' sums into estimates with error bars. Samples cannot show a contribution that none of them hit, so
/// the variance that they show is raised by that of three more hits (the rule of three) of the size that the player can cause.
/// </summary>
internal sealed class ErrorBars
{
    /// <summary>With fewer samples, each of the smallest sizes of a large game gets too few to show its variance.</summary>
    public const int LeastReliableSamplesWithTails = 512;

    private const double UnseenHits = 3;
    private const double PeerHits = 2;
    private const double FewHits = 4;
    private const int LeastReliableSamples = 100;

    private readonly SamplingDesign design;
    private readonly SolveRequest request;
    private readonly StudentT student;
    private readonly Lazy<Jump[]>? jumps;
    private readonly double span;
    private readonly int tableCount;

    public ErrorBars(Game game, SolveRequest request, SamplingDesign design, double value, double baseline)
    {
        (this.design, this.request, student) = (design, request, new(request.Options.Confidence));
        (span, tableCount) = (Math.Abs(value - baseline), game.TableSizes.Count);
        jumps = game.Structure is { } circuit ? new(() => JumpSizes.Of(circuit)) : null;
        var size = Math.Max(Math.Abs(value), Math.Abs(baseline));
        Scale = size == 0 ? 1 : Math.ScaleB(1, -Math.Clamp(Math.ILogB(size), -900, 900));
    }

    /// <summary>The power of two by which the estimators' sums are multiplied.</summary>
    public double Scale { get; }

    /// <summary>Whether the intervals keep their level. Without a circuit, that needs some sign of how large contributions are.</summary>
    public bool AreReliable(Estimator[] estimators, double largestSeen) =>
        estimators.All(estimator =>
            estimator.IsExact
            || (
                estimator.Samples >= (estimator.HasTails ? LeastReliableSamplesWithTails : LeastReliableSamples)
                && (jumps is not null || largestSeen > 0)
            )
        );

    /// <summary>Each player's estimate, or the target's alone.</summary>
    public Estimate[] Estimates(Estimator[] estimators, double largestSeen)
    {
        var twins = design.FirstTwins;
        var guess = largestSeen > 0 ? Math.Max(largestSeen, span / twins.Length) : span;
        if (request.Target is not null)
        {
            return
            [
                estimators is [var only]
                    ? Bar(only, only[only.Targets[0]], Unseen(only, only.Targets[0], guess))
                    : default,
            ];
        }

        var estimates = new Estimate[twins.Length];
        foreach (var estimator in estimators)
        {
            var raises = Raises(estimator, guess);
            foreach (var player in estimator.Targets)
            {
                estimates[player] = Bar(
                    estimator,
                    estimator[player],
                    raises[design.TableOf(player)] * Unseen(estimator, player, guess)
                );
            }
        }

        ShareAmongTwins(estimates, estimators.Sum(estimator => estimator.Targets.Length) > design.Targets.Length);
        return estimates;
    }

    /// <summary>The variance that hits which did not happen could add.</summary>
    private double Unseen(Estimator estimator, int player, double guess)
    {
        if (estimator.IsExact)
        {
            return 0;
        }

        var jump = jumps?.Value[player] ?? new(guess, double.PositiveInfinity);
        var error = Scale * Math.Min(Math.Sqrt(UnseenHits) * estimator.SampleWeight * jump.Size, jump.Mean);
        return error * error;
    }

    /// <summary>
    /// For each table, by how much the unseen variance must be raised to match the players whose variance comes from a few hits.
    /// In a ratio, for one, each row is now and then alone in a coalition and decides the whole value.
    /// </summary>
    private double[] Raises(Estimator estimator, double guess)
    {
        var (hits, unseen) = (new double[tableCount], new double[tableCount]);
        foreach (var player in estimator.Targets.Length > 1 ? estimator.Targets : [])
        {
            var (table, moments) = (design.TableOf(player), estimator[player]);
            var typicalHit = moments.Fourth / moments.Variance;
            hits[table] +=
                double.IsFinite(typicalHit) && moments.Variance < FewHits * typicalHit ? PeerHits * typicalHit : 0;
            unseen[table] += Unseen(estimator, player, guess);
        }

        return [.. hits.Select((hit, table) => hit > unseen[table] && unseen[table] > 0 ? hit / unseen[table] : 1)];
    }

    private Estimate Bar(Estimator estimator, SampleMoments moments, double unseen)
    {
        var variance = moments.Variance + unseen;

        // As many degrees of freedom as there are differences that make up the variance. For normal ones that is on the safe side.
        var degrees = moments.Fourth > 0 ? variance * (variance / moments.Fourth) : double.PositiveInfinity;
        var (value, error) = (moments.Sum / Scale, Math.Sqrt(variance) / Scale);
        var reach = error * student.Quantile(Math.Max(2, Math.Min(degrees, estimator.Pairs)));
        return new(value, error, value - reach, value + reach);
    }

    /// <summary>Gives twins one estimate. The mean of their errors bounds the error of their mean, however they are correlated.</summary>
    private void ShareAmongTwins(Estimate[] estimates, bool eachWasEstimated)
    {
        var twins = design.FirstTwins;
        var counts = eachWasEstimated ? new int[twins.Length] : null;
        for (var player = 0; player < twins.Length && counts is not null; player++)
        {
            if (twins[player] is var first and not SymmetricPlayers.Dummy && ++counts[first] is var count and > 1)
            {
                var (mean, own) = (estimates[first], estimates[player]);
                double Toward(double from, double to) => from + ((to - from) / count);
                estimates[first] = new(
                    Toward(mean.Value, own.Value),
                    Toward(mean.StdError, own.StdError),
                    Toward(mean.Low, own.Low),
                    Toward(mean.High, own.High)
                );
            }
        }

        foreach (var player in design.Players)
        {
            estimates[player] = estimates[twins[player]];
        }
    }
}
