namespace CompiledShapley;

/// <summary>
/// Whether a rounding of the explained value itself, by <c>round</c> or a cast to <c>numeric(p, s)</c>, is part of what is explained.
/// <c>floor</c>, <c>ceil</c>, <c>trunc</c>, integer division and a cast to an integer always are.
/// </summary>
public enum RoundingRule
{
    /// <summary>The rounding is ignored where it alone stands in the way of exact values.</summary>
    Auto,

    /// <summary>The rounded value is explained, by estimates if need be.</summary>
    Keep,

    /// <summary>The unrounded value is explained.</summary>
    Ignore,
}
