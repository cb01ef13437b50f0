using System.Buffers;
using System.Runtime.CompilerServices;
using CompiledShapley.Circuits;
using CompiledShapley.Data;
using CompiledShapley.Exact.Enumerating;

namespace CompiledShapley.Exact.SmallSums;

/// <summary>
/// Any function of a count and of a sum of small whole numbers over one table's rows, such as "less than a fifth of the average
/// quantity" or a rounded average rating. It takes few different arguments, so the coalitions are counted by those.
/// </summary>
internal sealed class SmallSumGame
{
    private const long MaxCells = 1 << 24;
    private const int StepsPerCell = 2;
    private const int StepsPerEvaluatedNode = 30;
    private const int StepsPerRow = 1_000;

    private readonly Circuit circuit;
    private readonly SmallSumFormula formula;
    private readonly SubsetSums subsets;

    // The rows' players, by ascending weight.
    private readonly int[] players;

    // The comparisons and roundings that depend on the sum; null unless the value is linear in the sum between their jumps.
    private readonly List<int>? jumps;

    private SmallSumGame(Circuit circuit, SmallSumFormula formula)
    {
        (this.circuit, this.formula) = (circuit, formula);
        var order = Enumerable.Range(0, formula.Rows.Count).OrderBy(row => formula.Weights[row]).ToArray();
        players = Array.ConvertAll(order, row => circuit.Player(formula.Rows[row]));
        subsets = new SubsetSums(Array.ConvertAll(order, row => (int)formula.Weights[row]));
        jumps = Jumps();
    }

    private double Steps
    {
        get
        {
            var isFoundByHalving = jumps?.TrueForAll(IsComparison) == true;
            var halvings = 2 + (jumps?.Count ?? 0) * Math.ILogB((double)subsets.Outcomes / players.Length + 1);
            var evaluations = isFoundByHalving ? (long)halvings * players.Length : subsets.Outcomes;
            return (StepsPerCell * subsets.Cells)
                + (StepsPerEvaluatedNode * evaluations * formula.Nodes.Count)
                + (StepsPerRow * players.Length);
        }
    }

    public static ExactPlan? TryPlan(ExactProblem problem)
    {
        var toBeat = Enumeration.Steps(problem.Circuit);
        if (toBeat <= StepsPerRow * problem.Circuit.PlayerCount)
        {
            return null;
        }

        return TryPlanAtAnyCost(problem) is { } plan && plan.Steps < toBeat ? plan : null;
    }

    public static ExactPlan? TryPlanAtAnyCost(ExactProblem problem) =>
        SmallSumFormula.TryRead(problem.Circuit) is { } formula
        && new SmallSumGame(problem.Circuit, formula) is { subsets.Cells: <= MaxCells } game
            ? new(Techniques.Counting, game.Steps, _ => game.Solve(problem.Semivalue))
            : null;

    private bool IsComparison(int node) => circuit.Kind(node) is NodeKind.Less or NodeKind.Equal;

    private List<int>? Jumps()
    {
        var (varying, found) = (formula.WeightedSums.ToHashSet(), new List<int>());
        if (varying.Any(node => circuit.Kind(node) == NodeKind.Or))
        {
            return null;
        }

        foreach (var node in formula.Nodes)
        {
            var operands = circuit.Operands(node).ToArray();
            var count = operands.Count(varying.Contains);
            switch (circuit.Kind(node))
            {
                case var _ when count == 0:
                    break;
                case NodeKind.Less or NodeKind.Equal or NodeKind.Floor:
                case NodeKind.Round or NodeKind.Truncate or NodeKind.DivideWhole when !varying.Contains(operands[1]):
                    found.Add(node);
                    break;
                case NodeKind.Sum or NodeKind.ToFloat or NodeKind.ToExact:
                case NodeKind.Multiply when count == 1:
                case NodeKind.Divide when !varying.Contains(operands[1]):
                    varying.Add(node);
                    break;
                default:
                    return null;
            }
        }

        return found;
    }

