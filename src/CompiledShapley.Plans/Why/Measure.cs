namespace CompiledShapley.Plans;

internal enum MeasureTermKind
{
    /// <summary>The sum of an amount.</summary>
    Sum,

    /// <summary>A count of rows, as the sum of ones.</summary>
    Count,

    /// <summary>The number of an expression's distinct values.</summary>
    Distinct,
}

/// <summary>One aggregate over the facts, with its factors in the measure's numerator and denominator.</summary>
internal sealed record MeasureTerm(MeasureTermKind Kind, double Above, double Below);

/// <summary>A query's value as a sum of terms, or as the quotient of two such sums.</summary>
/// <param name="Terms">The terms.</param>
/// <param name="IsExact">Whether it is the value itself. If not, it moves as the value does, and only guides the search for drivers.</param>
internal sealed record Measure(IReadOnlyList<MeasureTerm> Terms, bool IsExact)
{
    public bool IsQuotient => Terms.Any(term => term.Below != 0);

    /// <summary>Whether the measure is also right where a sum has no rows. <c>sum(a) - sum(b)</c> is then NULL, and so 0.</summary>
    public bool SurvivesNulls { get; init; }

    /// <summary>The value is the nearest multiple of this; null if it is not rounded.</summary>
    public double? RoundingStep { get; init; }

    /// <summary>For a percentile, a minimum or a maximum of the first term: the share of the rows below it.</summary>
    public double? Percentile { get; init; }
}
