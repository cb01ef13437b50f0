using CompiledShapley.Circuits;
using static CompiledShapley.Circuits.CircuitBuilder;

namespace CompiledShapley.Queries.Building;

/// <summary>
/// Gives a window function the rows of a partition that a frame has, each with the function's arguments, and combines them.
/// The first frames list their rows, which gives the plain sums that the exact solvers know. If many rows ask, listing would
/// be quadratic, so later frames get rows that stand for several: the summaries of a segment tree, or the slots of a shift
/// register that holds the nearest rows.
/// </summary>
internal sealed class FrameMembers(Partition partition, WindowCallPlan call)
{
    // Enough to list every frame of a partition of 200 rows.
    private const int ListedInAnyPartition = 20_000;
    private const int ListedPerRow = 4;
    private const int Branches = 8;

    private static readonly AggregatePlan SumOfCounts = new(AggregateFunction.Sum, false, Formula.Null, null);

    private readonly Algebra algebra = partition.Algebra;
    private readonly CircuitBuilder circuit = partition.Algebra.Circuit;
    private readonly Value[]?[] arguments = new Value[partition.Count][];
    private Dictionary<(int Start, int Length, bool IsLast), Row>? summaries;
    private Dictionary<(int Direction, long Length), Row[][]>? registers;
    private Aggregator? aggregator;
    private long listed;

    private bool MayList => listed < ListedInAnyPartition + ((long)ListedPerRow * partition.Count);

    /// <summary>Whether the function of some rows is the same function of its values for parts of them.</summary>
    private bool HasSummaries =>
        call.Function != WindowFunction.NthValue
        && call.Aggregate is null or { Function: <= AggregateFunction.Some, Result: null };

    public Row this[int position] =>
        new(partition[position].Condition, arguments[position] ??= Arguments(partition[position]), False);

    /// <summary>The rows from one position up to another.</summary>
    public List<Row> Between(int start, int end) => Between(start, end, call.Function == WindowFunction.LastValue);

    /// <summary>The rows that are from the <paramref name="nearest"/> to the <paramref name="furthest"/> of those that exist on one side of a row.</summary>
    public List<Row> Near(int position, int direction, long nearest, long furthest)
    {
        var available = direction < 0 ? position : partition.Count - position - 1;
        if (nearest > Math.Min(furthest, available))
        {
            return [];
        }

        if (nearest == 1 && furthest >= available && call.Frame is not null)
        {
            return direction < 0 ? Between(0, position) : Between(position + 1, partition.Count);
        }

        var rows =
            MayList || furthest >= partition.Count
                ? Listed()
                : [.. Register(direction, furthest)[position].Skip((int)nearest - 1)];
        if (direction < 0)
        {
            rows.Reverse();
        }

        return rows;

        List<Row> Listed()
        {
            var (between, found) = (new RowCounter(circuit), new List<Row>());
            for (
                var step = 1;
                step <= available && between.FewerThan(furthest) is var isNear and not False;
                step++, listed++
            )
            {
                var row = this[position + (direction * step)];
                found.Add(
                    row with
                    {
                        Condition = circuit.And(row.Condition, isNear, circuit.Not(between.FewerThan(nearest - 1))),
                    }
                );
                between.Add(row.Condition);
            }

            return found;
        }
    }

    /// <summary>The first or last row that exists between two positions.</summary>
    public (int Exists, Value Value) Nearest(int start, int end, bool isLast) =>
        Nearest(Between(start, end, isLast), isLast);

    /// <summary>The row that exists among some that exclude each other.</summary>
    public (int Exists, Value Value) TheOne(List<Row> rows) => Chosen(rows, rows);

    public Value Nth(List<Row> rows, long n)
    {
        var earlier = new RowCounter(circuit);
        return TheOne(rows.ConvertAll(row => Counted(row, earlier.Exactly(n - 1), earlier))).Value;
    }

    /// <summary>The function's value for a frame's rows.</summary>
    public Value Combine(List<Row> rows)
    {
        if (call.Aggregate is not { } aggregate)
        {
            return Nearest(rows, call.Function == WindowFunction.LastValue).Value;
        }

        var isCount = aggregate.Function == AggregateFunction.Count;
        aggregator ??= new Aggregator(partition.Select.Pass, isCount ? SumOfCounts : aggregate);
        var value = aggregator.Of(rows, True);
        return isCount ? value with { NotNull = True } : value;
    }

