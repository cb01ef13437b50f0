using System.Runtime.CompilerServices;
using Lanes = System.Numerics.Vector<double>;
using Vector = System.Numerics.Vector;

namespace CompiledShapley.Exact.Integration;

/// <summary>
/// One pass forward and one back give every player's derivative, at as many points as a vector has lanes. Each chance is kept
/// beside its complement, so that neither loses digits near 0 or 1, and nothing is divided.
/// </summary>
internal sealed class Gradient(Polynomial polynomial, int[] gates)
{
    // Smaller numbers are dropped before they become subnormal, which many processors are slow on.
    private const double Tiny = 1e-290;

    // Both by term.
    private readonly Lanes[] values = new Lanes[2 * polynomial.Count];
    private readonly Lanes[] slopes = new Lanes[2 * polynomial.Count];
    private readonly Lanes[] prefixes = new Lanes[
        gates.Select(gate => polynomial.Operands(gate).Length).DefaultIfEmpty().Max()
    ];

    /// <summary>A term's value, as last evaluated.</summary>
    public Lanes this[int term] => values[term];

    public void SetChance(int player, Lanes present, Lanes absent)
    {
        var term = Polynomial.Player(player);
        (values[term], values[Polynomial.Not(term)]) = (present, absent);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Evaluate(Lanes t)
    {
        values[Polynomial.One] = Lanes.One;
        foreach (var gate in gates)
        {
            Forward(gate, t);
        }
    }

    /// <summary>Adds a multiple of a term's derivatives to the players', given the gates that the term depends on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Differentiate(int root, int[] gatesOfRoot, Lanes weight)
    {
        // Only the gates' slopes are cleared on the way, so the players' add up.
        slopes[root] += weight;
        for (var i = gatesOfRoot.Length - 1; i >= 0; i--)
        {
            Backward(gatesOfRoot[i]);
        }
    }

    /// <summary>What has been added up for a player, which then starts anew.</summary>
    public Lanes TakeDerivative(int player)
    {
        var term = Polynomial.Player(player);
        var derivative = slopes[term] - slopes[Polynomial.Not(term)];
        slopes[term] = slopes[Polynomial.Not(term)] = Lanes.Zero;
        return derivative;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Lanes Flushed(Lanes x) =>
        x & Vector.AsVectorDouble(Vector.GreaterThan(Vector.Abs(x), new Lanes(Tiny)));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Forward(int gate, Lanes t)
    {
        var operands = polynomial.Operands(gate);
        Lanes value = Lanes.One,
            rest = Lanes.Zero;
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
                (value, rest) = (
                    Vector.ConditionalSelect(isLikely, Lanes.One - rest, value),
                    Vector.ConditionalSelect(isLikely, rest, Lanes.One - value)
                );
                break;
            case GateKind.Choice:
                var (present, absent) = (values[operands[0]], values[Polynomial.Not(operands[0])]);
                value = Flushed((present * values[operands[1]]) + (absent * values[operands[2]]));
                rest = Flushed(
                    (present * values[Polynomial.Not(operands[1])]) + (absent * values[Polynomial.Not(operands[2])])
                );
                break;
            case GateKind.Product:
                value = values[operands[0]] * values[operands[1]];
                rest = Lanes.One - value;
                break;
            case GateKind.Decay:
                value = Flushed(Vector.Exp(t * -polynomial.Weights(gate)[0]));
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

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Backward(int gate)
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
                slopes[operands[0]] +=
                    slope
                    * Vector.ConditionalSelect(
                        Vector.LessThan(Vector.Abs(with), Vector.Abs(notWith)),
                        with - without,
                        notWithout - notWith
                    );
                slopes[operands[1]] += slope * values[operands[0]];
                slopes[operands[2]] += slope * values[Polynomial.Not(operands[0])];
                break;
            case GateKind.Product:
                slopes[operands[0]] += slope * values[operands[1]];
                slopes[operands[1]] += slope * values[operands[0]];
                break;
            case GateKind.Sum:
                var weights = polynomial.Weights(gate);
                for (var i = 0; i < operands.Length; i++)
                {
                    slopes[operands[i]] += weights[i] * slope;
                }

                break;
        }
    }
}
