namespace CompiledShapley;

/// <summary>A player's value and how well it is known.</summary>
/// <param name="Value">The value.</param>
/// <param name="StdError">Its standard error; 0 when it is exact.</param>
/// <param name="Low">The lower end of its confidence interval.</param>
/// <param name="High">The upper end of its confidence interval.</param>
public readonly record struct Estimate(double Value, double StdError, double Low, double High)
{
    internal static Estimate Exact(double value) => new(value, 0, value, value);
}
