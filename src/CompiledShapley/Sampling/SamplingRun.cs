using CompiledShapley.Circuits;
using CompiledShapley.Sampling.Statistics;

namespace CompiledShapley.Sampling;

/// <summary>
/// Samples one game in rounds, until the budget is spent or a rule says to stop. Where the schedule has a pilot, the first round
/// only serves to tune the later ones, and leaves the estimate as soon as there is a second.
/// </summary>
internal sealed class SamplingRun
{
    private const double DefaultExplorationFloor = 0.25;

    // A control variate's gain beyond this goes into time, until the samples are this many times fewer.
    private const double KeptGain = 4;
    private const int MaxCutForTime = 4;

    private readonly Game game;
    private readonly SolveRequest request;
    private readonly GameEnds ends;
    private readonly Clock clock;
    private readonly double[]? offsets;
    private readonly MethodTraits traits;
    private readonly SamplingDesign design;
    private readonly Schedule schedule;
    private readonly ErrorBars errorBars;
    private readonly UnseenEvents unseenEvents;
    private readonly RoundRunner runner;
    private readonly Estimator[] estimators;
    private Estimator[] focused = [];
    private EfficiencyCorrection? pilotCorrection;
    private long done;

    /// <param name="game">The game to sample.</param>
    /// <param name="request">What is asked.</param>
    /// <param name="ends">Those of the game that is explained.</param>
    /// <param name="clock">Says when to stop.</param>
    /// <param name="offsets">The exact values of a control variate, if the game is what remains beside it.</param>
    public SamplingRun(Game game, SolveRequest request, GameEnds ends, Clock clock, double[]? offsets = null)
    {
        (this.game, this.request, this.ends, this.clock, this.offsets) = (game, request, ends, clock, offsets);
        traits = MethodTraits.Of(request.Options.Method);
        design = new(game, request);
        schedule = new(game, request, design);
        estimators = design.CreateEstimators(schedule.Budget, schedule.InMemory is not null, clock.Cancellation);
        errorBars = new(request.Options.Confidence, ErrorBars.ScaleFor(ends.Value, ends.Baseline));
        unseenEvents = new(game, design, errorBars.Scale, ends.Value - ends.Baseline);
        runner = new(game, request, schedule, clock, errorBars.Scale, design);
    }

    /// <summary>Whether the run may go beyond the paper's methods, has a pilot to decide how, and will not end in exact values.</summary>
    public bool MayBeTuned =>
        request.Options.Method == ExplainMethod.Auto
        && schedule.HasPilot
        && design.Tailored is null
        && !estimators.All(estimator => estimator.WillBeListed);

    /// <summary>From the pilot, the sum of the fourth powers of the final standard errors, in which the noisiest players count most.</summary>
    public double ExpectedError =>
        estimators
            .Where(estimator => !estimator.WillBeListed)
            .Sum(estimator =>
                estimator.Targets.Sum(player => Math.Pow(estimator[player].Variance * done / schedule.Budget, 2))
            );

    /// <summary>What the whole budget costs, in the exact solvers' steps.</summary>
    public double Steps => (double)schedule.Budget * schedule.WorkPerSample / Schedule.WorkPerNanosecond;

    private IEnumerable<Estimator> AllEstimators => estimators.Concat(focused.Where(each => each.Samples > 0));

    /// <summary>Those that go on sampling: not one that is exact, or whose only target has a focused estimator.</summary>
    private IEnumerable<Estimator> Unfinished =>
        estimators
            .Where(each =>
                !each.IsExact && !(each.Targets is [var only] && focused.Any(other => other.Targets[0] == only))
            )
            .Concat(focused);

    private double LargestSeen => runner.Sources.Select(source => source.Largest).DefaultIfEmpty().Max();

    /// <summary>Whether the intervals keep their level. Without a circuit, that needs some sign of how large contributions are.</summary>
    private bool AreIntervalsReliable =>
        Unfinished.All(estimator =>
            ErrorBars.HasEnoughSamples(estimator) && (unseenEvents.KnowsSizes || LargestSeen > 0)
        );

    /// <summary>Shortens a default budget whose errors are <paramref name="gain"/> times smaller than those of plain sampling.</summary>
    public void TradeForTime(double gain)
    {
        var cut = 1;
        while (cut < MaxCutForTime && gain >= KeptGain * Math.Sqrt(2 * cut) && schedule.CanCutBudget(2 * cut))
        {
            cut *= 2;
        }

        schedule.CutBudget(request.Options is { Samples: null, Tolerance: null, SettleTop: null } ? cut : 1);
    }

    /// <summary>False if the clock ended the round, which then does not count.</summary>
    public async ValueTask<bool> TryRoundAsync()
    {
        Estimator[] open = [.. Unfinished];
        var upTo = schedule.NextRoundEnd(done);
        if (!await runner.RunAsync(open, done, upTo).ConfigureAwait(false))
        {
            return false;
        }

        done = upTo;
        clock.EndGrace();
        return true;
    }

    /// <summary>Goes on after the first round.</summary>
    public async ValueTask<GameResult> FinishAsync()
    {
        var options = request.Options;
        var pilotEnd = schedule.HasPilot ? done : -1;
        while (!estimators.All(estimator => estimator.IsExact) && done < schedule.Budget)
        {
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

            Adapt();
            var correction = done == pilotEnd ? LearnFromPilot() : pilotCorrection;
            if (!await TryRoundAsync().ConfigureAwait(false))
            {
                return Result(clock.Reason);
            }

            // Only now has the pilot left the estimate, which its weights would have biased.
            pilotCorrection = correction;
        }

        request.OnProgress?.Invoke(1);
        return Result(estimators.All(estimator => estimator.IsExact) ? StopReason.Exact : StopReason.Budget);
    }