    private Row Counted(Row row, int isChosen, RowCounter earlier)
    {
        earlier.Add(row.Condition);
        return row with { Condition = circuit.And(row.Condition, isChosen) };
    }

    private (int Exists, Value Value) Nearest(List<Row> rows, bool isLast)
    {
        var nearer = new RowCounter(circuit);
        var inOrder = isLast ? Enumerable.Reverse(rows) : rows;
        return Chosen([.. inOrder.Select(row => Counted(row, nearer.FewerThan(1), nearer))], rows);
    }

    /// <summary>The value of the one row chosen, where some row is chosen exactly if one of the candidates exists.</summary>
    private (int Exists, Value Value) Chosen(List<Row> chosen, List<Row> candidates)
    {
        var exists = algebra.Any(candidates.ConvertAll(row => row.Condition));
        var value = algebra.Alternatives.Of(chosen.ConvertAll(row => (row.Condition, row.Values[0])));
        var isNeverNull = candidates.TrueForAll(row =>
            row.Values[0].NotNull is var notNull && (notNull == True || notNull == row.Condition)
        );
        return (exists, isNeverNull ? algebra.Supported(value with { NotNull = exists }, value.NotNull) : value);
    }

    /// <summary>A count is a sum of ones, so that partial counts add up.</summary>
    private Value[] Arguments(WindowRow row)
    {
        var select = partition.Select;
        if (call.Aggregate is not { } aggregate)
        {
            return [select.Evaluate(call.Arguments[0], row)];
        }

        var values = new Value[aggregate.Width];
        select.Formulas.Arguments(aggregate, select.Visit(row), values);
        if (aggregate.Function == AggregateFunction.Count)
        {
            values[0] = values[0] with { Number = One };
        }
        else
        {
            select.Pass.RequireFinite(values[0], select.Plan, row.Columns);
        }

        return values;
    }

    private List<Row> Between(int start, int end, bool isLast)
    {
        var (rows, summarizes) = (new List<Row>(), HasSummaries && !MayList);
        for (int at = start, length; at < end; at += length, listed++)
        {
            partition.Select.Pass.Allowance.Count();
            for (length = 1; summarizes && at % (length * Branches) == 0 && (long)length * Branches <= end - at; )
            {
                length *= Branches;
            }

            rows.Add(Summary(at, length, isLast));
        }

        return rows;
    }

    /// <summary>One row that the function takes as it would a stretch of the partition.</summary>
    private Row Summary(int start, int length, bool isLast)
    {
        if (length == 1)
        {
            return this[start];
        }

        summaries ??= [];
        if (!summaries.TryGetValue((start, length, isLast), out var summary))
        {
            var part = length / Branches;
            List<Row> parts = [.. Enumerable.Range(0, Branches).Select(i => Summary(start + (i * part), part, isLast))];
            var (exists, value) = call.Aggregate is null ? Nearest(parts, isLast) : (True, Combine(parts));
            summaries[(start, length, isLast)] = summary = new Row(exists, [value], False);
        }

        return summary;
    }

    /// <summary>For each position, the nearest rows that exist on one side of it. Each follows from those of its neighbour.</summary>
    private Row[][] Register(int direction, long length)
    {
        registers ??= [];
        if (registers.TryGetValue((direction, length), out var slots))
        {
            return slots;
        }

        slots = new Row[partition.Count][];
        var first = direction < 0 ? 0 : partition.Count - 1;
        var empty = new Row(False, [.. this[first].Values.Select(_ => Value.Null)], False);
        slots[first] = [.. Enumerable.Repeat(empty, (int)length)];
        for (var at = first - direction; at >= 0 && at < partition.Count; at -= direction)
        {
            var (neighbour, behind) = (this[at + direction], slots[at + direction]);
            slots[at] =
            [
                .. behind.Select(
                    (kept, slot) => Either(neighbour.Condition, slot == 0 ? neighbour : behind[slot - 1], kept)
                ),
            ];
        }

        return registers[(direction, length)] = slots;
    }

    private Row Either(int condition, Row then, Row otherwise)
    {
        partition.Select.Pass.Allowance.Count();
        var (first, second) = (
            circuit.And(condition, then.Condition),
            circuit.And(circuit.Not(condition), otherwise.Condition)
        );
        var values = then.Values.Zip(otherwise.Values, (a, b) => algebra.Choose([(first, a), (second, b)]));
        return new Row(circuit.Or(first, second), [.. values], False);
    }
}
