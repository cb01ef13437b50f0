using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Planning;
using CompiledShapley.Compiler.Planning.Memory;
using CompiledShapley.Compiler.Planning.Memory.Analysis;
using CompiledShapley.Compiler.Sql;
using CompiledShapley.Compiler.Trees;

namespace CompiledShapley.Compiler.Plans;

/// <summary>The statements that load the memory evaluator's inputs.</summary>
internal static class LoadStatement
{
    /// <summary>All inputs at once. With several, a row starts with its input's number, and each input has its own stretch of the other columns.</summary>
    public static string Print(MemoryPlan memory, Dialect dialect)
    {
        if (memory.Inputs.Count == 1)
        {
            return SqlPrinter.Print(Returned(memory.Inputs[0].Query), dialect);
        }

        var rows = memory.Inputs.Select(input => input.Input.Rows()).ToList();
        var returned = rows.Select(input => input.Source.AllColumns().Select(Types.Returned).ToList()).ToList();
        var branches = rows.Select(
            (input, i) =>
                FromClause.Project(
                    returned
                        .SelectMany(
                            (columns, j) =>
                                columns.Select(column => i == j ? column : dialect.UnionPadding(column.Type))
                        )
                        .Prepend(Types.Integer(i)),
                    input
                )
        );
        return "WITH "
            + string.Join(
                ",\n",
                memory.Inputs.Select(input =>
                    $"{input.Input.Name} AS {Layout.Block(SqlPrinter.Print(input.Query, dialect))}"
                )
            )
            + "\n"
            + string.Join("\nUNION ALL\n", branches.Select(branch => SqlPrinter.Print(branch, dialect)));
    }

    /// <summary>
    /// A flat query's one input, answer after answer in the result's order, so that the query itself need not run. Aggregates
    /// in ORDER BY and HAVING become windows. Null where that cannot be done.
    /// </summary>
    public static Select? InAnswerOrder(QueryPlan plan)
    {
        var root = plan.Ordered;
        var choosing = root.OrderBy.Select(key => key.Expr).Concat(Operators.Conjuncts(root.Having)).ToList();
        var nodes = choosing.SelectMany(Usage.Own).ToList();
        if (
            plan is not { Memory: { IsFlat: true, Inputs.Count: 1 } memory, IsLimited: false, Key.Count: > 0 }
            || memory.FixedKeys.Count < plan.Key.Count
            || KeySpellings.MayDifferWithinAnswer(plan)
            || root.Leaves().Any(leaf => leaf is not PlaceholderFrom)
            || nodes.Any(node =>
                node
                    is Subquery
                        or WindowCall
                        or AggregateCall { Distinct: true }
                        or AggregateCall { OrderBy.Count: > 0 }
                        or FunctionCall { ReturnsSet: true }
            )
            || (!plan.KeyIsGroup && (root.Having is not null || !choosing.All(plan.KeyValues.Contains)))
        )
        {
            return null;
        }

        var deciding = KeyDependence.Deciding(plan.Views, plan.KeyValues).ToSeq();
        Expr Windowed(Expr expr) =>
            expr.Replace(node =>
                node is AggregateCall call
                    ? new WindowCall(call.Name, call.Args, deciding, default, call.Type, call.Nullable)
                    {
                        Filter = call.Filter,
                    }
                    : null
            );
        var order = RowOrder.ThenBy(root.OrderBy.Select(key => key with { Expr = Windowed(key.Expr) }), deciding);
        var (loaded, input) = (memory.Inputs[0].Input, Returned(memory.Inputs[0].Query));

        // A text that only describes the answer, such as an address beside an id, travels in the answer's first row alone.
        var place = new WindowCall("row_number", default, deciding, default, SqlType.BigInt, false);
        var described = Enumerable
            .Range(0, loaded.Values.Count)
            .Where(i =>
                loaded.Values[i] is { Type.IsString: true } value
                && plan.KeyValues.Contains(value)
                && !deciding.Contains(value)
                && !loaded.IsReused(i)
            )
            .ToList();
        if (described.Count > 0)
        {
            var isFirst = Operators.Test(Op.Equal, place, Types.Integer(1));
            input = input with
            {
                Outputs = input
                    .Outputs.Select(
                        (output, i) =>
                            described.Contains(i) ? output with { Expr = Types.When(isFirst, output.Expr) } : output
                    )
                    .ToSeq(),
            };
            order = RowOrder.ThenBy(order, [place]);
        }

        if (root.Having is null)
        {
            return input with { OrderBy = order };
        }

        var width = input.Outputs.Count;
        input = input with
        {
            Outputs = input
                .Outputs.Concat([
                    new Output("kept", Windowed(root.Having)),
                    .. order.Select(key => new Output("sort", key.Expr)),
                ])
                .ToSeq(),
        };
        var rows = new Source("windowed", input.Columns);
        return FromClause.Project(rows.AllColumns().Take(width), new DerivedFrom(rows, input)) with
        {
            Where = rows[width],
            OrderBy = order.Select((key, i) => key with { Expr = rows[width + 1 + i] }).ToSeq(),
        };
    }

    private static Select Returned(Select input) =>
        input with
        {
            Outputs = input.Outputs.Select(output => output with { Expr = Types.Returned(output.Expr) }).ToSeq(),
        };
}
