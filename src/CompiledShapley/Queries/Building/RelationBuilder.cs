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
        var (store, frame, group) = (pass.Inputs[block.Input], new Frame(arguments, block.Joins.Length), block.Group);
        var found = store.Find(block.Lookup, lookup);
        var rows = new List<Row>(found.Count);
        var (keys, key) = group is { Columns.Length: > 0 and var width }
            ? (new TupleSet(width), new Datum[width])
            : default;
        List<int> groupOfRow = [],
            firstOfGroup = [];
        foreach (var row in found)
        {
            pass.Allowance.Count();
            var before = rows.Count;
            frame.Row = store[row];
            trail.Lineage = CircuitBuilder.False;
            Join(block, frame, 0, rows);
            if (keys is not null && rows.Count > before)
            {
                RowStore.Gather(frame.Row, group!.Columns, key);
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
                frame.Row = store[firstOfGroup[bucket]];
                Groups(block, frame, [.. buckets[bucket].Select(row => rows[row])], groups);
            }
        }
        else if (!group.IsTotal)
        {
            Groups(block, frame, rows, groups);
        }
        else if (HeadOf(group) is { } head)
        {
            frame.Row = head;
            Output(block, frame, new RowClass(CircuitBuilder.True, rows, true), groups);
        }

        return groups;
    }

    private ArraySegment<Datum>? HeadOf(GroupPlan total) =>
        total.Head is not { } input ? ArraySegment<Datum>.Empty
        : pass.Inputs[input].Find(total.HeadLookup, lookup) is [var row, ..] ? pass.Inputs[input][row]
        : default(ArraySegment<Datum>?);

    /// <summary>Joins an input's row to the rows of each derived table from this one on, and adds those that pass WHERE.</summary>
    private void Join(SelectRelation block, Frame frame, int next, List<Row> rows)
    {
        var (depth, lineage) = (trail.Depth, trail.Lineage);
        if (next == block.Joins.Length)
        {
            if (Passes(block.Where, frame) && trail.Condition is var condition and not CircuitBuilder.False)
            {
                var values = block.Group is { } group ? Member(block, group, frame) : Outputs(block, frame);
                rows.Add(new Row(condition, values, trail.Lineage));
            }
        }
        else if (block.Joins[next].Matched is { } matched && !frame.Row[matched].Boolean)
        {
            frame.Joined[next] = null;
            Join(block, frame, next + 1, rows);
        }
        else
        {
            foreach (var row in formulas.Call(block.Joins[next], frame).Rows)
            {
                pass.Allowance.Count();
                (frame.Joined[next], trail.Lineage) = (row.Values, lineage);
                trail.Derive(row.Lineage);
                trail.Assume(row.Condition);
                Join(block, frame, next + 1, rows);
                trail.BackTo(depth);
            }
        }

        trail.BackTo(depth);
    }

    private bool Passes(Formula[] conditions, Frame frame)
    {
        foreach (var condition in conditions)
        {
            if (!trail.Assume(formulas.Holds(condition, frame)))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>What a group needs of a row: its varying keys, then each aggregate's argument.</summary>
    private Value[] Member(SelectRelation block, GroupPlan group, Frame frame)
    {
        var (values, depth) = (new Value[group.Keys.Length + group.Aggregates.Length], trail.Depth);
        formulas.Values(group.Keys, frame).CopyTo(values, 0);
        for (var i = 0; i < group.Aggregates.Length; i++)
        {
            var aggregate = group.Aggregates[i];
            var filter = aggregate.Filter is null ? CircuitBuilder.True : formulas.Holds(aggregate.Filter, frame);
            var value = trail.Assume(filter) ? formulas.Value(aggregate.Argument, frame) : Value.Null;
            trail.BackTo(depth);
            values[group.Keys.Length + i] = value with { NotNull = pass.Algebra.Circuit.And(filter, value.NotNull) };
            if (aggregate.Function != AggregateFunction.Count)
            {
                pass.RequireFinite(value, block, frame.Row);
            }
        }

        return values;
    }

    private Value[] Outputs(SelectRelation block, Frame frame)
    {
        var outputs = formulas.Values(block.Outputs, frame);
        if (ReferenceEquals(block, pass.Root) && pass.HasValue)
        {
            pass.RequireFinite(outputs[0], block, frame.Row);
        }

        return outputs;
    }

    /// <summary>Adds the groups of rows that agree in the keys that are columns of the input.</summary>
    private void Groups(SelectRelation block, Frame frame, List<Row> rows, List<Row> groups)
    {
        if (block.Group!.Keys.Length > 0)
        {
            foreach (var rowClass in pass.Duplicates.Classes(rows, block.Group.Keys.Length))
            {
                frame.GroupKeys = rowClass.Members[0].Values;
                Output(block, frame, rowClass, groups);
            }
        }
        else if (rows.Count > 0)
        {
            Output(block, frame, new RowClass(pass.Duplicates.Any(rows), rows, true), groups);
        }
    }

    private void Output(SelectRelation block, Frame frame, RowClass group, List<Row> groups)
    {
        var aggregates = block.Group!.Aggregates;
        frame.Aggregates = new Value[aggregates.Length];
        for (var i = 0; i < aggregates.Length; i++)
        {
            frame.Aggregates[i] = pass.Aggregator.Build(
                aggregates[i],
                group.Members,
                block.Group.Keys.Length + i,
                group.IsFixed ? group.Condition : CircuitBuilder.True
            );
        }

        trail.Lineage = trail.IsTracing ? pass.Duplicates.Lineage(group.Members) : CircuitBuilder.False;
        if (
            trail.Assume(group.Condition)
            && Passes(block.Having, frame)
            && trail.Condition is var condition and not CircuitBuilder.False
        )
        {
            var values = formulas.Values(block.Outputs, frame);
            groups.Add(new Row(condition, values, trail.Lineage));
        }

        trail.BackTo(0);
    }
}
