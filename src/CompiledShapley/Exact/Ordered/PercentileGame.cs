namespace CompiledShapley.Exact.Ordered;

/// <summary>One order statistic in a game's value. By the number of rows present: its rank, and the factor on it.</summary>
internal sealed record RankedTerm(int[] Ranks, double[] Factors)
{
    /// <summary>The factor, or 0 where no row has the rank.</summary>
    public double FactorAt(int rows) => Ranks[rows] >= 1 && Ranks[rows] <= rows ? Factors[rows] : 0;
}

/// <summary>
/// The game Σⱼ cⱼ(s) · (the rⱼ(s)-th least of the s numbers present), where each row is a player: any percentile. The r-th least
/// number is the least of all, plus each gap between neighbours that has fewer than r present rows below it. A row that joins
/// s others changes that only for one or two counts below the gap, and the chance of a count is hypergeometric. All rows on
/// one side of a gap get the same from it.
/// </summary>
internal sealed class PercentileGame
{
    // Factors that add up to the same for s and s + 1 rows may differ by their rounding.
    private const double Rounding = 1e-14;

    private readonly double[] sorted;
    private readonly RankedTerm[] terms;

    // For each gap, how many rows lie below it.
    private readonly int[] gaps;
    private readonly HypergeometricSum ofRowAbove;
    private readonly HypergeometricSum ofRowBelow;
    private readonly double ofEveryRow;

    /// <param name="sorted">The rows' numbers in ascending order.</param>
    /// <param name="terms">The order statistics.</param>
    /// <param name="sizeWeights">For each s, the weight of a row's mean marginal contribution to s others.</param>
    public PercentileGame(double[] sorted, RankedTerm[] terms, double[] sizeWeights)
    {
        this.sorted = sorted;
        this.terms = terms;
        var rows = sorted.Length;
        gaps = [.. Enumerable.Range(1, rows - 1).Where(below => sorted[below] != sorted[below - 1])];
        var slopes = Array.ConvertAll(terms, term => Math.Clamp((double)term.Ranks[rows] / rows, 0, 1));
        ofRowAbove = new(rows - 1, gaps, slopes);
        ofRowBelow = new(rows - 1, Array.ConvertAll(gaps, below => below - 1), slopes);

        var fromLeast = default(CompensatedSum);
        var steps = new List<(int Rank, double Change)>();
        for (var others = 0; others < rows; others++)
        {
            if (sizeWeights[others] != 0)
            {
                var change = AddPivotalCounts(ofRowAbove, others, joinsBelow: 0, sizeWeights[others], steps);
                AddPivotalCounts(ofRowBelow, others, joinsBelow: 1, sizeWeights[others], steps);
                fromLeast.Add(sizeWeights[others] * change * sorted[0]);
            }
        }

        ofEveryRow = fromLeast.Value;
    }

    /// <summary>The cost of <see cref="Solve"/>; infinite where too many counts are pivotal.</summary>
    public double Steps => ofRowAbove.Steps + ofRowBelow.Steps;

    /// <summary>The rows' values, in the order of their numbers.</summary>
    public double[] Solve(Budget budget, int threads)
    {
        var above = ofRowAbove.Evaluate(budget, threads);
        var below = ofRowBelow.Evaluate(budget, threads);
        double Width(int gap) => sorted[gaps[gap]] - sorted[gaps[gap] - 1];

        var values = new double[sorted.Length];
        var fromBelow = default(CompensatedSum);
        for (int row = 0, gap = 0; row < values.Length; row++)
        {
            if (gap < gaps.Length && gaps[gap] == row)
            {
                fromBelow.Add(Width(gap) * above[gap++]);
            }

            values[row] = ofEveryRow + fromBelow.Value;
        }

        var fromAbove = default(CompensatedSum);
        for (int row = values.Length - 1, gap = gaps.Length - 1; row >= 0; row--)
        {
            if (gap >= 0 && gaps[gap] == row + 1)
            {
                fromAbove.Add(Width(gap) * below[gap--]);
            }

            values[row] += fromAbove.Value;
        }

        return values;
    }

    /// <summary>Adds each count of others below a gap at which the joining row changes the gap's factor.</summary>
    /// <returns>By how much the row changes the sum of all factors.</returns>
    private double AddPivotalCounts(
        HypergeometricSum sum,
        int others,
        int joinsBelow,
        double weight,
        List<(int Rank, double Change)> steps
    )
    {
        // The gap's factor changes by the sum of those steps whose rank is above the count.
        steps.Clear();
        var size = 0.0;
        foreach (var term in terms)
        {
            var (before, after) = (term.FactorAt(others), term.FactorAt(others + 1));
            size += Math.Abs(before) + Math.Abs(after);
            steps.Add((before == 0 ? 0 : term.Ranks[others], -before));
            steps.Add((after == 0 ? 0 : term.Ranks[others + 1] - joinsBelow, after));
        }

        steps.Sort(static (a, b) => b.Rank.CompareTo(a.Rank));
        var change = 0.0;
        for (var i = 0; i < steps.Count; i++)
        {
            change += steps[i].Change;
            change = Math.Abs(change) <= Rounding * size && double.IsFinite(change) ? 0 : change;
            var end = i + 1 < steps.Count ? steps[i + 1].Rank : 0;
            for (var count = steps[i].Rank - 1; change != 0 && count >= end && !sum.IsTooLarge; count--)
            {
                sum.Add(others, count, weight * change);
            }
        }

        return change;
    }
}