    /// <summary>The estimates so far. A run that is still going is given the reason of the stopping rule that it meets.</summary>
    public GameResult Result(StopReason reason)
    {
        var estimates =
            done == 0 ? new Estimate[request.Target is null ? game.PlayerCount : 1]
            : request.Target is { } target ? [EstimateOf(target)]
            : (IReadOnlyList<Estimate>)EstimateAll();
        if (reason == StopReason.Running && AreIntervalsReliable)
        {
            reason = StoppingRules.Check(estimates, request.Options, design.FirstTwins);
        }

        var report = new RunReport
        {
            Method = traits.Method,
            Reason = Describe(reason),
            StopReason = reason,
            Evaluator = game is CircuitGame ? EvaluatorKind.Memory : EvaluatorKind.Auto,
            Seed = request.Seed,
            Samples = AllEstimators.Select(estimator => estimator.Samples).DefaultIfEmpty().Max(),
            Evaluations = 2 + runner.Sources.Sum(source => source.Evaluations),
            CacheHits = runner.Sources.Sum(source => source.CacheHits),

            // The threads run side by side, so the busiest one's time is the time that passed.
            EvaluationTime = ends.Time + runner.Sources.Select(source => source.EvaluationTime).DefaultIfEmpty().Max(),
            IntervalsAreReliable = AreIntervalsReliable,
        };
        return new(ends.Value, ends.Baseline, estimates, report);
    }

    private void Adapt()
    {
        if (traits.IsAdaptive && schedule.EndsCycle(done))
        {
            foreach (var estimator in Unfinished)
            {
                estimator.Adapt(request.Options.ExplorationFloor ?? DefaultExplorationFloor);
            }
        }
    }

    private EfficiencyCorrection? LearnFromPilot()
    {
        Array.ForEach(estimators, estimator => estimator.DropRoundsSoFar());
        if (request.Target is not null)
        {
            return null;
        }

        var pilot = new PlayerStatistics(design, estimators);
        var unseen = unseenEvents.Variances(pilot, LargestSeen);
        if (!design.IsShared)
        {
            // Each player has coalitions of its own, so its covariance with the sum is its variance.
            return new([.. pilot.Moments.Select((moments, player) => moments.Variance + unseen[player])]);
        }

        if (MayBeTuned && request.Options.Samples is null && schedule.InMemory is { } inMemory)
        {
            focused = new NoisiestPlayers(inMemory.Circuit, design, schedule, pilot, unseen, done).Focus();
        }

        var improved = focused.SelectMany(estimator => estimator.Targets).ToHashSet();
        return EfficiencyCorrection.ByCovariance(pilot, player => improved.Contains(design.FirstTwins[player]));
    }

    /// <summary>Even shares where there are many players, and otherwise by the sizes of event that they can cause.</summary>
    private EfficiencyCorrection CorrectionWithoutPilot() =>
        new([.. design.FirstTwins.Select((_, player) => design.IsShared ? 1 : unseenEvents.PriorVariance(player))]);

    private Estimate EstimateOf(int target)
    {
        var offset = (offsets?[target] ?? 0) * errorBars.Scale;
        if (estimators is not [{ Targets: [var twin] } estimator])
        {
            return Estimate.Exact(offset / errorBars.Scale);
        }

        var moments = estimator[twin];
        moments.Sum += offset;
        return errorBars.Of(moments, unseenEvents.Variance(estimator, twin, LargestSeen), estimator.Pairs);
    }

    private SampledValues EstimateAll()
    {
        var statistics = new PlayerStatistics(design, AllEstimators);
        var shortfall = (ends.Value - ends.Baseline) * errorBars.Scale;
        for (var player = 0; player < statistics.Count; player++)
        {
            statistics.Moments[player].Sum += (offsets?[player] ?? 0) * errorBars.Scale;
            shortfall -= statistics.Moments[player].Sum;
        }

        var correction = design.AddsUp ? pilotCorrection ?? CorrectionWithoutPilot() : null;
        var unexplained = correction?.Apply(statistics, shortfall);
        statistics.FollowReplicates();
        return new(statistics, unseenEvents.Variances(statistics, LargestSeen), unexplained, errorBars);
    }

    private string Describe(StopReason reason)
    {
        if (reason == StopReason.Exact)
        {
            return $"{traits.Description} went through every combination of rows that matters.";
        }

        if (done == 0)
        {
            return $"{traits.Description} was stopped before it had a sample for every row, so nothing is known of the values.";
        }

        var noisiest = AllEstimators.Skip(estimators.Length).Sum(estimator => estimator.Targets.Length);
        return traits.Description
            + (offsets is null ? " estimated" : " estimated the difference from a similar query with exact values, for")
            + (design.IsShared ? " all rows together" : " each row on its own")
            + (design.Tailored is { } tailored ? $", {tailored.Description}" : "")
            + (
                noisiest == 0
                    ? "."
                    : FormattableString.Invariant(
                        $": the {noisiest:N0} least certain from more samples than the others' {done:N0}."
                    )
            );
    }
}
