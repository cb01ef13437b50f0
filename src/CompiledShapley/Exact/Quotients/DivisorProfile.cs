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

    /// <summary>Whether each condition of the divisor is an OR of ANDs of players, so that the transform falls as x grows.</summary>
    public bool IsMonotone { get; private set; } = true;

    public void Add(in QuotientRow row, RowPaths paths)
    {
        var isForbidden = row.Divisor >= Quotient.Forbidden;
        if (!isForbidden)
        {
            LeastAmount = Math.Min(LeastAmount, row.Divisor);
            LargestAmount = Math.Max(LargestAmount, row.Divisor);
            Total += row.Divisor;
        }

        paths.Clear();
        IsMonotone = IsMonotone && paths.TryAdd(row);
        for (var path = 0; path < paths.Count; path++)
        {
            var length = paths[path].Length;
            LongestRow = Math.Max(LongestRow, length);
            (isForbidden ? forbiddenCounts : rowCounts)[length]++;
            amounts[length] += isForbidden ? 0 : row.Divisor;
        }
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
