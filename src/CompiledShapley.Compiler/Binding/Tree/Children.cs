using System.Runtime.CompilerServices;
using CompiledShapley.Compiler.Diagnostics;

namespace CompiledShapley.Compiler.Binding.Tree;

/// <summary>
/// The one place that lists each node's children; every walk and rewrite is built on it. Where a child changes, the node is copied.
/// The commonest nodes are not copied otherwise, so that a walk allocates little.
/// </summary>
internal static class Children
{
    /// <summary>A SELECT costs about as much to visit as this many expressions.</summary>
    private const int StepsPerQuery = 5;

    /// <summary>Changes an expression's own operands and its own subquery.</summary>
    public static Expr Map(this Expr expr, Func<Expr, Expr> operand, Func<Query, Query> query)
    {
        Work.Count();
        if (expr is ColumnRef or Literal)
        {
            return expr;
        }

        RuntimeHelpers.EnsureSufficientExecutionStack();
        return expr switch
        {
            Operation operation => operation.Args.Map(operand) is var args && args.IsSameAs(operation.Args)
                ? operation
                : operation with
                {
                    Args = args,
                },
            FunctionCall call => call with { Args = call.Args.Map(operand) },
            AggregateCall call => call with
            {
                Args = call.Args.Map(operand),
                Filter = Optional(call.Filter, operand),
                OrderBy = Sorted(call.OrderBy, operand),
            },
            WindowCall call => call with
            {
                Args = call.Args.Map(operand),
                PartitionBy = call.PartitionBy.Map(operand),
                OrderBy = Sorted(call.OrderBy, operand),
                Filter = Optional(call.Filter, operand),
                FrameOffsets = call.FrameOffsets.Map(operand),
            },
            Subquery subquery => subquery with { Left = subquery.Left.Map(operand), Query = query(subquery.Query) },
            Placeholder placeholder => placeholder with { Argument = Optional(placeholder.Argument, operand) },
            Present present => present with { Columns = present.Columns.Map(operand) },
            _ => expr,
        };
    }

    /// <summary>Changes a query's own expressions, and the queries that are its operands or FROM items.</summary>
    public static Query Map(this Query query, Func<Expr, Expr> expr, Func<Query, Query> inner)
    {
        return query.Map(expr, inner, Item);

        From Item(From from) => from.Map(expr, inner, Item);
    }

    /// <summary>Changes a query's own FROM items, expressions and operands, in that order.</summary>
    public static Query Map(this Query query, Func<Expr, Expr> expr, Func<Query, Query> operand, Func<From, From> item)
    {
        Work.Count(StepsPerQuery);
        RuntimeHelpers.EnsureSufficientExecutionStack();
        return query switch
        {
            Select select => select with
            {
                From = select.From.Map(item),
                Outputs = select.Outputs.Map(output =>
                    expr(output.Expr) is var value && ReferenceEquals(value, output.Expr)
                        ? output
                        : output with
                        {
                            Expr = value,
                        }
                ),
                Where = Optional(select.Where, expr),
                GroupBy = select.GroupBy.Map(expr),
                Having = Optional(select.Having, expr),
                DistinctOn = select.DistinctOn.Map(expr),
                OrderBy = Sorted(select.OrderBy, expr),
                Limit = Optional(select.Limit, expr),
                Offset = Optional(select.Offset, expr),
            },
            SetOperation set => set with { Operands = set.Operands.Map(operand) },
            Values values => values with { Rows = values.Rows.Select(row => row.Map(expr)).ToSeq() },
            _ => query,
        };
    }

    /// <summary>Changes a FROM item's own expressions and queries, and the sides of a join.</summary>
    public static From Map(this From from, Func<Expr, Expr> expr, Func<Query, Query> query, Func<From, From> side)
    {
        Work.Count();
        return from switch
        {
            Join join => new Join(join.Kind, side(join.Left), side(join.Right), expr(join.On)),
            DerivedFrom derived => derived with { Query = query(derived.Query) },
            FunctionFrom function => function with
            {
                Call = function.Call with { Args = function.Call.Args.Map(expr) },
            },
            RecursiveFrom recursive => recursive with { Seed = query(recursive.Seed), Step = query(recursive.Step) },
            _ => from,
        };
    }

    private static Expr? Optional(Expr? expr, Func<Expr, Expr> change) => expr is null ? null : change(expr);

    private static Seq<SortKey> Sorted(Seq<SortKey> keys, Func<Expr, Expr> change) =>
        keys.Count == 0 ? keys : keys.Select(key => key with { Expr = change(key.Expr) }).ToSeq();
}
