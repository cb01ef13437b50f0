using CompiledShapley.Circuits;
using CompiledShapley.Data;
using static CompiledShapley.Circuits.CircuitBuilder;

namespace CompiledShapley.Queries.Building;

/// <summary>
/// The rows of a window that agree in its fixed partition keys, sorted by its fixed sort keys. A <em>run</em> is the rows
/// that agree in the sort keys before the first varying one. No coalition changes the order of the runs, so only rows
/// within a run are ever compared in the circuit.
/// </summary>
internal sealed class Partition
{
    private readonly CircuitBuilder circuit;
    private readonly WindowPlan window;
    private readonly List<WindowRow> rows;
    private readonly int fixedKeys;
    private readonly int[] runStarts;
    private readonly int[] runEnds;
    private readonly WindowFunctionBuilder?[] functions;
    private Value[]?[]? sortKeys;
    private Value[]?[]? partitionKeys;
    private int? lineage;

    public Partition(WindowedSelect select, WindowPlan window, List<WindowRow> rows)
    {
        (Select, this.window, this.rows, circuit) = (select, window, rows, select.Pass.Algebra.Circuit);
        functions = new WindowFunctionBuilder?[select.Plan.WindowCalls.Length];
        while (fixedKeys < window.Order.Length && IsFixed(window.Order[fixedKeys]))
        {
            fixedKeys++;
        }

        if (window.Order.Length > 0)
        {
            rows.Sort((a, b) => Compare(a, b, window.Order.Length));
        }

        (runStarts, runEnds) = (new int[rows.Count], new int[rows.Count]);
        var hasTies = false;
        for (int start = 0, end; start < rows.Count; start = end)
        {
            for (end = start + 1; end < rows.Count && Compare(rows[start], rows[end], fixedKeys) == 0; end++)
            {
                hasTies = true;
            }

            runStarts.AsSpan(start..end).Fill(start);
            runEnds.AsSpan(start..end).Fill(end);
        }

        HasVaryingKeys = window.Keys.Length > 0;
        IsOrderFixed = !HasVaryingKeys && (fixedKeys == window.Order.Length || !hasTies);
    }

    public WindowedSelect Select { get; }

    public Algebra Algebra => Select.Pass.Algebra;

    public int Count => rows.Count;

    /// <summary>Whether a coalition decides which of these rows share a partition.</summary>
    public bool HasVaryingKeys { get; }

    /// <summary>Whether the rows that exist are in this order in every coalition, and the runs are the peers.</summary>
    public bool IsOrderFixed { get; }

    public SortKeyPlan[] Order => window.Order;

    public RowPlaces Places => field ??= new RowPlaces(this);

    /// <summary>A row's place depends on all the others.</summary>
    public int Lineage => lineage ??= Algebra.Any(rows.ConvertAll(row => row.Lineage));

    public WindowRow this[int position] => rows[position];

    public static bool IsFixed(SortKeyPlan key) => key.Value.Operator == Operator.Column;

    public static int Compare(Datum a, Datum b, SortKeyPlan key) =>
        a.IsNull || b.IsNull ? a.IsNull.CompareTo(b.IsNull) * (key.NullsFirst ? -1 : 1)
        : key.Descending ? b.CompareTo(a)
        : a.CompareTo(b);

    public int RunStart(int position) => runStarts[position];

    /// <summary>The position after the last of a row's run.</summary>
    public int RunEnd(int position) => runEnds[position];

    public WindowFunctionBuilder Function(int call) =>
        functions[call] ??= new WindowFunctionBuilder(this, Select.Plan.WindowCalls[call]);

    public Value[] SortKeys(int position) =>
        (sortKeys ??= new Value[Count][])[position] ??= Array.ConvertAll(window.Order, key =>
            Select.Evaluate(key.Value, rows[position])
        );

    /// <summary>The condition that another row exists, and is in the same partition as this one.</summary>
    public int IsBeside(int other, int position)
    {
        Select.Pass.Allowance.Count();
        return HasVaryingKeys
            ? circuit.And(rows[other].Condition, Algebra.Same(PartitionKeys(other), PartitionKeys(position)))
            : rows[other].Condition;
    }

    /// <summary>The condition that one row sorts before another. With <paramref name="breakTies"/>, of two peers the one that stands first does.</summary>
    public int IsBefore(int a, int b, bool breakTies)
    {
        if (a == b || runStarts[a] != runStarts[b])
        {
            return a < b ? True : False;
        }

        var before = breakTies && a < b ? True : False;
        for (var key = window.Order.Length - 1; key >= fixedKeys; key--)
        {
            var (x, y) = (SortKeys(a)[key], SortKeys(b)[key]);
            before =
                before == True
                    ? circuit.Not(IsBefore(y, x, window.Order[key]))
                    : circuit.Or(
                        IsBefore(x, y, window.Order[key]),
                        before == False ? False : circuit.And(Algebra.Same(x, y), before)
                    );
        }

        return before;
    }

    /// <summary>The condition that one value of a sort key comes before another.</summary>
    public int IsBefore(Value a, Value b, SortKeyPlan key) =>
        circuit.Or(
            circuit.And(
                a.NotNull,
                b.NotNull,
                key.Descending ? Algebra.Less(b.Number, a.Number) : Algebra.Less(a.Number, b.Number)
            ),
            key.NullsFirst
                ? circuit.And(circuit.Not(a.NotNull), b.NotNull)
                : circuit.And(a.NotNull, circuit.Not(b.NotNull))
        );

    public int ArePeers(int a, int b) =>
        runStarts[a] != runStarts[b] ? False
        : a == b || fixedKeys == window.Order.Length ? True
        : Algebra.Same(SortKeys(a).AsSpan(fixedKeys), SortKeys(b).AsSpan(fixedKeys));

    private Value[] PartitionKeys(int position) =>
        (partitionKeys ??= new Value[Count][])[position] ??= Array.ConvertAll(window.Keys, key =>
            Select.Evaluate(key, rows[position])
        );

    /// <summary>Compares two rows by the fixed ones among the first sort keys.</summary>
    private int Compare(WindowRow a, WindowRow b, int keys)
    {
        foreach (var key in window.Order.AsSpan(0, keys))
        {
            if (
                IsFixed(key)
                && Compare(a.Columns[key.Value.Index], b.Columns[key.Value.Index], key) is not 0 and var order
            )
            {
                return order;
            }
        }

        return 0;
    }
}
