using System.Runtime.CompilerServices;
using CompiledShapley.Circuits;
using CompiledShapley.Data;

namespace CompiledShapley.Exact.SmallSums;

/// <summary>
/// A game read as a short formula of how many rows of one table are present and of one sum over them. The whole value may need
/// some players, the outer ones, and all rows may need some more, the parents.
/// </summary>
internal sealed class SmallSumFormula
{
    private const int MaxNodes = 48;
    private const int MaxRows = 400;
    private const int MaxWeight = 100_000;
    private const long MaxUnscaled = 1L << 40;

    private readonly Circuit circuit;
    private readonly List<int> formula = [];
    private readonly List<int> aggregates = [];
    private readonly List<AffineSum> sums = [];
    private List<int>? parents;

    private SmallSumFormula(Circuit circuit) => this.circuit = circuit;

    /// <summary>The nodes of the players without whom the value is 0.</summary>
    public List<int> Outer { get; } = [];

    /// <summary>The nodes of the other players whom every row needs.</summary>
    public List<int> Parents => parents ?? [];

    /// <summary>The nodes of the rows' own players.</summary>
    public List<int> Rows { get; } = [];

    /// <summary>Each row's amount in the sum, less the least amount and in units of their greatest common divisor.</summary>
    public long[] Weights { get; private set; } = [];

    /// <summary>The nodes above the aggregates, operands first.</summary>
    public IReadOnlyList<int> Nodes => formula;

    /// <summary>The aggregates that depend on the weights, and not on the count alone.</summary>
    public IEnumerable<int> WeightedSums => sums.Where(sum => sum.Unit.Double != 0).Select(sum => sum.Node);

    public static SmallSumFormula? TryRead(Circuit circuit)
    {
        if (circuit.PlayerCount > MaxRows)
        {
            return null;
        }

        var game = new SmallSumFormula(circuit);
        var number = circuit.WithoutFactors(circuit.Root).Number;
        while (circuit.Kind(number) == NodeKind.Sum && circuit.Operands(number) is [var guard, var inner])
        {
            game.Outer.AddRange(
                circuit
                    .Conjuncts(in guard)
                    .ToArray()
                    .Where(node => circuit.Kind(node) == NodeKind.Player)
                    .Except(game.Outer)
                    .ToArray()
            );
            number = circuit.WithoutFactors(inner).Number;
        }

        return game.TryCollect(circuit.Root, 0) && game.TryFindRows() && game.aggregates.TrueForAll(game.TryReadAmounts)
            ? game
            : null;
    }

    /// <summary>Evaluates the formula, exactly, where the outer players, the parents and so many rows of such a weight are present.</summary>
    /// <param name="count">The number of rows.</param>
    /// <param name="weight">The sum of their weights.</param>
    /// <param name="values">Gets the value of each node, by its number.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Evaluate(int count, long weight, Datum[] values)
    {
        foreach (var (node, start, perRow, unit) in sums)
        {
            var total = Arithmetic.Add(Times(perRow, count), Times(unit, weight));
            total = count == 0 ? start : Arithmetic.Add(start, total);
            values[node] =
                circuit.Kind(node) == NodeKind.Or ? Datum.Of(total.Double > 0)
                : circuit.IsFloat(node) ? Datum.Of(total.Double)
                : total;
        }

        foreach (var node in formula)
        {
            values[node] =
                circuit.Kind(node) == NodeKind.Player ? Datum.Of(true) : PlainEvaluator.Evaluate(circuit, node, values);
        }

        return values[circuit.Root].Double;
    }

    private static Datum Times(Datum amount, long factor) =>
        Arithmetic.Apply(NodeKind.Multiply, amount, Datum.Of(factor));

    private static long GreatestCommonDivisor(long a, long b) => b == 0 ? a : GreatestCommonDivisor(b, a % b);

    private bool TryCollect(int node, int depth)
    {
        if (formula.Contains(node) || aggregates.Contains(node))
        {
            return true;
        }

        if (IsAggregateOfRows(node))
        {
            aggregates.Add(node);
            return aggregates.Count <= MaxNodes;
        }

        foreach (var operand in circuit.Operands(node))
        {
            if (depth == MaxNodes || !TryCollect(operand, depth + 1))
            {
                return false;
            }
        }

        formula.Add(node);
        return formula.Count <= MaxNodes
            && circuit.Kind(node) switch
            {
                NodeKind.Player => Outer.Contains(node),
                NodeKind.Constant => circuit.IsFiniteConstant(node),
                _ => true,
            };
    }

