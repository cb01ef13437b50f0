using CompiledShapley.Exact.Ordered;

namespace CompiledShapley.Exact.ClosedForms;

/// <summary>
/// A game over one table whose value, for s rows present, is a(s) plus multiples b(s) of sums, of products of two sums, and of
/// order statistics: AVG, variance, covariance, percentiles, and thresholds on COUNT around them. Given s, every other row is
/// equally likely to be present, so for the sums a row's value depends only on its own amounts and the others' totals.
/// </summary>
internal sealed class CountedGame
{
    // Products of amounts that are this much larger than their spread would cancel, in doubles, to too few digits.
    private const double MaxCancellation = 1e4;

    private readonly OneTable table;
    private readonly CountedRows rows;
    private readonly CountFormula formula;
    private readonly int count;

    // For each s: the chance that s other rows and all required players are present, and the chance that s rows and the
    // required players but one are. The second is empty without required players.
    private readonly double[] forRow;
    private readonly double[] forRequired;

    private readonly double[] rowValues;
    private double requiredValue;

    private CountedGame(OneTable table, CountedRows rows, CountFormula formula, Semivalue semivalue)
    {
        (this.table, this.rows, this.formula) = (table, rows, formula);
        count = rows.Players.Count;
        var required = table.Required.Length;
        forRow = semivalue.SizeChances(count - 1, required);
        forRequired = required == 0 ? [] : semivalue.SizeChances(count, required - 1);
        rowValues = new double[count];
    }

    public static ExactPlan? TryPlan(OneTable table, ExactProblem problem)
    {
        if (
            CountedRows.TryRead(table) is not { } rows
            || CountFormula.TryEvaluate(table, rows, problem.Budget) is not { } formula
            || formula.Coefficients.Keys.Any(monomial => monomial.Degree == 2 && Cancels(rows, monomial))
        )
        {
            return null;
        }

        var game = new CountedGame(table, rows, formula, problem.Semivalue);
        game.AddSums();
        var percentiles = game.PlanPercentiles();
        var steps = percentiles.Sum(each => each.OfRows.Steps + (each.OfRequired?.Steps ?? 0));
        return new(Techniques.ClosedForm, steps, _ => game.Finish(percentiles, problem));
    }

    private static bool Cancels(CountedRows rows, Monomial product)
    {
        double Offset(int sum)
        {
            var (least, greatest) = (rows.Sums[sum].Amounts.Min(), rows.Sums[sum].Amounts.Max());
            return Math.Max(Math.Abs(least), Math.Abs(greatest)) / (greatest - least);
        }

        return Offset(product.First) * Offset(product.Second) > MaxCancellation;
    }

    private static double Expected(double[] weights, Func<int, double> term)
    {
        var total = default(CompensatedSum);
        for (var s = 0; s < weights.Length; s++)
        {
            total.Add(weights[s] * term(s));
        }

        return total.Value;
    }

    private static double Total(double[] amounts) => Expected(amounts, _ => 1);

    /// <summary>The chance that a given row is among s of so many.</summary>
    private static double OneAmong(int s, int rows) => (double)s / Math.Max(1, rows);

    /// <summary>The chance that two given rows are among s of so many.</summary>
    private static double TwoAmong(int s, int rows) => OneAmong(s, rows) * OneAmong(s - 1, rows - 1);

    private void AddSums()
    {
        foreach (var (monomial, factor) in formula.Coefficients)
        {
            if (monomial.Degree == 0)
            {
                AddFunctionOfCount(factor);
            }
            else if (monomial.Degree == 2)
            {
                AddProduct(factor, rows.Sums[monomial.First].Amounts, rows.Sums[monomial.Second].Amounts);
            }
            else if (monomial.First < rows.Sums.Count)
            {
                AddSum(factor, rows.Sums[monomial.First].Amounts);
            }
        }
    }

    private void AddFunctionOfCount(double[] a)
    {
        var value = Expected(forRow, s => a[s + 1] - a[s]);
        for (var row = 0; row < count; row++)
        {
            rowValues[row] += value;
        }

        requiredValue += Expected(forRequired, s => a[s] - a[0]);
    }

