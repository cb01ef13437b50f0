using System.Runtime.CompilerServices;
using CompiledShapley.Circuits;
using CompiledShapley.Sampling.Drawing;

namespace CompiledShapley.Sampling.Tailored;

/// <summary>Gathers the players' contributions sample by sample, and hands them on player by player, for one pair of groups.</summary>
internal sealed class MarginalTable(int players)
{
    // A sample's contributions lie together, so that they fit the cache in whatever order they come.
    private readonly double[] values = new double[players * Lanes.PerPair];
    private readonly bool[] isTouched = new bool[players];

    /// <summary>The sample within the pair that <see cref="Add"/> adds to.</summary>
    public int Lane { get; set; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int player, double marginal)
    {
        values[(Lane * players) + player] += marginal;
        isTouched[player] = true;
    }

    /// <summary>Empties the table into a sink, as the samples from position <paramref name="first"/> on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Flush(MarginalSink sink, int first)
    {
        Span<double> own = stackalloc double[Lanes.PerPair];
        for (var player = 0; player < players; player++)
        {
            if (isTouched[player])
            {
                for (var lane = 0; lane < own.Length; lane++)
                {
                    ref var value = ref values[(lane * players) + player];
                    (own[lane], value) = (value, 0);
                }

                sink.Add(player, first, own);
                isTouched[player] = false;
            }
        }
    }
}
