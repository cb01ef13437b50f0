using System.Diagnostics;
using CompiledShapley.Circuits;
using CompiledShapley.Exact;
using CompiledShapley.Sampling.ControlVariates;

namespace CompiledShapley.Sampling;

/// <summary>A game's value for all players and for none, and how long it took to evaluate them.</summary>
internal readonly record struct GameEnds(double Value, double Baseline, TimeSpan Time);

/// <summary>Estimates a game's values, directly or as the difference from a similar game that is solved exactly.</summary>
internal static class Sampler
{
    // A control variate may take this many times as long to solve as the samples do, and a tenth of a second in any case.
    private const int ControlStepsPerSamplingStep = 2;
    private const double LeastControlSteps = 1e8;

    /// <summary>Runs the method of the options. Any other than the paper's five is ARSS with all our additions.</summary>
    public static async ValueTask<GameResult> RunAsync(
        Game game,
        SolveRequest request,
        CancellationToken cancellationToken
    )
    {
        var ends = await EvaluateEndsAsync(game, cancellationToken).ConfigureAwait(false);
        using var clock = new Clock(request, cancellationToken);
        var run = new SamplingRun(game, request, ends, clock);
        if (!await run.TryRoundAsync().ConfigureAwait(false))
        {
            return run.Result(clock.Reason);
        }

        var controls =
            game is CircuitGame { Circuit: var circuit } && run.MayBeTuned && !clock.MustStop()
                ? ControlVariate.Find(
                    circuit,
                    request,
                    Math.Max(ControlStepsPerSamplingStep * run.Steps, LeastControlSteps),
                    cancellationToken
                )
                : [];
        var plain = run;
        foreach (var control in controls)
        {
            // All first rounds are pilots, which are no part of the estimate. So choosing by them biases nothing.
            var controlled = new SamplingRun(new CircuitGame(control.Residual), request, ends, clock, control.Values);
            if (!await controlled.TryRoundAsync().ConfigureAwait(false))
            {
                break;
            }

            run = controlled.ExpectedError < run.ExpectedError ? controlled : run;
        }

        if (run != plain)
        {
            run.TradeForTime(gain: Math.Pow(plain.ExpectedError / run.ExpectedError, 0.25));
        }

        return await run.FinishAsync().ConfigureAwait(false);
    }

    /// <summary>How many samples a run on a game without a circuit draws and how many coalitions it asks for, if nothing stops it early.</summary>
    public static (long Samples, double Evaluations) Plan(Game game, SolveRequest request)
    {
        var design = new SamplingDesign(game, request);
        var perSample = design.IsShared ? design.Targets.Length + design.Distributions : 2.0 * design.Targets.Length;
        var samples = new Schedule(game, request, design).Budget;
        return (samples, samples * perSample);
    }

    private static async ValueTask<GameEnds> EvaluateEndsAsync(Game game, CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();
        var started = Stopwatch.GetTimestamp();
        var values = new double[2];

        // The first coalition has every player, and the second none.
        var batch = new CoalitionBatch(game.PlayerCount, 2) { Count = 2 };
        Array.Fill(batch.Bits, 1UL);
        await game.EvaluateAsync(batch, values, cancellationToken).ConfigureAwait(false);
        return values.All(double.IsFinite)
            ? new(values[0], values[1], Stopwatch.GetElapsedTime(started))
            : throw ExactResult.NotFinite();
    }
}