    /// <summary>b(s) · Σx. Joining s others adds b(s + 1) · x, and changes the factor on their sum.</summary>
    private void AddSum(double[] b, double[] x)
    {
        var total = Total(x);
        var own = Expected(forRow, s => b[s + 1]);
        var dilution = Expected(forRow, s => (b[s + 1] - b[s]) * OneAmong(s, count - 1));
        for (var row = 0; row < count; row++)
        {
            rowValues[row] += (own * x[row]) + (dilution * (total - x[row]));
        }

        requiredValue += Expected(forRequired, s => b[s] * OneAmong(s, count)) * total;
    }

    /// <summary>b(s) · Σx · Σy: a sum of xᵢ · yᵢ over the rows present, and of xᵢ · yⱼ over the pairs of different ones.</summary>
    private void AddProduct(double[] b, double[] x, double[] y)
    {
        var products = new double[count];
        for (var row = 0; row < count; row++)
        {
            products[row] = x[row] * y[row];
        }

        AddSum(b, products);

        var (totalX, totalY, totalProducts) = (Total(x), Total(y), Total(products));
        var own = Expected(forRow, s => b[s + 1] * OneAmong(s, count - 1));
        var dilution = Expected(forRow, s => (b[s + 1] - b[s]) * TwoAmong(s, count - 1));
        for (var row = 0; row < count; row++)
        {
            var (otherX, otherY) = (totalX - x[row], totalY - y[row]);
            var ownPairs = (x[row] * otherY) + (y[row] * otherX);
            var otherPairs = (otherX * otherY) - (totalProducts - products[row]);
            rowValues[row] += (own * ownPairs) + (dilution * otherPairs);
        }

        requiredValue += Expected(forRequired, s => b[s] * TwoAmong(s, count)) * ((totalX * totalY) - totalProducts);
    }

    /// <summary>One game for each list of numbers that has order statistics.</summary>
    private List<Percentiles> PlanPercentiles()
    {
        var plans = new List<Percentiles>();
        var places = Enumerable.Range(0, rows.OrderStatistics.Count);
        foreach (var same in places.GroupBy(place => rows.OrderStatistics[place].Numbers))
        {
            RankedTerm[] terms =
            [
                .. same.Select(place => new RankedTerm(
                    formula.Ranks[place],
                    formula.Coefficients.GetValueOrDefault(new(rows.Sums.Count + place, -1)) ?? new double[count + 1]
                )),
            ];
            double[] sorted = [.. same.Key];
            int[] order = [.. Enumerable.Range(0, count)];
            Array.Sort(sorted, order);
            var ofRequired = forRequired.Length == 0 ? null : new PercentileGame(sorted, terms, ChancesOfMoreRows());
            plans.Add(new(order, new(sorted, terms, forRow), ofRequired));
        }

        return plans;
    }

    /// <summary>
    /// A required player gains the value of the rows present. That is the sum of their marginal contributions as they join one
    /// by one, so the rows' mean contribution to s others counts as often as more than s rows are present.
    /// </summary>
    private double[] ChancesOfMoreRows()
    {
        var chances = new double[count];
        var more = default(CompensatedSum);
        for (var s = count - 1; s >= 0; s--)
        {
            more.Add(forRequired[s + 1]);
            chances[s] = more.Value;
        }

        return chances;
    }

    private double[] Finish(List<Percentiles> percentiles, ExactProblem problem)
    {
        var values = new double[table.Circuit.PlayerCount];
        for (var row = 0; row < count; row++)
        {
            values[rows.Players[row]] = rowValues[row];
        }

        var fromRows = requiredValue;
        foreach (var (order, ofRows, ofRequired) in percentiles)
        {
            var sortedValues = ofRows.Solve(problem.Budget, problem.Threads);
            for (var place = 0; place < count; place++)
            {
                values[rows.Players[order[place]]] += sortedValues[place];
            }

            fromRows += ofRequired is null ? 0 : Total(ofRequired.Solve(problem.Budget, problem.Threads)) / count;
        }

        table.ShareAmongRequired(values, fromRows, formula.Coefficients[Monomial.One][0], problem.Semivalue);
        return values;
    }

    /// <summary>The rows from the least number to the greatest, and the games that give their values and the required players'.</summary>
    private sealed record Percentiles(int[] Order, PercentileGame OfRows, PercentileGame? OfRequired);
}
