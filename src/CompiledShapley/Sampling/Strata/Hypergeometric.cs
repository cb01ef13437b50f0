namespace CompiledShapley.Sampling.Strata;

/// <summary>How many of a coalition's players come from one table. It keeps the last distribution that it was asked for.</summary>
internal sealed class Hypergeometric
{
    // Counts that are this much rarer than the likeliest cannot change a sum of doubles.
    private const double Negligible = 1e-20;

    private (int Players, int Table, int Size) last;
    private double[] below = [];
    private int first;
    private int length;

    /// <summary>For each count from the least on, and one more, the probability of a smaller one.</summary>
    public ReadOnlySpan<double> Below(int players, int table, int size, out int least)
    {
        if (last != (players, table, size))
        {
            last = (players, table, size);
            Compute(players - table, table, size);
        }

        least = first;
        return below.AsSpan(0, length + 1);
    }

    private void Compute(int others, int table, int size)
    {
        // P(k+1)/P(k) = (table−k)(size−k) / ((k+1)(others−size+k+1))
        double Ratio(int k) => (double)(table - k) * (size - k) / ((k + 1.0) * (others - size + k + 1));

        // Ten standard deviations to either side, and a margin for a skewed distribution.
        var room = (int)Math.Min(table, (10 * Math.Sqrt(table)) + 100) + 2;
        below = below.Length < room ? new double[room] : below;
        var (least, most) = (Math.Max(0, size - others), Math.Min(table, size));
        var mode = Math.Clamp((int)((size + 1L) * (table + 1L) / (table + others + 2L)), least, most);
        var weight = 1.0;
        for (first = mode; first > least && weight > Negligible; first--)
        {
            weight /= Ratio(first - 1);
        }

        for (
            length = 0;
            first + length <= most && length + 1 < room && (first + length <= mode || weight > Negligible);
            length++
        )
        {
            below[length + 1] = below[length] + weight;
            weight *= Ratio(first + length);
        }

        var total = below[length];
        foreach (ref var entry in below.AsSpan(1, length))
        {
            entry /= total;
        }
    }
}
