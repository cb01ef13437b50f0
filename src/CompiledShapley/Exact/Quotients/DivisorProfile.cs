namespace CompiledShapley.Exact.Quotients;

/// <summary>What the quadrature's points are chosen by: the divisor's range, and how many rows of each length it has.</summary>
internal sealed class DivisorProfile
{
    // All by the number of players in a row.
    private readonly double[] rowCounts = new double[RowPaths.MaxLength + 1];
    private readonly double[] amounts = new double[RowPaths.MaxLength + 1];
    private readonly double[] forbiddenCounts = new double[RowPaths.MaxLength + 1];

    public double LeastAmount { get; private set; } = double.PositiveInfinity;

    public double LargestAmount { get; private set; }

    public double Total { get; private set; }

    public bool HasForbiddenRows => forbiddenCounts.AsSpan().ContainsAnyExcept(0.0);

    public int LongestRow { get; private set; } = 1;

    /// <summary>Whether no player makes the divisor smaller, so that the transform falls as x grows.</summary>
    public bool IsMonotone { get; set; } = true;

    /// <summary>Takes a row's amount into the range.</summary>
    public void AddAmount(double amount)
    {
        if (amount is > 0 and < Quotient.Forbidden)
        {
            LeastAmount = Math.Min(LeastAmount, amount);
            LargestAmount = Math.Max(LargestAmount, amount);
            Total += amount;
        }
    }

    /// <summary>Takes in the ways in which a row's condition can hold.</summary>
    public void AddCondition(in QuotientRow row, RowPaths paths)
    {
        paths.Clear();
        IsMonotone = IsMonotone && (row.Divisor == 0 || paths.TryAdd(row));
        for (var path = 0; path < paths.Count; path++)
        {
            TryAddRows(paths[path].Length, 1, row.Divisor);
        }
    }

    /// <summary>Takes in some sets of so many players that each bring an amount; false if no row has that length.</summary>
    public bool TryAddRows(int length, double count, double amount)
    {
        if (length is < 1 or > RowPaths.MaxLength)
        {
            return false;
        }

        var isForbidden = amount >= Quotient.Forbidden;
        LongestRow = Math.Max(LongestRow, length);
        (isForbidden ? forbiddenCounts : rowCounts)[length] += count;
        amounts[length] += isForbidden ? 0 : count * amount;
        return true;
    }

    /// <summary>A bound on how far the logarithm of a monotone transform has fallen at x.</summary>
    public double Fall(double x, double t)
    {
        var fall = 0.0;
        for (var length = LongestRow; length > 0; length--)
        {
            fall = x * (fall + forbiddenCounts[length] + Math.Min(rowCounts[length], t * amounts[length]));
        }

        return fall;
    }
}
