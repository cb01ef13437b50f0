using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Planning.Memory.Analysis;
using CompiledShapley.Compiler.Trees;

namespace CompiledShapley.Compiler.Planning.Memory.Passes;

/// <summary>Has a derived table compute, as further columns, some expressions that read nothing but its own.</summary>
internal static class DerivedColumns
{
    public static Select Add(Select select, Step step, Func<Expr, bool> moves)
    {
        var table = (DerivedFrom)step.From;
        var (values, columns) = (new List<Expr>(), new List<Column>(table.Source.Columns));
        var wider = new Source(table.Source.Alias, columns);
        var isPadded = step.On is not null;
        var moved = select.Replace(node => moves(node) && CanMove(node) ? ColumnFor(node) : null);
        if (values.Count == 0)
        {
            return select;
        }

        var query = WithOutputs(table.Query, table.Source, values);
        moved = moved
            .MapLeaves(leaf => leaf.Source == table.Source ? table with { Source = wider, Query = query } : leaf)
            .Substitute(table.Source, use => new ColumnRef(wider, use.Index, use.Nullable));
        return moved.IsGrouped ? GroupedByNewColumns(moved, wider, table.Source.Columns.Count) : moved;

        // A left join pads the new column with NULL, which must be the function's value for a padded row.
        bool CanMove(Expr node) =>
            Usage.Of(node) is { HasSubquery: false } usage
            && usage.ReadsOnly(table.Source)
            && !usage.Nodes.Exists(part => part is WindowCall or Placeholder or FunctionCall { ReturnsSet: true })
            && (!isPadded || ChoicePushdown.IsNullWithColumns(node));

        Expr ColumnFor(Expr value)
        {
            if (!values.Contains(value))
            {
                values.Add(value);
                columns.Add(new Column($"c{columns.Count + 1}", value.Type, value.Nullable || isPadded));
            }

            return wider[table.Source.Columns.Count + values.IndexOf(value)];
        }
    }

    /// <summary>A function of a row's columns tells no further rows apart, so DISTINCT and set operations allow it too.</summary>
    private static Query WithOutputs(Query query, Source rows, List<Expr> values)
    {
        if (query is SetOperation set)
        {
            return set with
            {
                Operands = set.Operands.Select(operand => WithOutputs(operand, rows, values)).ToSeq(),
                Result = set.Result.Concat(values.Select(value => new Column("value", value.Type, true))).ToSeq(),
            };
        }

        var listed = new Source("listed", query.Columns);
        var select = query as Select ?? FromClause.Project(listed.AllColumns(), new DerivedFrom(listed, query));
        var added = values.Select(
            (value, i) =>
                new Output(
                    $"c{select.Outputs.Count + i + 1}",
                    value.Replace(node =>
                        node is ColumnRef use && use.Source == rows
                            ? select.Outputs[use.Index].Expr.AsColumnOf(use.Type)
                            : null
                    )
                )
        );
        return select with { Outputs = select.Outputs.Concat(added).ToSeq() };
    }

    /// <summary>A new column that is read above GROUP BY is a function of the keys, so grouping by it as well splits no group.</summary>
    private static Select GroupedByNewColumns(Select select, Source table, int firstNew)
    {
        var keys = select.GroupBy.ToList();
        foreach (var above in select.Outputs.Select(output => output.Expr).Append(select.Having ?? Operators.True))
        {
            above.Replace(node =>
            {
                if (node is ColumnRef use && use.Source == table && use.Index >= firstNew && !keys.Contains(node))
                {
                    keys.Add(node);
                }

                return keys.Contains(node) || (node is AggregateCall call && call.Level == select.Level) ? node : null;
            });
        }

        return select with
        {
            GroupBy = keys.ToSeq(),
        };
    }
}
