using CompiledShapley.Circuits;
using CompiledShapley.Data;
using CompiledShapley.Exact;

namespace CompiledShapley.Sampling.Tailored;

/// <summary>The decimals of some sums as whole numbers of one unit, so that adding and comparing them is exact.</summary>
internal sealed class WholeAmounts
{
    private const int MaxScale = 15;

    private readonly Circuit circuit;

    private WholeAmounts(Circuit circuit, int scale) => (this.circuit, Scale) = (circuit, scale);

    /// <summary>How many decimal places the unit has.</summary>
    public int Scale { get; }

    public double Unit => Math.Pow(10, -Scale);

    /// <summary>Null unless each node is a sum of constant decimals whose magnitudes together stay below <see cref="Tape.WholeLimit"/>.</summary>
    public static WholeAmounts? TryRead(Circuit circuit, IEnumerable<int> sums)
    {
        var (scale, largest) = (0, 0.0);
        foreach (var sum in sums)
        {
            if (circuit.Kind(sum) != NodeKind.Sum || circuit.IsFloat(sum))
            {
                return null;
            }

            var magnitude = 0.0;
            foreach (var term in circuit.Terms(sum))
            {
                if (circuit.Kind(term.Number) != NodeKind.Constant)
                {
                    return null;
                }

                var amount = circuit.Constant(term.Number);
                scale = Math.Max(scale, amount.Numeric.Scale);
                magnitude += Math.Abs(amount.Double);
            }

            largest = Math.Max(largest, magnitude);
        }

        return scale <= MaxScale && largest * Math.Pow(10, scale) < Tape.WholeLimit ? new(circuit, scale) : null;
    }

    /// <summary>One of the sums' constants, in units.</summary>
    public long Of(int constant)
    {
        var amount = circuit.Constant(constant).Numeric;
        amount.TryGetSmall(out var units);
        for (var scale = amount.Scale; scale < Scale; scale++)
        {
            units *= 10;
        }

        return units;
    }

    public Datum ToDatum(long units) => Datum.Of(new Numeric(units, Scale));
}
