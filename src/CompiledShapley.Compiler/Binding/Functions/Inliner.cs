using CompiledShapley.Compiler.Binding.Queries;
using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Binding.Types;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Syntax;
using CompiledShapley.Compiler.Text;

namespace CompiledShapley.Compiler.Binding.Functions;

/// <summary>
/// Puts the body of a function written as one SQL query in place of its call, so that the tables it reads are in sight and every engine
/// can run it. Each method gives null where that would not be safe, and the call then stays a call.
/// </summary>
internal static class Inliner
{
    public static Expr? Scalar(Overload overload, IReadOnlyList<Expr> args, Scope scope, SourceSpan span) =>
        overload.Signature.ReturnsSet || overload.Result.Kind == TypeKind.Record
            ? null
            : Inline(overload, args, scope, span, (query, body) =>
            {
                if (
                    query.Outputs.Count != 1
                    || query.Outputs.Any(output =>
                        TreeWalk.Local(output.Expr).Any(node => node is FunctionCall { ReturnsSet: true })
                    )
                )
                {
                    return null;
                }

                var value = Convert(query.Outputs[0].Expr, overload.Result, body, span);
                var plain =
                    query is { From.Count: 0, Where: null, IsGrouped: false, Limit: null, Offset: null }
                    && !TreeWalk.Local(query.Outputs[0].Expr).Any(node => node is WindowCall);
                if (!plain)
                {
                    // In a subquery, an argument's aggregate or window would range over the subquery's rows.
                    if (args.Any(arg => TreeWalk.All(arg).Any(node => node is AggregateCall or WindowCall)))
                    {
                        return null;
                    }

                    var column = query.Columns[0];
                    value = Convert(
                        new Subquery(SubqueryKind.Scalar, FirstRow(query, body, span), column.Type, true),
                        overload.Result,
                        body,
                        span
                    );
                }
                else if (
                    TreeWalk.Local(value).Any(node => node is Subquery)
                    && args.Any(arg => TreeWalk.All(arg).Any(node => node is AggregateCall or WindowCall))
                )
                {
                    return null;
                }

                var missing = Operators.Or(Missing(overload, args, scope, span));
                return missing == Operators.False
                    ? value
                    : new Operation(Op.Case, Seq.Of(missing, new Literal(null, value.Type), value), value.Type, true);
            });

    public static Query? Table(
        Overload overload,
        IReadOnlyList<Expr> args,
        IReadOnlyList<Column> columns,
        Scope scope,
        SourceSpan span
    ) => !overload.Signature.ReturnsSet ? null : Inline<Query>(overload, args, scope, span, (query, body) =>
            {
                if (query.Outputs.Count != columns.Count)
                {
                    return null;
                }

                var rows = SelectBinder.Around(query, overload.Signature.Definition!.Name.Name, body, span);
                var missing = Operators.Or(Missing(overload, args, scope, span));
                return rows with
                {
                    Outputs = rows
                        .Outputs.Select(
                            (output, i) =>
                                new Output(columns[i].Name, Convert(output.Expr, columns[i].Type, body, span))
                        )
                        .ToSeq(),
                    Where = missing == Operators.False ? null : Operators.Not(missing),
                };
            });

    private static T? Inline<T>(
        Overload overload,
        IReadOnlyList<Expr> args,
        Scope scope,
        SourceSpan span,
        Func<Select, Scope, T?> finish
    )
        where T : class
    {
        var context = scope.Context;
        if (
            overload.Signature.Definition
                is not { Language: "sql", IsAggregate: false, HasOwnContext: false, Body: { } sql } function
            || !overload.IsCertain
            || args.Count != function.Parameters.Count
            || overload.Slots.Distinct().Count() != args.Count
            || function.Parameters.Any(p => p.IsVariadic)
            || context.IsExpanding(function)
            || args.Any(arg => TreeWalk.Local(arg).Any(node => node is FunctionCall { ReturnsSet: true }))
        )
        {
            return null;
        }

        var checkpoint = context.Checkpoint;
        var arguments = function.Parameters.Select(
            (parameter, slot) =>
            {
                var i = Array.IndexOf(overload.Slots, slot);
                return new RangeColumn(parameter.Name ?? "", Convert(args[i], overload.Types[i], scope, span));
            }
        );

        // A body in a string is parsed at each call, so its names mean what they do now.
        var body = new Scope(context, scope.Viewpoint with { Moment = Viewpoint.Latest })
        {
            HoldsArguments = true,
            Items = [new RangeItem(function.Name.Name, span, [.. arguments])],
        };
        var result = context.Expand(function, span, () =>
        {
            var query = QueryBinder.Bind(Parse(sql), body);
            return finish(query as Select ?? SelectBinder.Around(query, function.Name.Name, body, span), body);
        });
        if (result is null || context.HasErrorsSince(checkpoint))
        {
            context.Rewind(checkpoint);
            return null;
        }

        return result;
    }

    private static QuerySyntax Parse(StoredSql body)
    {
        var parser = (
            body with
            {
                Tokens = [.. body.Tokens.Reverse().SkipWhile(token => token.Is(";")).Reverse()],
            }
        ).Open();
        if (!parser.Accept("return"))
        {
            return parser.Statement();
        }

        var value = parser.Expression();
        parser.ExpectEnd();
        return new SelectSyntax(value.Span, [new SelectItem(value, null)], []);
    }

    /// <summary>A function gives its query's first row, where a subquery with more is an error.</summary>
    private static Select FirstRow(Select query, Scope scope, SourceSpan span) =>
        query
            is { IsGrouped: true, GroupBy.Count: 0, GroupingSets.Count: 0 }
                or { Limit: Literal { Text: "1" }, WithTies: false }
        || FindsOneRow(query)
            ? query
            : (query.Limit is null ? query : SelectBinder.Around(query, "first", scope, span)) with
            {
                Limit = new Literal("1", SqlType.Integer),
            };

    /// <summary>Whether the query looks up one table by its whole primary key.</summary>
    private static bool FindsOneRow(Select query) =>
        query is { From.Count: 1, GroupingSets.Count: 0 }
        && query.From[0] is TableFrom { Table: { PrimaryKey.Count: > 0, HasHeirs: false } } table
        && table.Table.PrimaryKey.All(key =>
            Operators
                .Conjuncts(query.Where)
                .Any(condition =>
                    condition is Operation { Op: Op.Equal } equal
                    && Enumerable
                        .Range(0, 2)
                        .Any(side =>
                            equal.Args[side] == table.Source[key]
                            && !TreeWalk
                                .All(equal.Args[1 - side])
                                .Any(node => node is ColumnRef column && column.Source == table.Source)
                        )
                )
        );

    /// <summary>A strict function is not run when one of these holds.</summary>
    private static IEnumerable<Expr> Missing(
        Overload overload,
        IReadOnlyList<Expr> args,
        Scope scope,
        SourceSpan span
    ) =>
        args.Where(arg => overload.Signature.Definition!.IsStrict && arg.Nullable)
            .Select(arg => Operators.Test(Op.IsNull, scope.Context.Again(arg, span)));

    private static Expr Convert(Expr value, SqlType type, Scope scope, SourceSpan span) =>
        type.Kind == TypeKind.Unknown || BuiltInTypes.NameOf(value.Type) == BuiltInTypes.NameOf(type)
            ? value
            : scope.Cast(value, type, span);
}
