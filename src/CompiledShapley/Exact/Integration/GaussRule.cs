using System.Collections.Concurrent;
using System.Numerics;

namespace CompiledShapley.Exact.Integration;

/// <summary>Points and weights whose weighted sum is the mean of a polynomial over an index's distribution of x.</summary>
internal sealed record GaussRule(double[] Points, double[] Weights)
{
    private const int MaxKept = 256;
    private const int MaxSweeps = 100;
    private const int StepsPerRotation = 20;

    // Points that are closer than this, relative to their size, are as good as one.
    private const double Indistinguishable = 1e-14;

    private static readonly ConcurrentDictionary<(Semivalue, int), GaussRule> Kept = new();

    /// <summary>
    /// How many points a marginal contribution among n players needs. ⌈n/2⌉ are exact. But it is a mean of bounded numbers, so on
    /// the ellipse |x| + |1−x| = cosh t it grows by at most coshⁿ t, its k-th Chebyshev coefficient is below 2·exp(−k²/2n)
    /// of that bound, and m points leave an error of the order of exp(−2m²/n). With m = 5√n that is 2·10⁻²², however sharp the peak.
    /// </summary>
    public static int PointsFor(int players, Semivalue semivalue)
    {
        var needed = Math.Min((players + 1) / 2, (int)Math.Ceiling(5 * Math.Sqrt(players)));

        // Rounding up to eight sizes in an octave lets games share their rules.
        var grain = Math.Max(4, 1 << Math.Max(0, BitOperations.Log2((uint)needed) - 3));
        return semivalue.IsBanzhaf ? 1 : Math.Max(1, (needed + grain - 1) / grain) * grain;
    }

    /// <summary>What making a rule costs at most. Small ones are as good as always kept.</summary>
    public static double Steps(int points) => points <= 64 ? 0 : (double)StepsPerRotation * points * points;

    public static GaussRule Of(Semivalue semivalue, int points, Budget budget)
    {
        if (Kept.TryGetValue((semivalue, points), out var rule))
        {
            return rule;
        }

        if (Kept.Count >= MaxKept)
        {
            Kept.Clear();
        }

        return Kept[(semivalue, points)] = semivalue.IsBanzhaf
            ? new([0.5], [1])
            : Jacobi(semivalue.A, semivalue.B, points, budget);
    }

    /// <summary>The same rule with its points in ascending order.</summary>
    public GaussRule Sorted()
    {
        var sorted = new GaussRule([.. Points], [.. Weights]);
        Array.Sort(sorted.Points, sorted.Weights);
        return sorted;
    }

    /// <summary>A rule for the uniform distribution, moved to a part of its range.</summary>
    public GaussRule Stretched(double low, double high) =>
        new(
            Array.ConvertAll(Points, x => low + (x * (high - low))),
            Array.ConvertAll(Weights, weight => weight * (high - low))
        );

    /// <summary>
    /// The Gauss rule of at most so many points for a sorted rule's own points from low to just below high. It gives the same sum
    /// as they do for any function that is smooth there. Its Jacobi matrix comes from Lanczos's method.
    /// </summary>
    public GaussRule Condensed(double low, double high, int count)
    {
        int[] kept =
        [
            .. Enumerable.Range(0, Points.Length).Where(i => Points[i] >= low && Points[i] < high && Weights[i] > 0),
        ];
        var (points, weights) = (Array.ConvertAll(kept, i => Points[i]), Array.ConvertAll(kept, i => Weights[i]));
        if (kept.Length <= count)
        {
            return new(points, weights);
        }

        var total = weights.Sum();
        List<double> diagonal = [],
            beside = [];
        List<double[]> basis = [Array.ConvertAll(weights, weight => Math.Sqrt(weight / total))];
        while (true)
        {
            double[] next = [.. basis[^1].Zip(points, (entry, x) => entry * x)];
            diagonal.Add(Dot(next, basis[^1]));

            // Twice, since the first pass leaves rounding errors that may be larger than what remains.
            basis.ForEach(vector => ProjectOut(next, vector));
            basis.ForEach(vector => ProjectOut(next, vector));
            var length = Math.Sqrt(Dot(next, next));
            var isDone = diagonal.Count == count || length <= Indistinguishable * points[^1];
            beside.Add(isDone ? 0 : length);
            if (isDone)
            {
                var rule = OfJacobiMatrix([.. diagonal], [.. beside], null).Sorted();
                return rule with { Weights = Array.ConvertAll(rule.Weights, weight => weight * total) };
            }

            basis.Add(Array.ConvertAll(next, entry => entry / length));
        }
    }