    private bool IsAggregateOfRows(int node) =>
        circuit.Kind(node) is NodeKind.Or or NodeKind.Sum
        && Array.TrueForAll(TermsOf(node), term =>
            (circuit.IsRow(term.Condition) || circuit.Kind(term.Condition) == NodeKind.True)
            && (term.Number < 0 || circuit.IsFiniteConstant(term.Number))
        );

    /// <summary>An OR is read as a count, whose terms have no number.</summary>
    private Term[] TermsOf(int aggregate) =>
        circuit.Kind(aggregate) == NodeKind.Or
            ? Array.ConvertAll(circuit.Operands(aggregate).ToArray(), row => new Term(row, -1))
            : circuit.Terms(aggregate).ToArray();

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int[] InnerPlayers(int row) =>
        Array.FindAll(circuit.Conjuncts(in row).ToArray(), player => !Outer.Contains(player));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryFindRows()
    {
        var rows = aggregates
            .SelectMany(TermsOf)
            .Select(term => term.Condition)
            .Distinct()
            .Select(InnerPlayers)
            .Where(row => row.Length > 0)
            .ToList();
        foreach (var row in rows)
        {
            parents ??= [.. row];
            parents.RemoveAll(parent => !row.Contains(parent));
        }

        Rows.AddRange(rows.SelectMany(row => row).Except(Parents).OrderBy(circuit.Player));
        Weights = new long[Rows.Count];
        return Rows.Count > 1 && rows.TrueForAll(row => row.Length == Parents.Count + 1);
    }

    /// <summary>Writes an aggregate in terms of the count and the weights. The first whose amounts differ sets the weights.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryReadAmounts(int aggregate)
    {
        var (amounts, start, scale) = (new long[Rows.Count], Arithmetic.Zero, (int?)null);
        foreach (var (condition, number) in TermsOf(aggregate))
        {
            // Only whole floats add up to the same in any order, and a quotient's digits depend on the scale of a sum.
            var amount = number < 0 ? Datum.Of(1) : circuit.Constant(number);
            var isExact = !circuit.IsFloat(aggregate);
            if (!isExact && !(double.IsInteger(amount.Double) && Math.Abs(amount.Double) < MaxUnscaled))
            {
                return false;
            }

            var exact = isExact ? amount.Numeric : new Numeric((long)amount.Double);
            var own = Array.FindIndex(InnerPlayers(condition), player => !Parents.Contains(player));
            if (own < 0)
            {
                start = Arithmetic.Add(start, Datum.Of(exact));
                continue;
            }

            if (
                !exact.TryGetSmall(out var unscaled)
                || unscaled is > MaxUnscaled or < -MaxUnscaled
                || (scale ??= exact.Scale) != exact.Scale
            )
            {
                return false;
            }

            amounts[Rows.IndexOf(InnerPlayers(condition)[own])] += unscaled;
        }

        // An OR with a row that is always there holds whatever its other rows are.
        if (circuit.Kind(aggregate) == NodeKind.Or && start.Double > 0)
        {
            Array.Clear(amounts);
        }

        var least = amounts.Min();
        var unit = amounts.Aggregate(0L, (divisor, amount) => GreatestCommonDivisor(amount - least, divisor));
        sums.Add(
            new(aggregate, start, Datum.Of(new Numeric(least, scale ?? 0)), Datum.Of(new Numeric(unit, scale ?? 0)))
        );
        if (unit == 0)
        {
            return true;
        }

        var weights = Array.ConvertAll(amounts, amount => (amount - least) / unit);
        Weights = Weights.Max() == 0 ? weights : Weights;
        return weights.Max() <= MaxWeight && Weights.AsSpan().SequenceEqual(weights);
    }

    /// <summary>An aggregate that is Start + PerRow · count + Unit · weight.</summary>
    private readonly record struct AffineSum(int Node, Datum Start, Datum PerRow, Datum Unit);
}
