using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using CompiledShapley.Circuits;
using CompiledShapley.Data;
using CompiledShapley.Queries.Rows;

namespace CompiledShapley.Queries.Building;

/// <summary>Builds a relation's rows for one lookup: SQL's evaluation, with circuit nodes for whatever varies with the coalition.</summary>
internal sealed class RelationBuilder
{
    private readonly BuildPass pass;
    private readonly Datum[] lookup;
    private readonly Value[] arguments;
    private readonly Trail trail;
    private readonly FormulaBuilder formulas;

    public RelationBuilder(BuildPass pass, Datum[] lookup, Value[] arguments)
    {
        (this.pass, this.lookup, this.arguments) = (pass, lookup, arguments);
        trail = new Trail(pass.Algebra.Circuit) { IsTracing = pass.IsTracing };
        formulas = new FormulaBuilder(pass, trail);
    }

    /// <summary>The condition under which SQL would raise an error in what has been built.</summary>
    public int Fault => pass.Algebra.Any(trail.Faults);

    public List<Row> Rows(RelationPlan relation)
    {
        RuntimeHelpers.EnsureSufficientExecutionStack();
        if (relation is SelectRelation block)
        {
            return block.Distinct ? pass.Duplicates.Distinct(Select(block)) : Select(block);
        }

        var set = (SetRelation)relation;
        return set.Operator != SetRelationKind.Union
                ? set
                    .Operands.Select(Rows)
                    .Aggregate((left, right) => pass.Duplicates.Combine(set.Operator, set.All, left, right))
            : set.All ? [.. set.Operands.SelectMany(Rows)]
            : pass.Duplicates.Distinct([.. set.Operands.SelectMany(Rows)]);
    }

    private List<Row> Select(SelectRelation block)
    {
        var (store, context, group) = (
            pass.Inputs[block.Input],
            new RowContext(arguments, block.Joins.Length),
            block.Group
        );
        var found = store.Find(block.Lookup, lookup);
        if (block.Windows.Length > 0)
        {
            return Ranked(block, found);
        }

        var rows = new List<Row>(found.Count);
        Action<int> add = condition =>
        {
            var values = group is null ? Outputs(block, context) : Member(block, group, context);
            rows.Add(new Row(condition, values, trail.Lineage));
        };
        var (keys, key) = group is { Columns.Length: > 0 and var width }
            ? (new TupleSet(width), new Datum[width])
            : default;
        List<int> groupOfRow = [],
            firstOfGroup = [];
        foreach (var row in found)
        {
            pass.Allowance.Count();
            var before = rows.Count;
            context.Row = store[row];
            trail.Lineage = CircuitBuilder.False;
            formulas.Join(block, context, add);
            if (keys is not null && rows.Count > before)
            {
                RowStore.Gather(context.Row, group!.Columns, key);
                groupOfRow.AddRange(Enumerable.Repeat(keys.Add(key), rows.Count - before));
                firstOfGroup.AddRange(Enumerable.Repeat(row, keys.Count - firstOfGroup.Count));
            }
        }

        if (group is null)
        {
            return rows;
        }

        List<Row> groups = [];
        if (keys is not null)
        {
            var buckets = new Buckets(CollectionsMarshal.AsSpan(groupOfRow), keys.Count);
            for (var bucket = 0; bucket < buckets.Count; bucket++)
            {
                context.Row = store[firstOfGroup[bucket]];
                Groups(block, context, [.. buckets[bucket].Select(row => rows[row])], groups);
            }
        }
        else if (!group.IsTotal)
        {
            Groups(block, context, rows, groups);
        }
        else if (HeadOf(group) is { } head)
        {
            context.Row = head;
            Output(block, context, new RowClass(CircuitBuilder.True, rows, true), groups);
        }

        return groups;
    }