    private static double Dot(double[] a, double[] b)
    {
        var sum = 0.0;
        for (var i = 0; i < a.Length; i++)
        {
            sum += a[i] * b[i];
        }

        return sum;
    }

    private static void ProjectOut(double[] vector, double[] unit)
    {
        var along = Dot(vector, unit);
        for (var i = 0; i < vector.Length; i++)
        {
            vector[i] -= along * unit[i];
        }
    }

    /// <summary>The rule for the Beta distribution.</summary>
    private static GaussRule Jacobi(double a, double b, int count, Budget budget)
    {
        // The terms of the Beta distribution's continued fraction, as products of ratios below 1.
        double Even(int k) => k == 0 ? 0 : k / (a + b + ((2 * k) - 1)) * ((b + (k - 1)) / (a + b + ((2 * k) - 2)));
        double Odd(int k) => (a + k) / (a + b + (2 * k)) * (k == 0 ? 1 : (a + b + (k - 1)) / (a + b + ((2 * k) - 1)));
        var (diagonal, beside) = (new double[count], new double[count]);
        for (var k = 0; k < count; k++)
        {
            (diagonal[k], beside[k]) = (
                Even(k) + Odd(k),
                k + 1 < count ? Math.Sqrt(Odd(k)) * Math.Sqrt(Even(k + 1)) : 0
            );
        }

        return OfJacobiMatrix(diagonal, beside, budget);
    }

    /// <summary>Golub and Welsch: the points are the matrix's eigenvalues, and the weights the squares of the eigenvectors' first entries.</summary>
    private static GaussRule OfJacobiMatrix(double[] diagonal, double[] beside, Budget? budget)
    {
        var count = diagonal.Length;
        var first = new double[count];
        first[0] = 1;
        for (var low = 0; low < count; low++)
        {
            if (low % 256 == 255)
            {
                budget?.ThrowIfStopped();
            }

            for (var sweep = 0; sweep < MaxSweeps && BlockEnd(diagonal, beside, low) is var high && high > low; sweep++)
            {
                Sweep(diagonal, beside, first, low, high);
            }
        }

        return new(
            Array.ConvertAll(diagonal, x => Math.Clamp(x, 0, 1)),
            Array.ConvertAll(first, entry => entry * entry)
        );
    }

    private static int BlockEnd(double[] diagonal, double[] beside, int high)
    {
        while (
            Math.Abs(beside[high])
            > 1e-40 + (1e-17 * (Math.Abs(diagonal[high]) + Math.Abs(diagonal[Math.Min(high + 1, diagonal.Length - 1)])))
        )
        {
            high++;
        }

        return high;
    }

    /// <summary>One step of the implicit QL method with Wilkinson's shift, on the block from low to high.</summary>
    private static void Sweep(double[] diagonal, double[] beside, double[] first, int low, int high)
    {
        var gap = (diagonal[low + 1] - diagonal[low]) / (2 * beside[low]);
        var pivot = diagonal[high] - diagonal[low] + (beside[low] / (gap + Math.CopySign(double.Hypot(gap, 1), gap)));
        double sine = 1,
            cosine = 1,
            moved = 0;
        for (var i = high - 1; i >= low; i--)
        {
            var (bulge, rest) = (sine * beside[i], cosine * beside[i]);
            var length = beside[i + 1] = Math.Sqrt((bulge * bulge) + (pivot * pivot));
            (sine, cosine) = length == 0 ? (0, 1) : (bulge / length, pivot / length);
            var below = diagonal[i + 1] - moved;
            var turn = ((diagonal[i] - below) * sine) + (2 * cosine * rest);
            moved = sine * turn;
            diagonal[i + 1] = below + moved;
            pivot = (cosine * turn) - rest;
            (first[i], first[i + 1]) = (
                (cosine * first[i]) - (sine * first[i + 1]),
                (sine * first[i]) + (cosine * first[i + 1])
            );
        }

        diagonal[low] -= moved;
        (beside[low], beside[high]) = (pivot, 0);
    }
}
