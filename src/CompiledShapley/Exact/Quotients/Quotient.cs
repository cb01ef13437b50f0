namespace CompiledShapley.Exact.Quotients;

/// <summary>What is added above and below the line where a condition holds.</summary>
/// <param name="Condition">The condition's node.</param>
/// <param name="Dividend">The amount above the line.</param>
/// <param name="Divisor">The amount below the line.</param>
internal readonly record struct QuotientRow(int Condition, double Dividend, double Divisor)
{
    public const int None = -1;

    /// <summary>A second condition that must hold, such as the HAVING of the row's inner group.</summary>
    public int Guard { get; init; } = None;

    /// <summary>A number that the dividend's amount is multiplied by, such as an inner group's maximum.</summary>
    public int Factor { get; init; } = None;

    /// <summary>A number that the dividend's amount is divided by, such as the count behind an inner group's average.</summary>
    public int InnerDivisor { get; init; } = None;

    /// <summary>Whether the row adds the same in every coalition in which it counts.</summary>
    public bool IsAmount => Factor == None && InnerDivisor == None;

    /// <summary>Whether it is a fixed amount under one condition.</summary>
    public bool IsPlain => IsAmount && Guard == None;
}

/// <summary>The game A / C, or 0 where C is 0. Both are sums over rows, and no row makes C smaller.</summary>
/// <param name="Rows">The rows.</param>
/// <param name="FixedDividend">What A has in every coalition.</param>
/// <param name="FixedDivisor">What C has in every coalition.</param>
internal sealed record Quotient(List<QuotientRow> Rows, double FixedDividend, double FixedDivisor)
{
    public const double SmallestDivisor = 1e-30;
    public const double LargestDivisor = 1e30;

    /// <summary>The divisor of a row that must be absent: it is so large that the quotient is 0 if the row is there.</summary>
    public const double Forbidden = 1e100;
}
