using CompiledShapley.Exact;
using CompiledShapley.Sampling.Strata;

namespace CompiledShapley.Sampling.Drawing;

/// <summary>
/// Lists every coalition of a space, and only one of those that differ by symmetric players: a number whose digits are
/// the counts taken from each set of symmetric players.
/// </summary>
internal sealed class FullWalk : Pass
{
    private readonly CoalitionSpace space;
    private readonly int[][] digits;
    private readonly int firstBlock;
    private readonly double[] logFactorials;

    /// <param name="space">The coalitions.</param>
    /// <param name="twins">The space's players, in sets of symmetric ones.</param>
    public FullWalk(CoalitionSpace space, int[][] twins)
    {
        this.space = space;
        digits = [.. twins, .. space.Blocks.Select(block => new[] { block[0] })];
        firstBlock = twins.Length;
        Count = digits.Aggregate(1L, (product, players) => product * (players.Length + 1));
        logFactorials = new double[Math.Max(space.Players.Length, space.Blocks.Length) + 1];
        var sum = default(CompensatedSum);
        for (var i = 2; i < logFactorials.Length; i++)
        {
            sum.Add(Math.Log(i));
            logFactorials[i] = sum.Value;
        }
    }

    public override long Count { get; }

    public override void Fill(Lanes lanes, long first, int count)
    {
        Span<int> taken = stackalloc int[digits.Length];
        for (var digit = 0; digit < digits.Length; digit++)
        {
            (first, var rest) = Math.DivRem(first, digits[digit].Length + 1);
            taken[digit] = (int)rest;
        }

        for (var lane = 0; lane < count; lane++)
        {
            var changed = lane == 0 ? 0 : Advance(taken);
            for (var digit = 0; digit < (lane % 64 == 0 ? digits.Length : changed); digit++)
            {
                for (var i = 0; i < digits[digit].Length; i++)
                {
                    lanes.SetFrom(lane, digits[digit][i], i < taken[digit]);
                }
            }

            lanes.Weights[lane] =
                space.Probability
                * Probability(space.Sizes, taken, 0, firstBlock)
                * Probability(space.BlockSizes, taken, firstBlock, digits.Length);
        }

        lanes.Close(count);
    }

    /// <summary>Counts up by one, and says how many digits changed.</summary>
    private int Advance(Span<int> taken)
    {
        var digit = 0;
        for (; taken[digit] == digits[digit].Length; digit++)
        {
            taken[digit] = 0;
        }

        taken[digit]++;
        return digit + 1;
    }

    /// <summary>P(size) · ∏ C(mᵢ, sᵢ) / C(m, size).</summary>
    private double Probability(SizeDistribution sizes, ReadOnlySpan<int> taken, int from, int to)
    {
        var (size, ways) = (0, 0.0);
        for (var digit = from; digit < to; digit++)
        {
            size += taken[digit];
            ways += digits[digit].Length > 1 ? LogChoose(digits[digit].Length, taken[digit]) : 0;
        }

        return from == to ? 1 : sizes.Probability(size) * Math.Exp(ways - LogChoose(sizes.Largest, size));
    }

    private double LogChoose(int n, int k) => logFactorials[n] - logFactorials[k] - logFactorials[n - k];
}
