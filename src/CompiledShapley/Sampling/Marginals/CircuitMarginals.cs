using System.Diagnostics;
using System.Numerics;
using System.Runtime.InteropServices;
using CompiledShapley.Circuits;
using CompiledShapley.Sampling.Drawing;
using CompiledShapley.Sampling.Statistics;

namespace CompiledShapley.Sampling.Marginals;

/// <summary>Evaluates a circuit with and without a single target, or sweeps it for many.</summary>
internal sealed class CircuitMarginals(CircuitGame game, int capacity) : MarginalSource
{
    private readonly double[] with = new double[capacity];
    private readonly double[] without = new double[capacity];
    private MarginalSweep? sweep;

    public override ValueTask<bool> MeasureAsync(
        Lanes lanes,
        int[] targets,
        MarginalAccumulator accumulator,
        Clock clock
    )
    {
        if (targets is not [var target])
        {
            return new(Sweep(lanes, targets, accumulator, clock));
        }

        var (batch, started) = (lanes.Batch, Stopwatch.GetTimestamp());
        batch.Row(target).Fill(ulong.MaxValue);
        game.Evaluate(batch, with.AsSpan(0, batch.Count));
        batch.Row(target).Clear();
        game.Evaluate(batch, without.AsSpan(0, batch.Count));
        CountTimeSince(started);
        Evaluations += 2 * lanes.Used;

        var marginals = MemoryMarshal.Cast<double, Vector<double>>(with.AsSpan(0, batch.Count));
        var subtracted = MemoryMarshal.Cast<double, Vector<double>>(without.AsSpan());
        for (var i = 0; i < marginals.Length; i++)
        {
            marginals[i] -= subtracted[i];
        }

        accumulator.Add(target, 0, with.AsSpan(0, batch.Count));
        return new(true);
    }

    private bool Sweep(Lanes lanes, int[] targets, MarginalAccumulator accumulator, Clock clock)
    {
        var started = Stopwatch.GetTimestamp();
        try
        {
            sweep ??= new(game.Circuit);
            sweep.OnlyPlayers = targets.Length < game.PlayerCount ? targets : null;
            sweep.Run(lanes.Batch, accumulator, clock.Stop);
        }
        catch (OperationCanceledException) when (!clock.Cancellation.IsCancellationRequested)
        {
            return false;
        }

        CountTimeSince(started);
        Evaluations += lanes.Used;
        return true;
    }
}