    private double[] Solve(Semivalue semivalue)
    {
        var nodeValues = new Datum[circuit.Count];
        var withoutRows = formula.Evaluate(0, 0, nodeValues);
        var values = new double[circuit.PlayerCount];
        var rented = ArrayPool<double>.Shared.Rent((int)subsets.Outcomes);
        var payoffs = rented.AsSpan(0, (int)subsets.Outcomes);
        for (int size = 0, start = 0; size <= players.Length; start += subsets.Width(size++))
        {
            var least = subsets.LeastSum(size);
            SumPayoff At(int offset)
            {
                var payoff = formula.Evaluate(size, least + offset, nodeValues) - withoutRows;
                return new(offset, payoff, jumps?.ConvertAll(node => Outcome(node, nodeValues)));
            }

            Tabulate(payoffs[start..], At(0), At(subsets.Width(size) - 1), At);
        }

        if (payoffs.ContainsAnyExcept(0.0))
        {
            Share(payoffs, semivalue, values);
        }

        ArrayPool<double>.Shared.Return(rented);
        formula.Outer.ForEach(node =>
            values[circuit.Player(node)] += withoutRows * semivalue.Chance(formula.Outer.Count - 1, 0)
        );
        return values;
    }

    /// <summary>On which side of its jumps a node is.</summary>
    private Datum Outcome(int node, Datum[] values) =>
        IsComparison(node)
            ? Datum.Of(
                Math.Sign(Arithmetic.Compare(values[circuit.Operands(node)[0]], values[circuit.Operands(node)[1]]))
            )
            : values[node];

    /// <summary>Fills in the payoffs between two sums: on a straight line where nothing jumps between them, and otherwise by halves.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Tabulate(Span<double> line, SumPayoff low, SumPayoff high, Func<int, SumPayoff> at)
    {
        var distance = high.Offset - low.Offset;
        if (distance > 1 && (low.Outcomes is null || !low.Outcomes.SequenceEqual(high.Outcomes!)))
        {
            var middle = at(low.Offset + (distance / 2));
            Tabulate(line, low, middle, at);
            Tabulate(line, middle, high, at);
            return;
        }

        var slope = (high.Payoff - low.Payoff) / Math.Max(distance, 1);
        for (var step = 1; step < distance; step++)
        {
            line[low.Offset + step] = low.Payoff + (slope * step);
        }

        (line[low.Offset], line[high.Offset]) = (low.Payoff, high.Payoff);
    }

    /// <summary>Gives each player its value in the game that pays only where the outer players and the parents are all present.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Share(Span<double> payoffs, Semivalue semivalue, double[] values)
    {
        List<int> required = [.. formula.Outer, .. formula.Parents];
        var rows = players.Length;

        // The chance that a given set of so many rows is all that a row finds beside the required players.
        double Others(int size) =>
            size < 0 || size == rows ? 0 : semivalue.Chance(required.Count + size, rows - 1 - size);
        double[] others = [.. Enumerable.Range(-1, rows + 2).Select(Others)];

        // A set counts for each of its rows and against each other row. So it counts against all, and twice for its own.
        var (bySize, byRow) = subsets.Total(payoffs, [.. others.Zip(others.Skip(1), (joined, left) => joined + left)]);
        var againstAll = bySize.Select((total, size) => total * others[size + 1]).Sum();
        for (var row = 0; row < rows; row++)
        {
            values[players[row]] = byRow[row] - againstAll;
        }

        var ofRequired =
            required.Count == 0
                ? 0
                : bySize
                    .Select((total, size) => total * semivalue.Chance(required.Count - 1 + size, rows - size))
                    .Sum();
        required.ForEach(node => values[circuit.Player(node)] = ofRequired);
    }

    /// <summary>The formula at one sum, which is counted from the least of its size.</summary>
    private readonly record struct SumPayoff(int Offset, double Payoff, List<Datum>? Outcomes);
}
