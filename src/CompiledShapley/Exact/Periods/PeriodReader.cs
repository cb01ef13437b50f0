using System.Runtime.CompilerServices;
using CompiledShapley.Circuits;
using static CompiledShapley.Exact.Periods.DiagramOperation;

namespace CompiledShapley.Exact.Periods;

/// <summary>A weight that depends on which periods have rows, times a sum of amounts of one period's rows.</summary>
/// <param name="Weight">The weight's diagram, given that the period has a row.</param>
/// <param name="Amounts">Each row's player and amount; null for a term that is just its weight.</param>
internal sealed record PeriodTerm(int Weight, List<(int Player, double Amount)>? Amounts);

/// <summary>Reads a circuit as a sum of <see cref="PeriodTerm"/>s. Where it is no such sum, the reader gives up.</summary>
internal sealed class PeriodReader(Circuit circuit, PeriodSet periods, Budget budget)
{
    private const int StepsPerOperand = 10;

    // Whole numbers up to here add up and compare exactly as doubles.
    private const double LargestWhole = 1L << 31;

    private readonly Dictionary<int, int> diagrams = [];
    private readonly Dictionary<int, ILookup<int, int[]>> witnesses = [];
    private readonly Dictionary<(int Count, double Limit), int> thresholds = [];
    private readonly Dictionary<int, bool> hasAmounts = [];

    public DecisionDiagram Diagram { get; } = new(budget);

    public List<PeriodTerm> Terms { get; } = [];

    /// <summary>Takes in factor · [guards] · number, where the factor is a diagram.</summary>
    public void Read(int number, int factor, int[] guards)
    {
        RequireStack();
        var operands = circuit.Operands(number);
        budget.Spend((long)StepsPerOperand * (operands.Length + guards.Length));
        switch (circuit.Kind(number))
        {
            case NodeKind.Constant when circuit.IsFiniteConstant(number):
                Terms.Add(new PeriodTerm(Weight(Scaled(factor, Multiply, number), guards, period: null), null));
                break;
            case NodeKind.Sum:
                ReadSum(operands, factor, guards);
                break;
            case NodeKind.Multiply when !HasAmounts(operands[0]):
                Read(operands[1], Scaled(factor, Multiply, operands[0]), guards);
                break;
            case NodeKind.Multiply or NodeKind.Divide:
                Read(
                    operands[0],
                    Scaled(factor, circuit.Kind(number) == NodeKind.Divide ? Divide : Multiply, operands[1]),
                    guards
                );
                break;
            case NodeKind.ToFloat or NodeKind.ToExact:
                Read(operands[0], factor, guards);
                break;
            default:
                throw Budget.TooMuch();
        }
    }

    private static void RequireStack()
    {
        if (!RuntimeHelpers.TryEnsureSufficientExecutionStack())
        {
            throw Budget.TooMuch();
        }
    }

    private void ReadSum(ReadOnlySpan<int> operands, int factor, int[] guards)
    {
        var byPeriod = new Dictionary<int, PeriodTerm>();
        for (var i = 0; i < operands.Length; i += 2)
        {
            var (condition, number) = (operands[i], operands[i + 1]);
            if (circuit.Kind(condition) != NodeKind.Player || !circuit.IsFiniteConstant(number))
            {
                Read(number, factor, [.. guards, .. circuit.Conjuncts(in condition)]);
                continue;
            }

            if (!byPeriod.TryGetValue(periods[condition], out var term))
            {
                Terms.Add(
                    byPeriod[periods[condition]] = term = new PeriodTerm(Weight(factor, guards, periods[condition]), [])
                );
            }

            term.Amounts!.Add((circuit.Player(condition), circuit.Constant(number).Double));
        }
    }

    /// <summary>A guard that the rest implies is left out first, since it may name all the periods.</summary>
    private int Weight(int factor, int[] guards, int? period)
    {
        int Given(int diagram) => period is { } bit ? Diagram.Given(diagram, bit) : diagram;

        return guards
            .Where(guard => period is not { } bit || !IsImplied(guard, bit, guards))
            .Aggregate(Given(factor), (weight, guard) => Diagram.Apply(Multiply, weight, Given(Of(guard))));
    }

    /// <summary>Whether an OR has an alternative that follows from a period's having a row and from the other guards.</summary>
    private bool IsImplied(int guard, int period, int[] guards) =>
        circuit.Kind(guard) == NodeKind.Or && Witnesses(guard)[period].Any(rest => rest.All(guards.Contains));

    /// <summary>For each period, the alternatives of an OR that need a row of it, each with what else it needs.</summary>
    private ILookup<int, int[]> Witnesses(int any)
    {
        if (witnesses.TryGetValue(any, out var known))
        {
            return known;
        }

        var found = new List<(int Period, int[] Others)>();
        foreach (var alternative in circuit.Operands(any))
        {
            var conjuncts = circuit.Conjuncts(in alternative).ToArray();
            foreach (var conjunct in conjuncts)
            {
                ReadOnlySpan<int> rows =
                    circuit.Kind(conjunct) == NodeKind.Or ? circuit.Operands(conjunct) : [conjunct];
                budget.Spend((long)StepsPerOperand * rows.Length);
                var others = Array.FindAll(conjuncts, other => other != conjunct);
                var last = -1;
                foreach (var row in rows)
                {
                    if (periods[row] >= 0 && periods[row] != last)
                    {
                        found.Add((last = periods[row], others));
                    }
                }
            }
        }

        return witnesses[any] = found.ToLookup(each => each.Period, each => each.Others);
    }

