using CompiledShapley.Circuits;
using CompiledShapley.Data;

namespace CompiledShapley.Exact.ClosedForms;

/// <summary>
/// A game over one table, read as a small formula above aggregates of the rows. Each aggregate is either settled by the number
/// of rows present, as COUNT and EXISTS are, or a sum of amounts, or an order statistic.
/// </summary>
internal sealed class CountedRows
{
    private const int MaxFormulaNodes = 96;

    private readonly OneTable table;
    private readonly Circuit circuit;
    private readonly List<int> aggregates = [];

    private CountedRows(OneTable table) => (this.table, circuit) = (table, table.Circuit);

    /// <summary>Each row's player.</summary>
    public List<int> Players { get; } = [];

    /// <summary>The nodes above the aggregates, operands first. The order statistics are among them, after their ranks.</summary>
    public List<int> Formula { get; } = [];

    /// <summary>The ORs of all rows.</summary>
    public List<int> AnyRow { get; } = [];

    /// <summary>The sums that grow by the same step with each row.</summary>
    public List<(int Node, Datum Start, Datum Step)> Counts { get; } = [];

    /// <summary>The other sums, with each row's amount.</summary>
    public List<(int Node, double Start, double[] Amounts)> Sums { get; } = [];

    /// <summary>The order statistics, with each row's number. Those of the same terms share one array.</summary>
    public List<(int Node, double[] Numbers)> OrderStatistics { get; } = [];

    public static CountedRows? TryRead(OneTable table)
    {
        var rows = new CountedRows(table);
        return
            rows.TryCollect(table.Number, 0)
            && table.Guards.TrueForAll(guard => rows.TryCollect(guard, 0))
            && rows.TryReadAggregates()
            ? rows
            : null;
    }

    private bool TryCollect(int node, int depth)
    {
        if (Formula.Contains(node) || aggregates.Contains(node))
        {
            return true;
        }

        var kind = circuit.Kind(node);
        if (kind == NodeKind.Player || Math.Max(depth, Formula.Count + aggregates.Count) >= MaxFormulaNodes)
        {
            return false;
        }

        var operands = circuit.Operands(node);
        if (kind is NodeKind.Or or NodeKind.Sum or NodeKind.OrderStatistic && table.TryAdd(node))
        {
            aggregates.Add(node);
            if (kind != NodeKind.OrderStatistic)
            {
                return true;
            }

            operands = operands[1..2];
        }
        else if (kind == NodeKind.OrderStatistic)
        {
            return false;
        }

        foreach (var operand in operands)
        {
            if (!TryCollect(operand, depth + 1))
            {
                return false;
            }
        }

        Formula.Add(node);
        return Formula.Count + aggregates.Count <= MaxFormulaNodes;
    }

    private bool TryReadAggregates()
    {
        var places = new int[circuit.PlayerCount];
        var rowsOf = aggregates.ConvertAll(aggregate => TryNumberRows(aggregate, places));
        if (Players.Count == 0 || rowsOf.Contains(null))
        {
            return false;
        }

        foreach (var (aggregate, rows) in aggregates.Zip(rowsOf))
        {
            switch (circuit.Kind(aggregate))
            {
                case NodeKind.Sum:
                    ReadSum(aggregate, rows!);
                    break;
                case NodeKind.Or when HasEachRowOnce(rows!):
                    AnyRow.Add(aggregate);
                    break;
                case NodeKind.OrderStatistic when HasEachRowOnce(rows!):
                    ReadOrderStatistic(aggregate, rows!);
                    break;
                default:
                    return false;
            }
        }

        return true;
    }

    /// <summary>Each term's place among the players, or −1 for one that always counts. Null if a term is not one player's row.</summary>
    /// <param name="aggregate">The aggregate.</param>
    /// <param name="places">For each player seen so far, its place plus one.</param>
    private int[]? TryNumberRows(int aggregate, int[] places)
    {
        var operands = table.RowOperands(aggregate, out var stride);
        var rows = new int[operands.Length / stride];
        for (var i = 0; i < rows.Length; i++)
        {
            var condition = operands[i * stride];
            if (circuit.Kind(condition) == NodeKind.True)
            {
                rows[i] = -1;
                continue;
            }

            if (table.PlayerOf(condition) is not (>= 0 and var player))
            {
                return null;
            }

            if (places[player] == 0)
            {
                Players.Add(player);
                places[player] = Players.Count;
            }

            rows[i] = places[player] - 1;
        }

        return rows;
    }

    private bool HasEachRowOnce(int[] rows)
    {
        var seen = new bool[Players.Count];
        foreach (var row in rows)
        {
            if (row < 0 || seen[row])
            {
                return false;
            }

            seen[row] = true;
        }

        return rows.Length == Players.Count;
    }

    private void ReadSum(int node, int[] rows)
    {
        var terms = circuit.Terms(node);
        var amounts = new double[Players.Count];
        var start = Arithmetic.Zero;
        var step = Datum.Null;
        var areEqual = true;
        for (var i = 0; i < rows.Length; i++)
        {
            var amount = circuit.Constant(terms[i].Number);
            if (rows[i] < 0)
            {
                start = Arithmetic.Add(start, amount);
                continue;
            }

            step = step.IsNull ? amount : step;
            areEqual = areEqual && step.Equals(amount);
            amounts[rows[i]] += amount.Double;
        }

        var isFloat = circuit.IsFloat(node);
        var isCount = areEqual && HasEachRowOnce(Array.FindAll(rows, row => row >= 0));

        // Only whole floats add up to the same as they multiply to.
        if (isCount && (!isFloat || (double.IsInteger(step.Double) && double.IsInteger(start.Double))))
        {
            Counts.Add((node, start, isFloat ? Datum.Of(step.Double) : step));
        }
        else
        {
            Sums.Add((node, start.Double, amounts));
        }
    }

    private void ReadOrderStatistic(int node, int[] rows)
    {
        var terms = circuit.Terms(node)[1..];
        var numbers = new double[rows.Length];
        for (var i = 0; i < rows.Length; i++)
        {
            numbers[rows[i]] = circuit.Constant(terms[i].Number).Double;
        }

        var same = OrderStatistics.Find(other => other.Numbers.AsSpan().SequenceEqual(numbers));
        OrderStatistics.Add((node, same.Numbers ?? numbers));
    }
}
