using System.Runtime.CompilerServices;
using CompiledShapley.Compiler.Binding.Tree;

namespace CompiledShapley.Compiler.Trees;

/// <summary>Copies trees with some parts changed.</summary>
internal static class Rewriting
{
    /// <summary>Changes an expression's own operands and its own subquery.</summary>
    public static Expr Map(this Expr expr, Func<Expr, Expr> operand, Func<Query, Query> query)
    {
        RuntimeHelpers.EnsureSufficientExecutionStack();
        return expr switch
        {
            Operation operation => operation with { Args = operation.Args.Map(operand) },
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
        RuntimeHelpers.EnsureSufficientExecutionStack();
        return query switch
        {
            Select select => select with
            {
                From = select.From.Map(Item),
                Outputs = select.Outputs.Map(output => output with { Expr = expr(output.Expr) }),
                Where = Optional(select.Where, expr),
                GroupBy = select.GroupBy.Map(expr),
                Having = Optional(select.Having, expr),
                DistinctOn = select.DistinctOn.Map(expr),
                OrderBy = Sorted(select.OrderBy, expr),
                Limit = Optional(select.Limit, expr),
                Offset = Optional(select.Offset, expr),
            },
            SetOperation set => set with { Operands = set.Operands.Map(inner) },
            Values values => values with { Rows = values.Rows.Map(row => row.Map(expr)) },
            _ => query,
        };

        From Item(From from) =>
            from switch
            {
                Join join => new Join(join.Kind, Item(join.Left), Item(join.Right), expr(join.On)),
                DerivedFrom derived => derived with { Query = inner(derived.Query) },
                FunctionFrom function => function with
                {
                    Call = function.Call with { Args = function.Call.Args.Map(expr) },
                },
                RecursiveFrom recursive => recursive with
                {
                    Seed = inner(recursive.Seed),
                    Step = inner(recursive.Step),
                },
                _ => from,
            };
    }

    /// <summary>Replaces, at any depth, the outermost expressions for which there is a replacement.</summary>
    public static Expr Replace(this Expr expr, Func<Expr, Expr?> replacement) =>
        replacement(expr) ?? expr.Map(operand => operand.Replace(replacement), query => query.Replace(replacement));

    public static T Replace<T>(this T query, Func<Expr, Expr?> replacement)
        where T : Query => (T)query.Map(expr => expr.Replace(replacement), inner => inner.Replace(replacement));

    /// <summary>Replaces the uses of a source's columns, except within a query that declares that source itself.</summary>
    public static T Substitute<T>(this T query, Source source, Func<ColumnRef, Expr> column)
        where T : Query
    {
        return (T)query.Map(Expression, Inner);

        Expr Expression(Expr expr) =>
            expr is ColumnRef use && use.Source == source ? column(use) : expr.Map(Expression, Inner);

        Query Inner(Query inner) =>
            inner is Select select && select.Leaves().Any(leaf => leaf.Source == source)
                ? inner
                : inner.Map(Expression, Inner);
    }

    /// <summary>Changes the subqueries in a query's own expressions. Equal ones stay equal, as GROUP BY needs.</summary>
    public static T MapSubqueries<T>(this T query, Func<Subquery, Query> change)
        where T : Query
    {
        var changed = new Dictionary<(SubqueryKind, Query), Query>();
        return (T)query.Map(Expression, inner => inner);

        Expr Expression(Expr expr) => expr.Map(Expression, inner =>
            {
                var subquery = (Subquery)expr;
                return changed.TryGetValue((subquery.Kind, inner), out var known)
                    ? known
                    : changed[(subquery.Kind, inner)] = change(subquery);
            });
    }

    /// <summary>Changes every query that lies directly within this one.</summary>
    public static T MapQueries<T>(this T query, Func<Query, Query> change)
        where T : Query => (T)query.MapSubqueries(subquery => change(subquery.Query)).Map(expr => expr, change);

    public static Select MapLeaves(this Select select, Func<SourceFrom, SourceFrom> change)
    {
        return select with { From = select.From.Map(Item) };

        From Item(From from) =>
            from is Join join
                ? join with
                {
                    Left = Item(join.Left),
                    Right = Item(join.Right),
                }
                : change((SourceFrom)from);
    }

    public static Select AndWhere(this Select select, params IEnumerable<Expr> conditions) =>
        select with
        {
            Where = Operators.And(
                Operators.Conjuncts(select.Where).Concat(conditions.SelectMany(Operators.Conjuncts)).Distinct()
            ),
        };

    private static Seq<T> Map<T>(this Seq<T> items, Func<T, T> change)
    {
        if (items.Count == 0)
        {
            return items;
        }

        var changed = new T[items.Count];
        for (var i = 0; i < changed.Length; i++)
        {
            changed[i] = change(items[i]);
        }

        return changed;
    }

    private static Expr? Optional(Expr? expr, Func<Expr, Expr> change) => expr is null ? null : change(expr);

    private static Seq<SortKey> Sorted(Seq<SortKey> keys, Func<Expr, Expr> change) =>
        keys.Map(key => key with { Expr = change(key.Expr) });
}
