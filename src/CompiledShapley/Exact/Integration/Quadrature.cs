using Lanes = System.Numerics.Vector<double>;
using Vector = System.Numerics.Vector;

namespace CompiledShapley.Exact.Integration;

/// <summary>
/// A player's value is the mean over x of ∂F/∂pᵢ(x, …, x), where F is the game's expectation. One pass forward and one back give
/// every player's derivative, at as many points x as a vector has lanes. Each chance is kept beside its complement, so that
/// neither loses digits near 0 or 1, and nothing is divided.
/// </summary>
internal sealed class Quadrature
{
    private const int StepsPerOperandAndPoint = 2;
    private const int FewestPointsToTie = 128;

    // Smaller numbers are dropped before they become subnormal, which many processors are slow on.
    private const double Tiny = 1e-290;

    private readonly Polynomial polynomial;
    private readonly int root;
    private readonly int[] gates;
    private readonly Semivalue semivalue;
    private readonly int points;
    private readonly Symmetry? symmetry;

    private Quadrature(Polynomial polynomial, int root, int[] gates, Semivalue semivalue, int points, Symmetry? symmetry)
    {
        (this.polynomial, this.root, this.gates, this.semivalue, this.points, this.symmetry) = (polynomial, root, gates, semivalue, points, symmetry);
        var size = polynomial.PlayerCount + gates.Sum(gate => 1L + polynomial.Operands(gate).Length);
        Steps = GaussRule.Steps(points) + ((double)StepsPerOperandAndPoint * size * Math.Max(points, 4));
    }

    public double Steps { get; }

    public static Quadrature Of(Polynomial polynomial, int root, Semivalue semivalue, int fewestPointsToTie = FewestPointsToTie)
    {
        var gates = polynomial.GatesOf(root);
        if (gates.Any(gate => polynomial.Kind(gate) == GateKind.Sum && !Array.TrueForAll(polynomial.Weights(gate), double.IsFinite)))
        {
            throw ExactResult.NotFinite();
        }

        var points = GaussRule.PointsFor(Degree(polynomial, root, gates), semivalue);
        if (points < fewestPointsToTie)
        {
            return new(polynomial, root, gates, semivalue, points, null);
        }

        var symmetry = new Symmetry(polynomial, root, gates);
        return new(symmetry.Tied, symmetry.Root, symmetry.Tied.GatesOf(symmetry.Root), semivalue, points, symmetry);
    }

    public double[] Run(Budget budget, Action<double>? onProgress)
    {
        var rule = GaussRule.Of(semivalue, points, budget);
        var (values, slopes) = (new Lanes[2 * polynomial.Count], new Lanes[2 * polynomial.Count]);
        var prefixes = new Lanes[gates.Select(gate => polynomial.Kind(gate) == GateKind.All ? polynomial.Operands(gate).Length : 0).DefaultIfEmpty().Max()];
        values[Polynomial.One] = Lanes.One;
        for (var first = 0; first < points; first += Lanes.Count)
        {
            if (first > 0 && gates.Length > 1000)
            {
                budget.ThrowIfStopped();
                onProgress?.Invoke((double)first / points);
            }

            var x = Load(rule.Points, first);
            for (var player = 0; player < polynomial.PlayerCount; player++)
            {
                (values[Polynomial.Player(player)], values[Polynomial.Not(Polynomial.Player(player))]) = (x, Lanes.One - x);
            }

            foreach (var gate in gates)
            {
                Forward(gate, values);
            }

            // The players' slopes are never cleared, so they add up the rule's weighted sum.
            slopes[root] += Load(rule.Weights, first);
            for (var i = gates.Length - 1; i >= 0; i--)
            {
                Backward(gates[i], values, slopes, prefixes);
            }
        }

        double[] results = [.. Enumerable.Range(0, polynomial.PlayerCount).Select(Polynomial.Player).Select(term => Vector.Sum(slopes[term] - slopes[Polynomial.Not(term)]))];
        return symmetry is null ? results : symmetry.Untie(results);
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

    private static Lanes Load(double[] numbers, int first)
    {
        Span<double> padded = stackalloc double[Lanes.Count];
        numbers.AsSpan(first, Math.Min(Lanes.Count, numbers.Length - first)).CopyTo(padded);
        return new(padded);
    }

    private static Lanes Flushed(Lanes x) => x & Vector.AsVectorDouble(Vector.GreaterThan(Vector.Abs(x), new Lanes(Tiny)));

    private void Forward(int gate, Lanes[] values)
    {
        var operands = polynomial.Operands(gate);
        Lanes value = Lanes.One, rest = Lanes.Zero;
        switch (polynomial.Kind(gate))
        {
            case GateKind.All:
                foreach (var operand in operands)
                {
                    rest += value * values[Polynomial.Not(operand)];
                    value = Flushed(value * values[operand]);
                }

                // The smaller of the two has the more digits.
                var isLikely = Vector.LessThan(rest, value);
                (value, rest) = (Vector.ConditionalSelect(isLikely, Lanes.One - rest, value), Vector.ConditionalSelect(isLikely, rest, Lanes.One - value));
                break;
            case GateKind.Choice:
                var (present, absent) = (values[operands[0]], values[Polynomial.Not(operands[0])]);
                value = Flushed((present * values[operands[1]]) + (absent * values[operands[2]]));
                rest = Flushed((present * values[Polynomial.Not(operands[1])]) + (absent * values[Polynomial.Not(operands[2])]));
                break;
            case GateKind.Product:
                value = values[operands[0]] * values[operands[1]];
                rest = Lanes.One - value;
                break;
            default:
                var weights = polynomial.Weights(gate);
                value = Lanes.Zero;
                for (var i = 0; i < operands.Length; i++)
                {
                    value += weights[i] * values[operands[i]];
                }

                rest = Lanes.One - value;
                break;
        }

        (values[2 * gate], values[(2 * gate) + 1]) = (value, rest);
    }

    private void Backward(int gate, Lanes[] values, Lanes[] slopes, Lanes[] prefixes)
    {
        var operands = polynomial.Operands(gate);
        var slope = Flushed(slopes[2 * gate] - slopes[(2 * gate) + 1]);
        slopes[2 * gate] = slopes[(2 * gate) + 1] = Lanes.Zero;
        switch (polynomial.Kind(gate))
        {
            case GateKind.All:
                var product = Lanes.One;
                for (var i = 0; i < operands.Length; i++)
                {
                    prefixes[i] = product;
                    product = Flushed(product * values[operands[i]]);
                }

                for (var i = operands.Length - 1; i >= 0; i--)
                {
                    slopes[operands[i]] += prefixes[i] * slope;
                    slope = Flushed(slope * values[operands[i]]);
                }

                break;
            case GateKind.Choice:
                var (with, without) = (values[operands[1]], values[operands[2]]);
                var (notWith, notWithout) = (values[Polynomial.Not(operands[1])], values[Polynomial.Not(operands[2])]);
                slopes[operands[0]] += slope * Vector.ConditionalSelect(Vector.LessThan(Vector.Abs(with), Vector.Abs(notWith)), with - without, notWithout - notWith);
                slopes[operands[1]] += slope * values[operands[0]];
                slopes[operands[2]] += slope * values[Polynomial.Not(operands[0])];
                break;
            case GateKind.Product:
                slopes[operands[0]] += slope * values[operands[1]];
                slopes[operands[1]] += slope * values[operands[0]];
                break;
            default:
                var weights = polynomial.Weights(gate);
                for (var i = 0; i < operands.Length; i++)
                {
                    slopes[operands[i]] += weights[i] * slope;
                }

                break;
        }
    }
}
