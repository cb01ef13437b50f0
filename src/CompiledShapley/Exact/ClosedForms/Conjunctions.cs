using CompiledShapley.Circuits;
using CompiledShapley.Data;

namespace CompiledShapley.Exact.ClosedForms;

/// <summary>
/// The game that pays an amount when some players are present and some absent. A player decides it exactly when all the
/// others are as required, so its value is the amount times the chance of that, with a minus for one that must be absent.
/// </summary>
internal readonly struct Conjunctions(Circuit circuit, PowerIndex index)
{
    private const int MaxOnStack = 64;

    private readonly Semivalue semivalue = Semivalue.Of(index);
    private readonly Tables tables = index.Kind == IndexKind.Owen ? new(circuit.TableSizes) : default;

    /// <summary>Solves a circuit that is a constant or a sum of such games, as SUM and COUNT over joins are, in one pass.</summary>
    public static ExactPlan? TryPlan(ExactProblem problem)
    {
        var (circuit, index) = (problem.Circuit, problem.Index);
        if (circuit.Kind(circuit.Root) == NodeKind.Constant)
        {
            var constant = circuit.Constant(circuit.Root).Double;
            return new(Techniques.None, 0, _ => new double[circuit.PlayerCount]) { Ends = (constant, constant) };
        }

        if (!IsSum(circuit))
        {
            return null;
        }

        var conjunctions = new Conjunctions(circuit, index);
        var totals =
            circuit.PlayerCount <= MaxOnStack
                ? stackalloc CompensatedSum[circuit.PlayerCount]
                : new CompensatedSum[circuit.PlayerCount];
        Datum value = Arithmetic.Zero,
            baseline = Arithmetic.Zero;
        var terms = circuit.Operands(circuit.Root);
        for (var i = 0; i < terms.Length; i += 2)
        {
            var literals = circuit.Conjuncts(in terms[i]);
            var amount = circuit.Constant(terms[i + 1]);
            var absent = conjunctions.Share(literals, amount.Double, totals);
            value = absent == 0 ? Arithmetic.Add(value, amount) : value;
            baseline = absent == literals.Length ? Arithmetic.Add(baseline, amount) : baseline;
        }

        return ExactPlan.ClosedForm(CompensatedSum.Values(totals)) with
        {
            Ends = (value.Double, baseline.Double),
        };
    }

    /// <summary>Adds each player's share to its total. The literals are of different players.</summary>
    /// <returns>How many of the players must be absent.</returns>
    public int Share(ReadOnlySpan<int> literals, double amount, Span<CompensatedSum> totals)
    {
        var absent = 0;
        foreach (var literal in literals)
        {
            absent += circuit.Kind(literal) == NodeKind.Not ? 1 : 0;
        }

        if (index.Kind == IndexKind.Owen)
        {
            ShareByTable(literals, amount, totals);
        }
        else
        {
            var (gain, loss) = Shares(literals.Length - absent, absent);
            foreach (var literal in literals)
            {
                totals[PlayerOf(literal)].Add(amount * (circuit.Kind(literal) == NodeKind.Not ? loss : gain));
            }
        }

        return absent;
    }

    private static bool IsSum(Circuit circuit)
    {
        var terms = circuit.Operands(circuit.Root);
        var isSum = circuit.Kind(circuit.Root) == NodeKind.Sum;
        for (var i = 0; isSum && i < terms.Length; i += 2)
        {
            isSum =
                circuit.Kind(terms[i + 1]) == NodeKind.Constant && circuit.AreLiterals(circuit.Conjuncts(in terms[i]));
        }

        return isSum;
    }

    private int PlayerOf(int literal) =>
        circuit.Player(circuit.Kind(literal) == NodeKind.Not ? circuit.Operands(literal)[0] : literal);

    private (double Gain, double Loss) Shares(int present, int absent) =>
        (
            present > 0 ? semivalue.Chance(present - 1, absent) : 0,
            absent > 0 ? -semivalue.Chance(present, absent - 1) : 0
        );

    // Owen: the other tables come whole or not at all, so each is one player, and one that is needed in part never obliges.
    private void ShareByTable(ReadOnlySpan<int> literals, double amount, Span<CompensatedSum> totals)
    {
        var count = circuit.TableSizes.Count;
        var needs = count <= MaxOnStack ? stackalloc TableLiterals[count] : new TableLiterals[count];
        foreach (var literal in literals)
        {
            ref var need = ref needs[tables.Of(PlayerOf(literal))];
            (circuit.Kind(literal) == NodeKind.Not ? ref need.Absent : ref need.Present)++;
        }

        int present = 0,
            absent = 0,
            split = 0;
        foreach (var need in needs)
        {
            (present, absent, split) = (
                present + Math.Sign(need.Present),
                absent + Math.Sign(need.Absent),
                split + need.Split
            );
        }

        foreach (ref var need in needs)
        {
            if (need.Present + need.Absent > 0 && split == need.Split)
            {
                var others = semivalue.Chance(present - Math.Sign(need.Present), absent - Math.Sign(need.Absent));
                var (gain, loss) = Shares(need.Present, need.Absent);
                (need.Gain, need.Loss) = (gain * others, loss * others);
            }
        }

        foreach (var literal in literals)
        {
            var need = needs[tables.Of(PlayerOf(literal))];
            totals[PlayerOf(literal)].Add(amount * (circuit.Kind(literal) == NodeKind.Not ? need.Loss : need.Gain));
        }
    }

    private struct TableLiterals
    {
        public int Present;
        public int Absent;
        public double Gain;
        public double Loss;

        public readonly int Split => Present > 0 && Absent > 0 ? 1 : 0;
    }
}
