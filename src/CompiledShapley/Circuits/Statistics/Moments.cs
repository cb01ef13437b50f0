using System.Globalization;
using CompiledShapley.Data;
using static CompiledShapley.Circuits.CircuitBuilder;

namespace CompiledShapley.Circuits;

/// <summary>
/// Variance and covariance from sums, as n·Σxy − Σx·Σy over n² or n·(n − 1). In floats that difference would lose its digits
/// to cancellation, so floats are read as decimals, all is computed exactly, and only the result is a float again.
/// </summary>
internal static class Moments
{
    // A median within so many interquartile ranges of 0 costs the doubles about a digit.
    private const double MaxOffset = 2;

    /// <summary>0 where there are too few rows.</summary>
    public static int Variance(this CircuitBuilder circuit, ReadOnlySpan<Term> terms, bool sample)
    {
        var (count, centred) = (circuit.Count(terms), Centre(circuit, terms));
        var variance = PerPair(circuit, Comoment(circuit, count, centred, centred), count, sample);
        foreach (var term in terms)
        {
            if (circuit.Nodes.IsFloat(term.Number))
            {
                return circuit.Apply(NodeKind.ToFloat, variance);
            }
        }

        return variance;
    }

    /// <summary>A float; 0 where there are too few rows.</summary>
    public static int StandardDeviation(this CircuitBuilder circuit, ReadOnlySpan<Term> terms, bool sample) =>
        circuit.Apply(NodeKind.Sqrt, circuit.Variance(terms, sample));

    /// <summary>
    /// The numbers as decimals, moved to around 0 if they are far from it. That changes no variance, and keeps the sums small
    /// enough that the evaluators' doubles seldom have to fall back on decimals.
    /// </summary>
    public static Term[] Centre(CircuitBuilder circuit, ReadOnlySpan<Term> terms)
    {
        var shift = circuit.Negate(AsDecimal(circuit, DistantMedian(circuit, terms)));
        var centred = new Term[terms.Length];
        for (var i = 0; i < centred.Length; i++)
        {
            var number = AsDecimal(circuit, terms[i].Number);
            centred[i] = terms[i] with { Number = shift == Zero ? number : circuit.Add(number, shift) };
        }

        return centred;
    }

    /// <summary>n·Σxy − Σx·Σy, for two lists with the same conditions.</summary>
    public static int Comoment(CircuitBuilder circuit, int count, Term[] x, Term[] y)
    {
        var products = new Term[x.Length];
        for (var i = 0; i < products.Length; i++)
        {
            products[i] = x[i] with { Number = circuit.Apply(NodeKind.Multiply, x[i].Number, y[i].Number) };
        }

        return circuit.Subtract(
            circuit.Apply(NodeKind.Multiply, count, circuit.Sum(products)),
            circuit.Apply(NodeKind.Multiply, circuit.Sum(x), circuit.Sum(y))
        );
    }

    /// <summary>Divides by the number of pairs of rows: n·(n − 1) for a sample, and n² for a population.</summary>
    public static int PerPair(CircuitBuilder circuit, int comoment, int count, bool sample)
    {
        var others = sample ? circuit.Add(count, circuit.Constant(-1)) : count;
        return circuit.Apply(NodeKind.Divide, comoment, circuit.Apply(NodeKind.Multiply, count, others));
    }

    /// <summary>The median of the numbers that are constants, or 0 where it is not worth a new constant for each row.</summary>
    private static int DistantMedian(CircuitBuilder circuit, ReadOnlySpan<Term> terms)
    {
        var (keys, nodes, count) = (new long[terms.Length], new int[terms.Length], 0);
        foreach (var (condition, number) in terms)
        {
            if (condition != False && circuit.IsConstant(number))
            {
                var value = circuit.Nodes.Constant(number).Double;
                (keys[count], nodes[count]) = (SortKeys.Of(value), number);
                count += double.IsFinite(value) ? 1 : 0;
            }
        }

        RadixSort.Sort(keys.AsSpan(0, count), nodes.AsSpan(0, count));
        double Quartile(int which) => SortKeys.NumberOf(keys[(int)((long)count * which / 4)]);
        return count > 0 && Math.Abs(Quartile(2)) > MaxOffset * (Quartile(3) - Quartile(1)) ? nodes[count / 2] : Zero;
    }

    /// <summary>A constant keeps all its digits. NaN and the infinities stay floats, and make the result NaN where they count.</summary>
    private static int AsDecimal(CircuitBuilder circuit, int number)
    {
        if (!circuit.Nodes.IsFloat(number))
        {
            return number;
        }

        if (circuit.Nodes.Kind(number) == NodeKind.ToFloat)
        {
            return circuit.Nodes.Operands(number)[0];
        }

        return
            circuit.IsConstant(number) && circuit.Nodes.Constant(number).Double is var value && double.IsFinite(value)
            ? circuit.Constant(Datum.Of(Numeric.Parse(value.ToString("R", CultureInfo.InvariantCulture))))
            : circuit.Apply(NodeKind.ToExact, number);
    }
}
