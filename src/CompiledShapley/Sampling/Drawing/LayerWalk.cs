using CompiledShapley.Sampling.Strata;

namespace CompiledShapley.Sampling.Drawing;

/// <summary>Lists the coalitions of one size: all strata whose counts add up to it. They are equally likely.</summary>
internal sealed class LayerWalk(CoalitionSpace space, int size) : Pass
{
    public override long Count { get; } = (long)CountOf(space.Players.Length, size);

    /// <summary>C(n, k): exact up to 2^53, and soon infinite past that.</summary>
    public static double CountOf(int n, int k)
    {
        var count = k < 0 || k > n ? 0.0 : 1.0;
        for (var i = 0; i < Math.Min(k, n - k) && double.IsFinite(count); i++)
        {
            count = Math.Round(count * (n - i) / (i + 1));
        }

        return count;
    }

    public override void Fill(Lanes lanes, long first, int count)
    {
        // Walks through the positions of whichever are fewer, the present or the absent.
        var players = space.Players;
        var arePresent = size <= players.Length - size;
        Span<int> chosen = stackalloc int[Math.Min(size, players.Length - size)];
        Unrank(first, chosen);
        foreach (var player in players)
        {
            lanes.Batch.Row(player).Fill(arePresent ? 0 : ulong.MaxValue);
        }

        for (var lane = 0; lane < count; lane++)
        {
            foreach (var position in chosen)
            {
                lanes.Batch.Bits[(players[position] * lanes.Batch.Stride) + (lane >> 6)] ^= 1UL << lane;
            }

            Advance(chosen);
        }

        lanes.Weights.AsSpan(0, count).Fill(space.Probability * space.Sizes.Probability(size) / Count);
        lanes.Close(count);
    }

    /// <summary>In colexicographic order, the rank of c₁ &lt; c₂ &lt; … is Σ C(cᵢ, i).</summary>
    private void Unrank(double rank, Span<int> chosen)
    {
        var position = space.Players.Length;
        for (var i = chosen.Length; i > 0; i--)
        {
            do
            {
                position--;
            } while (CountOf(position, i) > rank);

            rank -= CountOf(position, i);
            chosen[i - 1] = position;
        }
    }

    private static void Advance(Span<int> chosen)
    {
        var i = 0;
        for (; i + 1 < chosen.Length && chosen[i] + 1 == chosen[i + 1]; i++)
        {
            chosen[i] = i;
        }

        if (i < chosen.Length)
        {
            chosen[i]++;
        }
    }
}
