using System.Diagnostics;
using CompiledShapley.Circuits;
using CompiledShapley.Exact;
using CompiledShapley.Sampling.Statistics;

namespace CompiledShapley.Sampling;

/// <summary>Estimates a game's values in rounds, until the budget is spent or a rule says to stop.</summary>
internal sealed class Sampler
{
    private const double DefaultExplorationFloor = 0.25;

    private readonly Game game;
    private readonly SolveRequest request;
    private readonly MethodTraits traits;
    private readonly (double Value, double Baseline, TimeSpan Time) ends;
    private readonly Clock clock;
    private readonly SamplingDesign design;
    private readonly Schedule schedule;
    private readonly Estimator[] estimators;
    private readonly ErrorBars errorBars;
    private readonly RoundRunner runner;

    private Sampler(Game game, SolveRequest request, (double Value, double Baseline, TimeSpan Time) ends, Clock clock)
    {
        (this.game, this.request, this.ends, this.clock, traits) = (
            game,
            request,
            ends,
            clock,
            MethodTraits.Of(request.Options.Method)
        );
        design = new(game, request);
        schedule = new(game, request, design);
        estimators = design.CreateEstimators(schedule.Budget, schedule.InMemory is not null, clock.Cancellation);
        errorBars = new(game, request, design, ends.Value, ends.Baseline);
        runner = new(game, request, schedule, clock, errorBars.Scale, design.IsShared);
    }

    private double LargestSeen => runner.Sources.Select(source => source.Largest).DefaultIfEmpty().Max();

    /// <summary>Runs the method of the options, or ARSS if that is no sampling method.</summary>
    public static async ValueTask<GameResult> RunAsync(
        Game game,
        SolveRequest request,
        CancellationToken cancellationToken
    )
    {
        var ends = await EvaluateEndsAsync(game, cancellationToken).ConfigureAwait(false);
        using var clock = new Clock(request, cancellationToken);
        return await new Sampler(game, request, ends, clock).RunAsync().ConfigureAwait(false);
    }

    private static async ValueTask<(double Value, double Baseline, TimeSpan Time)> EvaluateEndsAsync(
        Game game,
        CancellationToken cancellationToken
    )
    {
        cancellationToken.ThrowIfCancellationRequested();
        var (batch, values, started) = (
            new CoalitionBatch(game.PlayerCount, 2) { Count = 2 },
            new double[2],
            Stopwatch.GetTimestamp()
        );
        Array.Fill(batch.Bits, 1UL);
        await game.EvaluateAsync(batch, values, cancellationToken).ConfigureAwait(false);
        return values.All(double.IsFinite)
            ? (values[0], values[1], Stopwatch.GetElapsedTime(started))
            : throw ExactResult.NotFinite();
    }

    private async ValueTask<GameResult> RunAsync()
    {
        var options = request.Options;
        for (var done = 0L; ; )
        {
            var (open, upTo) = (
                Array.FindAll(estimators, estimator => !estimator.IsExact),
                schedule.NextRoundEnd(done)
            );
            if (!await runner.RunAsync(open, done, upTo).ConfigureAwait(false))
            {
                return Result(clock.Reason);
            }

            done = upTo;
            clock.EndGrace();
            if (open.All(estimator => estimator.IsExact) is var isExact && (isExact || done == schedule.Budget))
            {
                request.OnProgress?.Invoke(1);
                return Result(isExact ? StopReason.Exact : StopReason.Budget);
            }

            if (options.Tolerance is not null || options.SettleTop is not null || request.OnEstimate is not null)
            {
                var result = Result(StopReason.Running);
                if (result.Report.StopReason != StopReason.Running)
                {
                    return result;
                }

                if (request.OnEstimate is { } onEstimate)
                {
                    await onEstimate(result).ConfigureAwait(false);
                }
            }

            if (clock.MustStop())
            {
                return Result(clock.Reason);
            }

            if (traits.IsAdaptive && schedule.EndsCycle(done))
            {
                Array.ForEach(open, estimator => estimator.Adapt(options.ExplorationFloor ?? DefaultExplorationFloor));
            }
        }
    }

    /// <summary>The estimates so far. A run that is still going is given the reason of the stopping rule that it meets.</summary>
    private GameResult Result(StopReason reason)
    {
        var (estimates, areReliable) = (
            errorBars.Estimates(estimators, LargestSeen),
            errorBars.AreReliable(estimators, LargestSeen)
        );
        reason =
            reason == StopReason.Running && areReliable
                ? StoppingRules.Check(estimates, request.Options, design.FirstTwins)
                : reason;
        var samples = estimators.Select(estimator => estimator.Samples).DefaultIfEmpty().Max();
        return new(
            ends.Value,
            ends.Baseline,
            estimates,
            new()
            {
                Method = traits.Method,
                Reason =
                    traits.Description
                    + (
                        reason == StopReason.Exact
                            ? " listed every coalition that matters, which took no more than the budget."
                        : samples == 0
                            ? " was stopped before it had a sample for every player, so nothing is known of the values."
                        : design.IsShared ? " drew coalitions for all players together."
                        : " drew coalitions for each player."
                    ),
                StopReason = reason,
                Evaluator = game is CircuitGame ? EvaluatorKind.Memory : EvaluatorKind.Auto,
                Seed = request.Seed,
                Samples = samples,
                Evaluations = 2 + runner.Sources.Sum(source => source.Evaluations),
                CacheHits = runner.Sources.Sum(source => source.CacheHits),

                // The threads run side by side, so the busiest one's time is the time that passed.
                EvaluationTime =
                    ends.Time + runner.Sources.Select(source => source.EvaluationTime).DefaultIfEmpty().Max(),
                IntervalsAreReliable = areReliable,
            }
        );
    }
}
