using CompiledShapley.Circuits;
using CompiledShapley.Exact.Decomposition;
using CompiledShapley.Exact.Integration;

namespace CompiledShapley.Exact.Quotients;

/// <summary>
/// One shape of group, decomposed into polynomials. Each row of the divisor gets an extra player who is absent with chance
/// exp(−t·c). The transform is then the plain chance that no row meets its extra player, and needs no rules of its own.
/// </summary>
internal sealed class GroupFormula
{
    /// <param name="formulas">Holds the rows' nodes. The group's players are numbered from 0.</param>
    /// <param name="playerCount">How many players the group has.</param>
    /// <param name="rows">The rows, in nodes of <paramref name="formulas"/>. Only whether an amount is 0 matters.</param>
    public GroupFormula(FormulaTable formulas, int playerCount, QuotientRow[] rows)
    {
        var builder = formulas.Builder;
        static int OrTrue(int condition) => condition == QuotientRow.None ? CircuitBuilder.True : condition;
        int Holds(QuotientRow row) => builder.And(OrTrue(row.Condition), OrTrue(row.Guard));
        int[] meetings =
        [
            .. rows.Where(row => row.Divisor != 0)
                .Select((row, i) => builder.And(Holds(row), builder.Player(playerCount + i))),
        ];
        var noneMeets = builder.Not(builder.Or(meetings));
        PlayerCount = playerCount;
        Polynomial = new Polynomial(playerCount + meetings.Length);
        var compiler = new NumberCompiler(formulas, Polynomial);
        int Expectation(int condition, int number) =>
            compiler.Compile(builder.When(builder.And(condition, noneMeets), number));
        int[] roots =
        [
            Expectation(CircuitBuilder.True, CircuitBuilder.One),
            .. rows.Where(row => row.Dividend != 0).Select(row => Expectation(Holds(row), Multiplier(builder, row))),
        ];
        (int Root, int[] Gates)[] parts = Array.ConvertAll(roots, root => (root, Polynomial.GatesOf(root)));
        formulas.Budget.Spend((long)roots.Length * Polynomial.Count);
        (Transform, Dividends) = (parts[0], parts[1..]);
        Gates = [.. parts.SelectMany(part => part.Gates).Distinct().Order()];
        Size = parts.Sum(part => part.Gates.Sum(gate => 1L + Polynomial.Operands(gate).Length));
    }

    public int PlayerCount { get; }

    public Polynomial Polynomial { get; }

    /// <summary>E[exp(−t·C)], and the gates that it depends on.</summary>
    public (int Root, int[] Gates) Transform { get; }

    /// <summary>For each row of the dividend, E[A·exp(−t·C)] if that row alone had an amount, of 1.</summary>
    public (int Root, int[] Gates)[] Dividends { get; }

    public int[] Gates { get; }

    /// <summary>The gates and operands that differentiating all of them visits.</summary>
    public long Size { get; }

    private static int Multiplier(CircuitBuilder builder, QuotientRow row)
    {
        var factor = row.Factor == QuotientRow.None ? CircuitBuilder.One : row.Factor;
        return row.InnerDivisor == QuotientRow.None
            ? factor
            : builder.Apply(NodeKind.Divide, builder.Apply(NodeKind.ToFloat, factor), row.InnerDivisor);
    }
}
