using System.Diagnostics;
using CompiledShapley.Cli.Arguments;
using CompiledShapley.Cli.Hosting;
using CompiledShapley.Cli.Output;
using CompiledShapley.Queries;
using CompiledShapley.Solving;

namespace CompiledShapley.Cli.Comparing;

/// <summary>Runs the methods on one game, whose rows are loaded once, and holds them against the best value there is.</summary>
internal sealed class Experiment(OpenGame open, RunDescription explanation, Trials trials, ProgressLine progress)
{
    private const long WarmUpSamples = 1000,
        SurveySamples = 1000;
    private readonly ExplainOptions options = explanation.Options;

    /// <summary>Small budgets come first, so that a cancelled experiment has most of its table.</summary>
    public async Task<MethodComparison> RunAsync(CancellationToken cancellationToken)
    {
        progress.Begin("Finding the reference value");
        var (target, reference) = await FindReferenceAsync(cancellationToken);
        var measurements = new List<Measurement>();
        var (done, all) = (0.0, trials.Budgets.Sum(budget => (double)budget) * trials.Methods.Count * trials.Runs);
        progress.Begin("Comparing");
        try
        {
            foreach (
                var (budget, method) in trials.Budgets.SelectMany(budget =>
                    trials.Methods.Select(method => (budget, method))
                )
            )
            {
                // A method's first run would be charged with compiling its code.
                if (budget == trials.Budgets[0])
                {
                    await SolveAsync(
                        open.Game,
                        options with
                        {
                            Method = method,
                            Samples = Math.Min(budget, WarmUpSamples),
                        },
                        target,
                        -1,
                        cancellationToken
                    );
                }

                var results = new List<GameResult>();
                var started = Stopwatch.GetTimestamp();
                for (var run = 0; run < trials.Runs; run++)
                {
                    results.Add(
                        await SolveAsync(
                            open.Game,
                            options with
                            {
                                Method = method,
                                Samples = budget,
                            },
                            target,
                            run,
                            cancellationToken
                        )
                    );
                    progress.Report(new ExplainProgress { Fraction = (done += budget) / all });
                }

                measurements.Add(
                    Summarize(method, budget, results, Stopwatch.GetElapsedTime(started), reference.Estimate.Value)
                );
            }
        }
        catch (OperationCanceledException) when (measurements.Count > 0)
        {
            // The comparison tells from its count of measurements that it was cut short.
        }

        var evaluator = open.Game is Circuits.CircuitGame ? EvaluatorKind.Memory : EvaluatorKind.Database;
        return new MethodComparison(
            explanation,
            trials,
            open.Key,
            open.Game.PlayerCount,
            reference,
            evaluator,
            [.. trials.Methods.SelectMany(method => measurements.Where(m => m.Method == method))]
        );
    }

    private static Measurement Summarize(
        ExplainMethod method,
        long budget,
        List<GameResult> results,
        TimeSpan elapsed,
        double truth
    )
    {
        var estimates = results.ConvertAll(result => result.Players[0]);
        var (mean, rounding) = (estimates.Average(estimate => estimate.Value), 1e-9 * Math.Abs(truth));
        return new Measurement(
            method,
            budget,
            mean,
            estimates.Count > 1
                ? Math.Sqrt(estimates.Sum(estimate => Math.Pow(estimate.Value - mean, 2)) / (estimates.Count - 1))
                : null,
            estimates.Average(estimate => Math.Abs((estimate.Value - truth) / truth)),
            estimates.Average(estimate =>
                estimate.Low - rounding <= truth && truth <= estimate.High + rounding ? 1.0 : 0
            ),
            elapsed.TotalSeconds / results.Count,
            results.Average(result => result.Report.EvaluationTime.TotalSeconds)
        );
    }

    private async Task<(int Target, Reference)> FindReferenceAsync(CancellationToken cancellationToken)
    {
        // The exact solvers need the game in memory, wherever the samplers are to evaluate it.
        var game = open.Game is Circuits.CircuitGame || open.Game.Structure is null ? open.Game : open.Rebuild();
        var best = new ExplainOptions
        {
            Index = options.Index,
            Confidence = options.Confidence,
            MemoryLimit = options.MemoryLimit,
        };
        var target = open.Target;
        if (target is null && game.PlayerCount > 0)
        {
            var survey = await SolveAsync(game, best with { Samples = SurveySamples }, null, -1, cancellationToken);
            target = survey.Players.Index().MaxBy(player => Math.Abs(player.Item.Value)).Index;
        }

        if (target is not { } player)
        {
            throw UsageErrors.Error(
                "No row changes this answer, so there is nothing to estimate. Name another with --answer."
            );
        }

        // Short of an exact value, ARSS gets as many samples as all the runs at the largest budget together, and at least ten runs' worth.
        var samples = (long)
            Math.Min(1e15, (double)trials.Budgets[^1] * Math.Max(10.0, (double)trials.Runs * trials.Methods.Count));
        var result = await SolveAsync(game, best with { Samples = samples }, player, -2, cancellationToken, share =>
            progress.Report(new ExplainProgress { Fraction = share })
        );
        var (table, id) = open.Describe(player);
        return result.Players[0].Value != 0
            ? (player, new Reference(table, id, result.Players[0], result.Report))
            : throw UsageErrors.Error(
                $"{explanation.PlayerText(table, id)} is worth 0, so an error relative to its value has no meaning. Name another player with --target."
            );
    }

    /// <summary>Run <paramref name="run"/> has the seed that many after the first; what comes before the runs has seeds of its own.</summary>
    private ValueTask<GameResult> SolveAsync(
        Game game,
        ExplainOptions settings,
        int? target,
        int run,
        CancellationToken cancellationToken,
        Action<double>? onProgress = null
    )
    {
        var request = new SolveRequest(settings, unchecked(options.Seed!.Value + run), options.ThreadCount)
        {
            Target = target,
            OnProgress = onProgress,
        };
        return Solver.SolveAsync(game, request, cancellationToken);
    }
}
