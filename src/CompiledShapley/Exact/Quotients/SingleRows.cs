using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace CompiledShapley.Exact.Quotients;

/// <summary>
/// The groups that are one player each, as the rows of one table are. The value of a row with amounts a and c is
/// a·slope(c) + intercept(c), and both functions are smooth. So they are computed only at a few knots: at each c where an
/// octave has few different ones, and otherwise at its Chebyshev points, between which the rows are interpolated.
/// </summary>
internal sealed class SingleRows : IndependentGroups
{
    // The functions are analytic where c has a positive real part, so on an octave each knot gains a factor of 3 + √8.
    private const int KnotsPerOctave = 20;

    // With this many rows in an octave, the transform of all is negligible wherever one row's is not smooth.
    private const int MaxExactKnots = 128;
    private const int StepsPerKnot = 150;

    private static readonly double[] Angles =
    [
        .. Enumerable.Range(0, KnotsPerOctave).Select(knot => Math.PI * (knot + 0.5) / KnotsPerOctave),
    ];
    private static readonly double[] Mantissas = Array.ConvertAll(Angles, angle => 1.5 + (Math.Cos(angle) / 2));
    private static readonly double[] BarycentricWeights =
    [
        .. Angles.Select((angle, knot) => knot % 2 == 0 ? Math.Sin(angle) : -Math.Sin(angle)),
    ];

    private readonly List<(int Player, double Dividend, double Divisor)> rows;
    private readonly Dictionary<int, Octave> octaves = [];
    private readonly List<Knot> knots = [];

    public SingleRows(List<(int Player, double Dividend, double Divisor)> rows)
    {
        this.rows = rows;
        foreach (var row in rows)
        {
            ref var octave = ref CollectionsMarshal.GetValueRefOrAddDefault(octaves, Math.ILogB(row.Divisor), out _);
            octave ??= new Octave();
            if (!octave.IsInterpolated)
            {
                octave.Divisors.TryAdd(row.Divisor, octave.Divisors.Count);
            }
        }

        foreach (var (exponent, octave) in octaves)
        {
            octave.FirstKnot = knots.Count;
            var divisors = octave.IsInterpolated
                ? Mantissas.Select(mantissa => Math.ScaleB(mantissa, exponent))
                : octave.Divisors.Keys;
            knots.AddRange(divisors.Select(divisor => new Knot { Divisor = divisor }));
        }

        SpreadOverKnots();
    }

    public override int IntegralCount => 2 * knots.Count;

    public override double StepsPerPanel => (double)StepsPerKnot * knots.Count;

    public override IGroupEvaluator NewEvaluator() => new KnotEvaluator(knots);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Distribute(ReadOnlySpan<double> integrals, Span<double> values)
    {
        Span<double> scratch = stackalloc double[KnotsPerOctave];
        foreach (var (player, dividend, divisor) in rows)
        {
            var shares = Shares(divisor, scratch, out var knot);
            double slope = 0,
                intercept = 0;
            foreach (var share in shares)
            {
                slope += share * integrals[2 * knot];
                intercept += share * integrals[(2 * knot) + 1];
                knot++;
            }

            values[player] += (slope * dividend) + intercept;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SpreadOverKnots()
    {
        Span<double> scratch = stackalloc double[KnotsPerOctave];
        var all = CollectionsMarshal.AsSpan(knots);
        foreach (var (_, dividend, divisor) in rows)
        {
            var shares = Shares(divisor, scratch, out var knot);
            foreach (var share in shares)
            {
                all[knot].Rows += share;
                all[knot].Dividend += share * dividend;
                knot++;
            }
        }
    }

    /// <summary>The weights that some consecutive knots have in a row, by the barycentric formula.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Span<double> Shares(double divisor, Span<double> shares, out int firstKnot)
    {
        var exponent = Math.ILogB(divisor);
        var octave = octaves[exponent];
        firstKnot = octave.FirstKnot;
        var mantissa = Math.ScaleB(divisor, -exponent);
        var exactKnot = octave.IsInterpolated ? Array.IndexOf(Mantissas, mantissa) : octave.Divisors[divisor];
        if (exactKnot >= 0)
        {
            firstKnot += exactKnot;
            shares[0] = 1;
            return shares[..1];
        }

        var total = 0.0;
        for (var knot = 0; knot < shares.Length; knot++)
        {
            total += shares[knot] = BarycentricWeights[knot] / (mantissa - Mantissas[knot]);
        }

        var scale = 1 / total;
        foreach (ref var share in shares)
        {
            share *= scale;
        }

        return shares;
    }

    /// <summary>An amount of the divisor, with how many rows it stands for and their part of the dividend.</summary>
    private struct Knot
    {
        public double Divisor;
        public double Rows;
        public double Dividend;
    }

    private sealed class Octave
    {
        /// <summary>The different amounts, each with its knot, until there are too many.</summary>
        public OrderedDictionary<double, int> Divisors { get; } = [];

        public int FirstKnot { get; set; }

        public bool IsInterpolated => Divisors.Count > MaxExactKnots;
    }

    private sealed class KnotEvaluator(List<Knot> knots) : IGroupEvaluator
    {
        // exp(−t·c) and 1 − exp(−t·c), each to its own last digit.
        private readonly (double Decay, double Loss)[] decays = new (double, double)[knots.Count];

        public void SetTime(double t)
        {
            for (var knot = 0; knot < decays.Length; knot++)
            {
                var half = Math.Tanh(t * knots[knot].Divisor / 2);
                decays[knot] = (JointTransform.Decay(t, knots[knot].Divisor), 2 * half / (1 + half));
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Multiply(in PointBlock x, ref JointTransform all)
        {
            var logarithm = default(PointBlock);
            for (var knot = 0; knot < decays.Length; knot++)
            {
                var transform = Transform(x, knot);

                // What rounding has added to the transform would be multiplied by the number of rows.
                var rounding = transform - PointBlock.One + (x * decays[knot].Loss);
                logarithm += (transform.Log() - rounding) * knots[knot].Rows;
                all.Dividend += x * (decays[knot].Decay * knots[knot].Dividend) / transform;
                all.LeastFactor = PointBlock.Min(all.LeastFactor, transform);
            }

            var product = logarithm.AtLeast(Math.Log(JointTransform.ProductFloor)).Exp();
            all.Product = (all.Product * product).AtLeast(JointTransform.ProductFloor);
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Differentiate(in PointBlock x, in PointBlock weight, in PointBlock dividend, Span<double> integrals)
        {
            for (var knot = 0; knot < decays.Length; knot++)
            {
                var transform = Transform(x, knot);
                var others = weight / transform;
                integrals[2 * knot] += (others / transform).Sum() * decays[knot].Decay;
                integrals[(2 * knot) + 1] -= (others * dividend).Sum() * decays[knot].Loss;
            }
        }

        // Every x is below 1, so this is above the floor of a factor.
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private PointBlock Transform(in PointBlock x, int knot) => PointBlock.One - x + (x * decays[knot].Decay);
    }
}
