using System.Runtime.CompilerServices;
using CompiledShapley.Circuits;
using CompiledShapley.Data;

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
        var found = pass.Inputs[block.Input].Find(block.Lookup, lookup);
        var context = new RowContext(arguments, block.Joins.Length);
        return block.Group is not null ? new GroupBuilder(pass, block, trail, formulas, context).Rows(found, lookup)
            : block.Windows.Length > 0 ? Ranked(block, found, context)
            : Plain(block, found, context);
    }

    private List<Row> Plain(SelectRelation block, ArraySegment<int> found, RowContext context)
    {
        var rows = new List<Row>(found.Count);
        Action<int> add = condition =>
        {
            var outputs = Outputs(block, context);
            rows.Add(new Row(condition, outputs, trail.Lineage));
        };
        foreach (var row in found)
        {
            pass.Allowance.Count();
            (context.Row, trail.Lineage) = (pass.Inputs[block.Input][row], CircuitBuilder.False);
            formulas.Join(block, context, add);
        }

        return rows;
    }

    /// <summary>The rows that the lookup finds, with the values that the windows give them.</summary>
    private List<Row> Ranked(SelectRelation block, ArraySegment<int> found, RowContext context)
    {
        var (windows, rows) = (pass.WindowsOf(block, arguments), new List<Row>(found.Count));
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

    private Value[] Outputs(SelectRelation block, RowContext context)
    {
        var outputs = formulas.Values(block.Outputs, context);
        if (ReferenceEquals(block, pass.Root) && pass.HasValue)
        {
            pass.RequireFinite(outputs[0], block, context.Row);
        }

        return outputs;
    }
}