    private ArraySegment<Datum>? HeadOf(GroupPlan total) =>
        total.Head is not { } input ? ArraySegment<Datum>.Empty
        : pass.Inputs[input].Find(total.HeadLookup, lookup) is [var row, ..] ? pass.Inputs[input][row]
        : default(ArraySegment<Datum>?);

    /// <summary>The rows that the lookup finds, with the values that the windows give them.</summary>
    private List<Row> Ranked(SelectRelation block, ArraySegment<int> found)
    {
        var (windows, rows) = (pass.WindowsOf(block, arguments), new List<Row>(found.Count));
        var context = new RowContext(arguments, 0);
        foreach (var number in found)
        {
            for (var row = windows.RowsOf(number); row is not null; row = row.Next)
            {
                pass.Allowance.Count();
                row.Fill(context);
                trail.Lineage = row.Lineage;
                trail.Assume(row.Condition);
                if (
                    formulas.Passes(block.Qualify, context)
                    && trail.Condition is var condition and not CircuitBuilder.False
                )
                {
                    var outputs = Outputs(block, context);
                    rows.Add(new Row(condition, outputs, trail.Lineage));
                }

                trail.BackTo(0);
            }
        }

        trail.Fail(windows.Fault);
        return rows;
    }

    /// <summary>What a group needs of a row: its varying keys, then each aggregate's arguments.</summary>
    private Value[] Member(SelectRelation block, GroupPlan group, RowContext context)
    {
        var width = group.Keys.Length;
        foreach (var aggregate in group.Aggregates)
        {
            width += aggregate.Width;
        }

        var (values, column) = (new Value[width], 0);
        foreach (var key in group.Keys)
        {
            values[column++] = formulas.Value(key, context);
        }

        foreach (var aggregate in group.Aggregates)
        {
            formulas.Arguments(aggregate, context, values.AsSpan(column));
            if (aggregate.Function != AggregateFunction.Count)
            {
                pass.RequireFinite(values[column], block, context.Row);
            }

            column += aggregate.Width;
        }

        return values;
    }

    private Value[] Outputs(SelectRelation block, RowContext context)
    {
        var outputs = formulas.Values(block.Outputs, context);
        if (ReferenceEquals(block, pass.Root) && pass.HasValue)
        {
            pass.RequireFinite(outputs[0], block, context.Row);
        }

        return outputs;
    }

    /// <summary>Adds the groups of rows that agree in the keys that are columns of the input.</summary>
    private void Groups(SelectRelation block, RowContext context, List<Row> rows, List<Row> groups)
    {
        if (block.Group!.Keys.Length > 0)
        {
            foreach (var rowClass in pass.Duplicates.Classes(rows, block.Group.Keys.Length))
            {
                context.GroupKeys = rowClass.Members[0].Values;
                Output(block, context, rowClass, groups);
            }
        }
        else if (rows.Count > 0)
        {
            Output(block, context, new RowClass(pass.Duplicates.Any(rows), rows, true), groups);
        }
    }

    private void Output(SelectRelation block, RowContext context, RowClass group, List<Row> groups)
    {
        var aggregates = block.Group!.Aggregates;
        context.Aggregates = new Value[aggregates.Length];
        for (int i = 0, column = block.Group.Keys.Length; i < aggregates.Length; column += aggregates[i++].Width)
        {
            context.Aggregates[i] = pass.Aggregator.Build(
                aggregates[i],
                group.Members,
                column,
                group.IsFixed ? group.Condition : CircuitBuilder.True
            );
        }

        trail.Lineage = trail.IsTracing ? pass.Duplicates.Lineage(group.Members) : CircuitBuilder.False;
        if (
            trail.Assume(group.Condition)
            && formulas.Passes(block.Having, context)
            && trail.Condition is var condition and not CircuitBuilder.False
        )
        {
            var values = formulas.Values(block.Outputs, context);
            groups.Add(new Row(condition, values, trail.Lineage));
        }

        trail.BackTo(0);
    }
}
