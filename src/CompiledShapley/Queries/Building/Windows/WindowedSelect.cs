using CompiledShapley.Circuits;
using CompiledShapley.Data;
using CompiledShapley.Queries.Rows;

namespace CompiledShapley.Queries.Building;

/// <summary>A row of a SELECT after WHERE, as its windows see it.</summary>
/// <param name="select">The SELECT.</param>
/// <param name="columns">The input's row.</param>
/// <param name="joined">Each derived table's row.</param>
internal sealed class WindowRow(WindowedSelect select, ArraySegment<Datum> columns, Value[]?[] joined)
{
    public ArraySegment<Datum> Columns => columns;

    public required int Condition { get; init; }

    public required int Lineage { get; init; }

    /// <summary>The next row that the same row of the input gives, with other rows of the derived tables.</summary>
    public WindowRow? Next { get; set; }

    /// <summary>For each window, the row's partition and its position there, once that is needed.</summary>
    public (Partition? Partition, int Position)[] Places { get; } = new (Partition?, int)[select.Plan.Windows.Length];

    public void Fill(RowContext context) => (context.Row, context.Joined, context.Windowed) = (columns, joined, this);

    /// <summary>The value of one of the SELECT's window calls for this row.</summary>
    public Value Call(int call, Trail trail)
    {
        var (partition, position) = select.PlaceOf(this, select.Plan.WindowCalls[call].Window);
        trail.Derive(trail.IsTracing ? partition.Lineage : CircuitBuilder.False);
        return partition.Function(call).At(position);
    }
}

/// <summary>
/// The rows of a SELECT that has windows. A lookup asks for some of them, and their windows then need the rest of their
/// partitions. Each row and each partition is built once, when it is first needed.
/// </summary>
internal sealed class WindowedSelect
{
    private readonly RowStore input;
    private readonly Trail trail;
    private readonly RowContext context;
    private readonly RowContext joining;
    private readonly Dictionary<int, WindowRow?> rows = [];
    private readonly Action<int> add;
    private WindowRow? newest;
    private (int Faults, int Condition) fault = (0, CircuitBuilder.False);

    public WindowedSelect(BuildPass pass, SelectRelation plan, Value[] arguments)
    {
        (Pass, Plan, input) = (pass, plan, pass.Inputs[plan.Input]);
        trail = new Trail(pass.Algebra.Circuit) { IsTracing = pass.IsTracing };
        Formulas = new FormulaBuilder(pass, trail);
        (context, joining) = (new RowContext(arguments, 0), new RowContext(arguments, plan.Joins.Length));
        add = condition =>
            newest = new WindowRow(this, joining.Row, plan.Joins.Length == 0 ? joining.Joined : [.. joining.Joined])
            {
                Condition = condition,
                Lineage = trail.Lineage,
                Next = newest,
            };
    }

    public BuildPass Pass { get; }

    public SelectRelation Plan { get; }

    public FormulaBuilder Formulas { get; }

    /// <summary>The condition under which SQL would raise an error in the rows so far.</summary>
    public int Fault =>
        (
            fault = fault.Faults == trail.Faults.Count ? fault : (trail.Faults.Count, Pass.Algebra.Any(trail.Faults))
        ).Item2;

    /// <summary>The first of the rows that one row of the input gives, if it gives any.</summary>
    public WindowRow? RowsOf(int number)
    {
        if (!rows.TryGetValue(number, out var first))
        {
            Pass.Allowance.Count();
            trail.BackTo(0);
            (joining.Row, newest, trail.Lineage) = (input[number], null, CircuitBuilder.False);
            Formulas.Join(Plan, joining, add);
            rows[number] = first = newest;
        }

        return first;
    }

    /// <summary>Makes a row the one that <see cref="Formulas"/> is asked about.</summary>
    public RowContext Visit(WindowRow row)
    {
        Pass.Allowance.Count();
        trail.BackTo(0);
        trail.Assume(row.Condition);
        row.Fill(context);
        return context;
    }

    public Value Evaluate(Formula formula, WindowRow row) => Formulas.Value(formula, Visit(row));

    public (Partition Partition, int Position) PlaceOf(WindowRow row, int window)
    {
        if (row.Places[window].Partition is null)
        {
            var columns = Plan.Windows[window].Columns;
            var key = new Datum[columns.Length];
            RowStore.Gather(row.Columns, columns, key);
            var members = new List<WindowRow>();
            foreach (var number in input.Find(columns, key))
            {
                for (var member = RowsOf(number); member is not null; member = member.Next)
                {
                    members.Add(member);
                }
            }

            var partition = new Partition(this, Plan.Windows[window], members);
            for (var position = 0; position < partition.Count; position++)
            {
                partition[position].Places[window] = (partition, position);
            }
        }

        return row.Places[window]!;
    }
}
