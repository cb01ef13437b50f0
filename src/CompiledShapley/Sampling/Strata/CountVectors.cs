using CompiledShapley.Sampling.Drawing;

namespace CompiledShapley.Sampling.Strata;

/// <summary>
/// Lays a space's count vectors along the line from 0 to 1, each on a stretch as long as its probability, without listing
/// them: first by the coalition's size, then by each table's count given the earlier ones. Any stretch of the line is thus
/// a quantile bin whose probability is its length. Each count runs back and forth, so that neighbours are alike.
/// </summary>
internal sealed class CountVectors
{
    // Within a shorter stretch, too few bits of the position are left to decide another count.
    private const double ShortestStretch = 1.0 / (1 << 26);
    private const double BelowOne = 1 - (1.0 / (1L << 53));

    private Hypergeometric[] shares = [];
    private CoalitionSpace space = null!;
    private double rest;
    private double width;
    private bool isBackwards;

    /// <summary>The count of each table.</summary>
    public int[] Counts { get; private set; } = [];

    /// <summary>Where the stretch of the present vector, or of the smallest set of vectors around it, starts.</summary>
    public double Start { get; private set; }

    public double End => Start + width;

    /// <summary>Whether the whole stretch has the present counts.</summary>
    private bool IsOneVector { get; set; }

    public void Enter(CoalitionSpace next)
    {
        (space, IsOneVector) = (next, false);
        if (Counts.Length < next.Tables.Length)
        {
            Counts = new int[next.Tables.Length];
            shares = [.. next.Tables.Select(_ => new Hypergeometric())];
        }
    }

    public bool Covers(double from, double to) => IsOneVector && from >= Start && to <= End;

    public void MoveTo(double position, RandomBits random)
    {
        if (IsOneVector && position >= Start && position < End)
        {
            return;
        }

        (Start, width, rest, isBackwards, IsOneVector) = (
            0,
            1,
            Math.Min(position, BelowOne),
            false,
            space.Bins is null
        );
        var (left, players, tables) = (Choose(space.Sizes.Below, random), space.Players.Length, space.Tables.Length);
        if (space.Blocks.Length > 0)
        {
            Counts[--tables] = Choose(space.BlockSizes.Below, random);
        }

        for (var table = 0; table < tables - 1; table++)
        {
            var below = shares[table].Below(players, space.Tables[table].Length, left, out var least);
            Counts[table] = least + Choose(below, random);
            (left, players) = (left - Counts[table], players - space.Tables[table].Length);
        }

        if (tables > 0)
        {
            Counts[tables - 1] = left;
        }
    }

    /// <summary>The last place whose entry is at most the value.</summary>
    public static int Find(ReadOnlySpan<double> ascending, double value)
    {
        var (low, high) = (0, ascending.Length - 1);
        while (high - low > 1)
        {
            var middle = (low + high) >>> 1;
            (low, high) = ascending[middle] <= value ? (middle, high) : (low, middle);
        }

        return low;
    }

    private int Choose(ReadOnlySpan<double> below, RandomBits random)
    {
        if (width < ShortestStretch)
        {
            IsOneVector = false;
            return Find(below, random.NextDouble());
        }

        if (space.Bins is { } bins)
        {
            // The position's next digit names the bin, and chance picks the count within it.
            var bin = Math.Min(Math.Floor(rest * bins), bins - 1);
            Narrow(bin / bins, (bin + 1) / bins);
            return Find(below, Math.Min((bin + random.NextDouble()) / bins, BelowOne));
        }

        var choice = Find(below, isBackwards ? Math.Min(1 - rest, BelowOne) : rest);
        Narrow(
            isBackwards ? 1 - below[choice + 1] : below[choice],
            isBackwards ? 1 - below[choice] : below[choice + 1]
        );
        isBackwards ^= choice % 2 == 1;
        return choice;
    }

    private void Narrow(double from, double to)
    {
        rest = Math.Clamp((rest - from) / (to - from), 0, BelowOne);
        Start += width * from;
        width *= to - from;
    }
}
