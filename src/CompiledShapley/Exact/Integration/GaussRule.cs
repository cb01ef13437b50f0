using System.Collections.Concurrent;
using System.Numerics;

namespace CompiledShapley.Exact.Integration;

/// <summary>Points and weights whose weighted sum is the mean of a polynomial over an index's distribution of x.</summary>
internal sealed record GaussRule(double[] Points, double[] Weights)
{
    private const int MaxKept = 256;
    private const int MaxSweeps = 100;
    private const int StepsPerRotation = 20;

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

    /// <summary>Golub and Welsch: the points are the eigenvalues of the distribution's Jacobi matrix, and the weights the squares of the eigenvectors' first entries.</summary>
    private static GaussRule Jacobi(double a, double b, int count, Budget budget)
    {
        // The terms of the Beta distribution's continued fraction, as products of ratios below 1.
        double Even(int k) => k == 0 ? 0 : k / (a + b + ((2 * k) - 1)) * ((b + (k - 1)) / (a + b + ((2 * k) - 2)));
        double Odd(int k) => (a + k) / (a + b + (2 * k)) * (k == 0 ? 1 : (a + b + (k - 1)) / (a + b + ((2 * k) - 1)));
        var (diagonal, beside, first) = (new double[count], new double[count], new double[count]);
        for (var k = 0; k < count; k++)
        {
            (diagonal[k], beside[k]) = (
                Even(k) + Odd(k),
                k + 1 < count ? Math.Sqrt(Odd(k)) * Math.Sqrt(Even(k + 1)) : 0
            );
        }

        first[0] = 1;
        for (var low = 0; low < count; low++)
        {
            if (low % 256 == 255)
            {
                budget.ThrowIfStopped();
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