    private int Scaled(int factor, DiagramOperation operation, int number) =>
        Diagram.Apply(
            operation,
            factor,
            circuit.IsFiniteConstant(number) ? Diagram.Number(circuit.Constant(number).Double) : Of(number)
        );

    /// <summary>Whether a number depends on which of a period's rows are present.</summary>
    private bool HasAmounts(int number)
    {
        RequireStack();
        if (!hasAmounts.TryGetValue(number, out var has))
        {
            foreach (var operand in circuit.Operands(number))
            {
                var kind = circuit.Kind(operand);
                has =
                    has
                    || (
                        kind == NodeKind.Player
                            ? periods.Sizes[periods[operand]] > 1
                            : kind > NodeKind.Constant && HasAmounts(operand)
                    );
            }

            hasAmounts[number] = has;
        }

        return has;
    }

    /// <summary>The diagram of a condition, or of a count, that depends only on which periods have rows.</summary>
    private int Of(int node)
    {
        RequireStack();
        return diagrams.TryGetValue(node, out var known) ? known : diagrams[node] = Translate(node);
    }

    private int Translate(int node)
    {
        var operands = circuit.Operands(node);
        budget.Spend((long)StepsPerOperand * operands.Length);
        switch (circuit.Kind(node))
        {
            case NodeKind.True:
                return DecisionDiagram.One;
            case NodeKind.Player when periods.Sizes[periods[node]] == 1:
                return HasRow(periods[node]);
            case NodeKind.Constant
                when circuit.Constant(node).Double is var value
                    && double.IsInteger(value)
                    && Math.Abs(value) < LargestWhole:
                return Diagram.Number(value);
            case NodeKind.Not:
                return Diagram.Apply(Equal, Of(operands[0]), DecisionDiagram.Zero);
            case NodeKind.Less when circuit.IsFiniteConstant(operands[1]):
                return Below(operands[0], Diagram.NumberAt(Of(operands[1])));
            case NodeKind.Less or NodeKind.Equal:
                return Diagram.Apply(
                    circuit.Kind(node) == NodeKind.Less ? Less : Equal,
                    Of(operands[0]),
                    Of(operands[1])
                );
            case NodeKind.And:
                return Combine(Multiply, DecisionDiagram.One, operands.ToArray().Select(Of));
            case NodeKind.Or:
                var alternatives = new HashSet<int>();
                var last = -1;
                foreach (var operand in operands)
                {
                    if (circuit.Kind(operand) != NodeKind.Player)
                    {
                        alternatives.Add(Of(operand));
                    }
                    else if (periods[operand] != last)
                    {
                        alternatives.Add(HasRow(last = periods[operand]));
                    }
                }

                return Combine(Or, DecisionDiagram.Zero, alternatives);
            case NodeKind.Sum:
                var terms = new List<int>();
                for (var i = 0; i < operands.Length; i += 2)
                {
                    terms.Add(Diagram.Apply(Multiply, Of(operands[i]), Of(operands[i + 1])));
                }

                return Combine(Add, DecisionDiagram.Zero, terms);
            default:
                throw Budget.TooMuch();
        }
    }

    /// <summary>The diagram of a whole count has a node for each of its values at each period, and that of a low limit few.</summary>
    private int Below(int count, double limit)
    {
        RequireStack();
        if (thresholds.TryGetValue((count, limit), out var known))
        {
            return known;
        }

        if (
            circuit.Kind(count) != NodeKind.Sum
            || circuit.Operands(count) is not [var always, var earlier, var last, var one]
            || circuit.Kind(always) != NodeKind.True
            || Of(one) != DecisionDiagram.One
        )
        {
            return thresholds[(count, limit)] = Diagram.Apply(Less, Of(count), Diagram.Number(limit));
        }

        budget.Spend(StepsPerOperand);
        var without = Below(earlier, limit);
        var with = without == DecisionDiagram.Zero ? without : Below(earlier, limit - 1);
        var isAbsent = Diagram.Apply(Equal, Of(last), DecisionDiagram.Zero);
        return thresholds[(count, limit)] = Diagram.Apply(Or, with, Diagram.Apply(Multiply, isAbsent, without));
    }

    private int HasRow(int period) => Diagram.Test(period, DecisionDiagram.Zero, DecisionDiagram.One);

    /// <summary>From the lowest bits up, so that each step only puts nodes on top.</summary>
    private int Combine(DiagramOperation operation, int neutral, IEnumerable<int> parts) =>
        parts.OrderBy(part => Diagram[part].Bit).Aggregate(neutral, (all, part) => Diagram.Apply(operation, all, part));
}
