using System.Diagnostics;
using CompiledShapley.Sampling.Drawing;
using CompiledShapley.Sampling.Statistics;
using CompiledShapley.Sampling.Tailored;

namespace CompiledShapley.Sampling.Marginals;

/// <summary>Gives each lane's chance to a game's own sampler, which draws the players itself.</summary>
internal sealed class TailoredMarginals(TailoredGame game, int players, PowerIndex index) : MarginalSource
{
    private readonly TailoredSampler sampler = game.CreateSampler();
    private readonly MarginalTable table = new(players);

    public override ValueTask<bool> MeasureAsync(
        Lanes lanes,
        int[] targets,
        MarginalAccumulator accumulator,
        Clock clock
    )
    {
        var started = Stopwatch.GetTimestamp();
        for (var first = 0; first < lanes.Batch.Count; first += Lanes.PerPair)
        {
            for (var lane = first; lane < first + Lanes.PerPair; lane++)
            {
                if (lane % Lanes.PerGroup == 0)
                {
                    sampler.BeginGroup(lanes.Random);
                }

                if (lanes.Weights[lane] > 0)
                {
                    table.Lane = lane - first;
                    sampler.Sample(index.Kind == IndexKind.Banzhaf ? 0.5 : lanes.Positions[lane], lanes.Random, table);
                }
            }

            table.Flush(accumulator, first);
            if (clock.MustStop())
            {
                return new(false);
            }
        }

        CountTimeSince(started);
        Evaluations += (long)lanes.Used * game.CoalitionsPerSample;
        return new(true);
    }
}
