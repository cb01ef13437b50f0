using CompiledShapley.Circuits;

namespace CompiledShapley.Exact.Quotients;

/// <summary>A number written as a constant plus amounts over rows, however its sums are nested. The amounts are the rows' dividends.</summary>
internal sealed class LinearSum
{
    private const int MaxNesting = 16;

    private readonly Circuit circuit;
    private readonly Assumptions assumed;

    // A sum that many terms share is written out for each, and that must not become quadratic.
    private long termsLeft;

    private LinearSum(Circuit circuit, Assumptions assumed) =>
        (this.circuit, this.assumed, termsLeft) = (circuit, assumed, 2L * circuit.OperandCount + 1024);

    public List<QuotientRow> Rows { get; } = [];

    public double Constant { get; private set; }

    /// <summary>The number where the assumptions hold; null if it has a part that is no amount of a row.</summary>
    public static LinearSum? TryRead(Circuit circuit, int number, double weight, Assumptions assumed)
    {
        var sum = new LinearSum(circuit, assumed);
        return sum.TryAdd(number, new QuotientRow(QuotientRow.None, weight, 0), 0) ? sum : null;
    }

    /// <summary>Adds a number, under the conditions and with the weight and the inner divisor that the outer row has so far.</summary>
    private bool TryAdd(int number, QuotientRow outer, int nesting)
    {
        var (factor, core) = circuit.WithoutFactors(number);
        outer = outer with { Dividend = outer.Dividend * factor };
        var operands = circuit.Operands(core);
        switch (circuit.Kind(core))
        {
            case NodeKind.Constant:
                return circuit.IsFiniteConstant(core)
                    && TryAdd(outer with { Dividend = outer.Dividend * circuit.Constant(core).Double });
            case NodeKind.Sum when nesting < MaxNesting && outer.Guard == QuotientRow.None:
                Rows.EnsureCapacity(Rows.Count + (operands.Length / 2));
                foreach (var term in circuit.Terms(core))
                {
                    if (--termsLeft < 0 || !TryAdd(term, outer, nesting + 1))
                    {
                        return false;
                    }
                }

                return true;
            case NodeKind.Divide when nesting < MaxNesting && outer.InnerDivisor == QuotientRow.None:
                return TryAdd(operands[0], outer with { InnerDivisor = operands[1] }, nesting + 1);
            default:
                return TryAdd(outer with { Factor = core });
        }
    }

    private bool TryAdd(Term term, QuotientRow outer, int nesting)
    {
        var holds = assumed.Decide(term.Condition);
        if (holds == false)
        {
            return true;
        }

        var isNeeded = holds is null && !VanishesWithout(term);
        return TryAdd(
            term.Number,
            isNeeded ? outer with { Condition = term.Condition, Guard = outer.Condition } : outer,
            nesting
        );
    }

    private bool VanishesWithout(Term term)
    {
        if (circuit.Kind(term.Number) == NodeKind.Constant)
        {
            return false;
        }

        var condition = term.Condition;
        foreach (var conjunct in circuit.Conjuncts(in condition))
        {
            if (assumed.Decide(conjunct) != true && !circuit.VanishesWithout(term.Number, conjunct))
            {
                return false;
            }
        }

        return true;
    }

    private bool TryAdd(QuotientRow row)
    {
        if (row.Condition == QuotientRow.None && row.IsAmount)
        {
            Constant += row.Dividend;
        }
        else if (row.Dividend != 0)
        {
            Rows.Add(row);
        }

        return double.IsFinite(row.Dividend);
    }
}
