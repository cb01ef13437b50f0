using Lanes = System.Numerics.Vector<double>;
using Vector = System.Numerics.Vector;

namespace CompiledShapley.Exact.Integration;

/// <summary>A player's value is the mean over x of ∂F/∂pᵢ(x, …, x), where F is the game's expectation.</summary>
internal sealed class Quadrature
{
    private const int StepsPerOperandAndPoint = 2;
    private const int FewestPointsToTie = 128;

    private readonly Polynomial polynomial;
    private readonly int root;
    private readonly int[] gates;
    private readonly Semivalue semivalue;
    private readonly int points;
    private readonly PlayerOrbits? orbits;
    private readonly (double Time, double Weight)[] times;

    private Quadrature(
        Polynomial polynomial,
        int root,
        int[] gates,
        Semivalue semivalue,
        int points,
        PlayerOrbits? orbits
    )
    {
        (this.polynomial, this.root, this.gates, this.semivalue, this.points, this.orbits) = (
            polynomial,
            root,
            gates,
            semivalue,
            points,
            orbits
        );
        times = Times(polynomial);
        var size = polynomial.PlayerCount + gates.Sum(gate => 1L + polynomial.Operands(gate).Length);
        Steps = GaussRule.Steps(points) + (StepsPerOperandAndPoint * size * Math.Max((double)points * times.Length, 4));
    }

    public double Steps { get; }

    public static Quadrature Of(
        Polynomial polynomial,
        int root,
        Semivalue semivalue,
        int fewestPointsToTie = FewestPointsToTie
    )
    {
        var gates = polynomial.GatesOf(root);
        if (
            gates.Any(gate =>
                polynomial.Kind(gate) == GateKind.Sum && !Array.TrueForAll(polynomial.Weights(gate), double.IsFinite)
            )
        )
        {
            throw ExactResult.NotFinite();
        }

        var points = GaussRule.PointsFor(Degree(polynomial, root, gates), semivalue);
        if (points * Times(polynomial).Length < fewestPointsToTie)
        {
            return new(polynomial, root, gates, semivalue, points, null);
        }

        var orbits = new PlayerOrbits(polynomial, root, gates);
        return new(orbits.Tied, orbits.Root, orbits.Tied.GatesOf(orbits.Root), semivalue, points, orbits);
    }

    public double[] Run(Budget budget, Action<double>? onProgress)
    {
        var (xs, ts, weights) = Grid(budget);
        var gradient = new Gradient(polynomial, gates);
        for (var first = 0; first < xs.Length; first += Lanes.Count)
        {
            if (first > 0 && gates.Length > 1000)
            {
                budget.ThrowIfStopped();
                onProgress?.Invoke((double)first / xs.Length);
            }

            var x = Load(xs, first);
            for (var player = 0; player < polynomial.PlayerCount; player++)
            {
                gradient.SetChance(player, x, Lanes.One - x);
            }

            gradient.Evaluate(Load(ts, first));
            gradient.Differentiate(root, gates, Load(weights, first));
        }

        double[] results =
        [
            .. Enumerable
                .Range(0, polynomial.PlayerCount)
                .Select(player => Vector.Sum(gradient.TakeDerivative(player))),
        ];
        return orbits is null ? results : orbits.Untie(results);
    }

    /// <summary>The most players that any one product of the polynomial has.</summary>
    private static int Degree(Polynomial polynomial, int root, int[] gates)
    {
        var degrees = new int[polynomial.Count];
        degrees.AsSpan(1, polynomial.PlayerCount).Fill(1);
        foreach (var gate in gates)
        {
            var kind = polynomial.Kind(gate);
            var operands = polynomial.Operands(gate);
            for (var i = operands.Length - 1; i >= 0; i--)
            {
                var isFactor = kind is GateKind.All or GateKind.Product || (kind == GateKind.Choice && i == 0);
                var degree = degrees[Polynomial.Gate(operands[i])];
                degrees[gate] = isFactor ? degrees[gate] + degree : Math.Max(degrees[gate], degree);
            }
        }

        return degrees[Polynomial.Gate(root)];
    }

    /// <summary>
    /// The trapezoid rule for t = exp(u − exp(−u)). It gives ∫ exp(−C·t) dt = 1/C to the last digits for every C in the range,
    /// and its length grows only with the logarithm of that range.
    /// </summary>
    private static (double Time, double Weight)[] Times(Polynomial polynomial)
    {
        const double Step = 0.25,
            First = -3.75,
            LastExponent = 45;
        if (polynomial.Rates is not var (least, most))
        {
            return [(0, 1)];
        }

        return
        [
            .. Enumerable
                .Range(0, (int)((Math.Log(LastExponent * most / least) - First) / Step) + 2)
                .Select(k => First + (k * Step))
                .Select(u => (Time: Math.Exp(u - Math.Exp(-u)) / most, Stretch: 1 + Math.Exp(-u)))
                .Select(point => (point.Time, Step * point.Time * point.Stretch)),
        ];
    }

    private static Lanes Load(double[] numbers, int first)
    {
        Span<double> padded = stackalloc double[Lanes.Count];
        numbers.AsSpan(first, Math.Min(Lanes.Count, numbers.Length - first)).CopyTo(padded);
        return new(padded);
    }

    private (double[] X, double[] T, double[] Weights) Grid(Budget budget)
    {
        var rule = GaussRule.Of(semivalue, points, budget);
        double[] Each(Func<int, int, double> at) =>
            [.. Enumerable.Range(0, points * times.Length).Select(k => at(k % points, k / points))];
        return (
            Each((i, _) => rule.Points[i]),
            Each((_, j) => times[j].Time),
            Each((i, j) => rule.Weights[i] * times[j].Weight)
        );
    }
}
