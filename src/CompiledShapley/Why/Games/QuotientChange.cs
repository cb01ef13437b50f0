using CompiledShapley.Why.Model;

namespace CompiledShapley.Why.Games;

/// <summary>
/// The change game of A / C, for any number of cells in linear time. With each cell later with probability x, a Shapley value is the
/// integral over x of the cell's expected marginal contribution, and A / C = ∫ A·exp(−tC) dt factorizes over the cells.
/// Every denominator must be positive, or 0 with a numerator of 0.
/// </summary>
internal static class QuotientChange
{
    // Trapezoid rules on these doubly exponential grids leave an error near 1e-13.
    private const double TimeStep = 0.2;
    private const double FirstTime = -3.6;
    private const double ShareStep = 1.0 / 16;
    private const int ShareSteps = 52;

    // exp(−40) is below a double's precision.
    private const double LastExponent = 40;
    private const double Negligible = 1e-40;

    /// <summary>Each cell's value, and the part of it that its own quotient accounts for.</summary>
    public static (double[] Values, double[] Rates) Solve(
        IReadOnlyList<FactSums> cells,
        CancellationToken cancellationToken
    )
    {
        var (values, rates) = (new double[cells.Count], new double[cells.Count]);
        var changed = Enumerable.Range(0, cells.Count).Where(i => HasChanged(cells[i])).ToArray();
        if (changed.Length == 0)
        {
            return (values, rates);
        }

        var still = cells
            .Where(cell => !HasChanged(cell))
            .Aggregate(default(FactSums), (sum, cell) => sum + cell)
            .Earlier;
        var most = cells.Sum(cell => Math.Max(cell.Earlier.C, cell.Later.C));
        var least = Math.Max(
            cells.Sum(cell => Math.Min(cell.Earlier.C, cell.Later.C)),
            cells.SelectMany(cell => (double[])[cell.Earlier.C, cell.Later.C]).Where(c => c > 0).Min()
        );
        var (factors, before, shares) = (new CellFactors[changed.Length], new Product[changed.Length], Shares());
        for (var u = FirstTime; Math.Exp(u - Math.Exp(-u)) / most is var t && t * least < LastExponent; u += TimeStep)
        {
            cancellationToken.ThrowIfCancellationRequested();
            for (var i = 0; i < factors.Length; i++)
            {
                factors[i] = CellFactors.At(t, cells[changed[i]]);
            }

            var (fixedPart, timeWeight) = (Math.Exp(-t * still.C), TimeStep * t * (1 + Math.Exp(-u)));
            foreach (var (x, notX, shareWeight) in shares)
            {
                // Each cell needs the product over all others: those before it times those after it.
                var running = new Product(fixedPart, still.A * fixedPart);
                for (var i = 0; i < factors.Length; i++)
                {
                    before[i] = running;
                    running = (running * factors[i].Mixed(x, notX)).Flushed;
                }

                running = new Product(1, 0);
                for (var i = factors.Length - 1; i >= 0; i--)
                {
                    ref readonly var own = ref factors[i];
                    var others = before[i] * running;
                    var weight = timeWeight * shareWeight;
                    values[changed[i]] +=
                        weight * ((others.D * (own.Later.M - own.Earlier.M)) + (others.M * own.ChangeOfD));
                    rates[changed[i]] += weight * others.D * own.ChangeOfRate;
                    running = (running * own.Mixed(x, notX)).Flushed;
                }
            }
        }

        // A cell whose denominator stayed has no mix, not even a rounding error's worth.
        foreach (var i in changed.Where(i => cells[i].Earlier.C == cells[i].Later.C))
        {
            rates[i] = values[i];
        }

        return (values, rates);
    }

    public static bool HasChanged(in FactSums cell) => cell.Earlier.A != cell.Later.A || cell.Earlier.C != cell.Later.C;

    /// <summary>The tanh-sinh rule on (0, 1), whose nodes crowd towards both ends, where few cells decide the quotient.</summary>
    private static (double X, double NotX, double Weight)[] Shares() =>
        [
            .. Enumerable
                .Range(-ShareSteps, (2 * ShareSteps) + 1)
                .Select(step =>
                {
                    var logit = Math.PI * Math.Sinh(step * ShareStep);
                    var (x, notX) = (1 / (1 + Math.Exp(-logit)), 1 / (1 + Math.Exp(logit)));
                    return (x, notX, ShareStep * Math.PI * Math.Cosh(step * ShareStep) * x * notX);
                }),
        ];

    /// <summary>For some cells, D = E exp(−tC) and M = E A·exp(−tC).</summary>
    private readonly record struct Product(double D, double M)
    {
        /// <summary>Without values so small that the processor would slow down on them.</summary>
        public Product Flushed => D < Negligible ? default : this;

        public static Product operator *(Product left, Product right) =>
            new(left.D * right.D, (left.M * right.D) + (left.D * right.M));
    }

    /// <param name="Earlier">The cell in the earlier setting.</param>
    /// <param name="Later">The cell in the later setting.</param>
    /// <param name="ChangeOfD">The difference of their D, computed without cancellation.</param>
    /// <param name="ChangeOfRate">What switching only the cell's quotient does to M, as the mean over its two denominators.</param>
    private readonly record struct CellFactors(Product Earlier, Product Later, double ChangeOfD, double ChangeOfRate)
    {
        public static CellFactors At(double t, in FactSums cell)
        {
            var (was, now) = cell;
            var (earlier, later, gap) = (Math.Exp(-t * was.C), Math.Exp(-t * now.C), t * (was.C - now.C));
            var changeOfD = Math.Abs(gap) < 1e-4 ? earlier * gap * (1 + (gap / 2) + (gap * gap / 6)) : later - earlier;
            var changeOfRate =
                was.C == 0 || now.C == 0
                    ? 0
                    : (now.Quotient - was.Quotient) * ((was.C * earlier) + (now.C * later)) / 2;
            return new(new(earlier, was.A * earlier), new(later, now.A * later), changeOfD, changeOfRate);
        }

        public Product Mixed(double x, double notX) =>
            new((notX * Earlier.D) + (x * Later.D), (notX * Earlier.M) + (x * Later.M));
    }
}
