using CompiledShapley.Data;
using CompiledShapley.Queries.Rows;
using static CompiledShapley.Circuits.CircuitBuilder;

namespace CompiledShapley.Queries.Building;

/// <summary>Builds the rows of a SELECT that groups, for one lookup.</summary>
internal sealed class GroupBuilder
{
    private readonly BuildPass pass;
    private readonly SelectRelation select;
    private readonly GroupPlan group;
    private readonly Trail trail;
    private readonly FormulaBuilder formulas;
    private readonly RowContext context;
    private readonly RowStore input;
    private readonly Aggregator[] aggregators;
    private readonly Action<int> addMember;
    private readonly List<Row> groups = [];

    // What the group needs of the current row: its varying keys, then each aggregate's arguments.
    private readonly Value[] values;

    // The current group's rows: their conditions and lineages or, where keys vary and the groups are not yet known, all of each.
    private readonly List<int> conditions = [];
    private readonly List<int> lineages = [];
    private readonly List<Row> members = [];

    public GroupBuilder(BuildPass pass, SelectRelation select, Trail trail, FormulaBuilder formulas, RowContext context)
    {
        (this.pass, this.select, this.trail, this.formulas, this.context) = (pass, select, trail, formulas, context);
        (group, input, addMember) = (select.Group!, pass.Inputs[select.Input], AddMember);
        aggregators = new Aggregator[group.Aggregates.Length];
        var width = group.Keys.Length;
        for (var i = 0; i < aggregators.Length; i++)
        {
            aggregators[i] = new Aggregator(pass, group.Aggregates[i]);
            width += group.Aggregates[i].Width;
        }

        values = new Value[width];
    }

    /// <param name="found">The input's rows that the lookup finds.</param>
    /// <param name="lookup">The lookup.</param>
    public List<Row> Rows(ArraySegment<int> found, Datum[] lookup)
    {
        if (group.Columns.Length > 0)
        {
            var buckets = input.GroupBy(group.Columns, found);
            for (var bucket = 0; bucket < buckets.Count; bucket++)
            {
                AddGroups(buckets[bucket]);
            }
        }
        else if (!group.IsTotal)
        {
            AddGroups(found);
        }
        else
        {
            Read(found);
            if (HeadRow(lookup) is { } head)
            {
                context.Row = head;
                Finish(True);
            }
        }

        return groups;
    }

    /// <summary>The row with a total's fixed values; null if those are not the ones that are looked up.</summary>
    private ArraySegment<Datum>? HeadRow(Datum[] lookup) =>
        group.Head is not { } head ? ArraySegment<Datum>.Empty
        : pass.Inputs[head].Find(group.HeadLookup, lookup) is [var row, ..] ? pass.Inputs[head][row]
        : default(ArraySegment<Datum>?);

    /// <summary>Adds the groups of some rows that agree in all fixed keys. Any of the rows can stand for them above GROUP BY.</summary>
    private void AddGroups(ArraySegment<int> rows)
    {
        Read(rows);
        if (conditions.Count > 0)
        {
            Finish(pass.Algebra.AnyRow(conditions));
        }

        if (members.Count == 0)
        {
            return;
        }

        foreach (var (condition, equals, isFixed) in pass.Duplicates.Classes(members, group.Keys.Length))
        {
            equals.ForEach(row => Aggregate(row.Condition, row.Values));
            context.GroupKeys = equals[0].Values;
            Output(condition, isFixed ? condition : True, pass.Duplicates.Lineage(equals));
        }

        members.Clear();
    }

    private void Read(ArraySegment<int> rows)
    {
        conditions.EnsureCapacity(rows.Count);
        foreach (var row in rows)
        {
            pass.Allowance.Count();
            (context.Row, trail.Lineage) = (input[row], False);
            formulas.Join(select, context, addMember);
        }
    }

    private void AddMember(int condition)
    {
        var column = 0;
        foreach (var key in group.Keys)
        {
            values[column++] = formulas.Value(key, context);
        }

        foreach (var aggregate in group.Aggregates)
        {
            formulas.Arguments(aggregate, context, values.AsSpan(column));
            if (aggregate.Function != AggregateFunction.Count)
            {
                pass.RequireFinite(values[column], select, context.Row);
            }

            column += aggregate.Width;
        }

        if (group.Keys.Length > 0)
        {
            members.Add(new Row(condition, [.. values], trail.Lineage));
            return;
        }

        conditions.Add(condition);
        Aggregate(condition, values);
        if (trail.IsTracing)
        {
            lineages.Add(trail.Lineage);
        }
    }

    private void Aggregate(int condition, Value[] row)
    {
        for (int i = 0, column = group.Keys.Length; i < aggregators.Length; column += group.Aggregates[i++].Width)
        {
            aggregators[i].Add(condition, row.AsSpan(column));
        }
    }

    private void Finish(int exists)
    {
        Output(exists, exists, trail.IsTracing ? pass.Algebra.Any(lineages) : False);
        conditions.Clear();
        lineages.Clear();
    }

    /// <param name="exists">The condition that the group exists.</param>
    /// <param name="hasMember">A condition that holds wherever one of its rows does.</param>
    /// <param name="lineage">The players that derive it.</param>
    private void Output(int exists, int hasMember, int lineage)
    {
        context.Aggregates = new Value[aggregators.Length];
        for (var i = 0; i < aggregators.Length; i++)
        {
            context.Aggregates[i] = aggregators[i].Finish(hasMember);
        }

        trail.Lineage = lineage;
        if (
            trail.Assume(exists)
            && formulas.Passes(select.Having, context)
            && trail.Condition is var condition and not False
        )
        {
            var outputs = formulas.Values(select.Outputs, context);
            groups.Add(new Row(condition, outputs, trail.Lineage));
        }

        trail.BackTo(0);
    }
}
