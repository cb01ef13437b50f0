using CompiledShapley.Compiler.Binding.Functions;
using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Binding.Types;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Syntax;

namespace CompiledShapley.Compiler.Binding.Expressions;

/// <summary>Aggregates, window functions and GROUPING.</summary>
internal static class AggregateBinder
{
    public static Expr Bind(ResolvedCall call, Scope scope)
    {
        var (syntax, kind) = (call.Syntax, call.Overload.Signature.Kind);
        var filter = syntax.Filter is null ? null : ExprBinder.Condition(syntax.Filter, scope, "FILTER");
        var problem = kind switch
        {
            FunctionKind.Plain =>
                $"{syntax.Name} is not an aggregate, so it takes no *, DISTINCT, ORDER BY, FILTER or OVER.",
            FunctionKind.Window when syntax.Over is null => $"{syntax.Name} needs OVER (…).",
            FunctionKind.Window when syntax.HasAggregateClause =>
                $"{syntax.Name} is not an aggregate, so it takes no *, DISTINCT, ORDER BY or FILTER.",
            FunctionKind.Aggregate when syntax.Args.Count == 0 && !syntax.Star => $"Write {syntax.Name}(*).",
            _ when syntax.Over is not null && (syntax.Distinct || syntax.OrderBy.Count > 0) =>
                "PostgreSQL has no DISTINCT or ORDER BY in the arguments of a window function.",
            _ => null,
        };
        return problem is not null ? scope.Report(DiagnosticKinds.WrongArguments, syntax.Span, problem)
            : syntax.Over is null ? Aggregate(call, filter, scope)
            : Window(call, filter, scope);
    }

    public static Expr Grouping(FormSyntax form, Scope scope)
    {
        var grouping = new Operation(
            Op.Grouping,
            form.Args.Select(arg => ExprBinder.Value(arg, scope)).ToSeq(),
            SqlType.Integer,
            false
        );
        if (!scope.Block.AllowsAggregates || Owner(grouping, scope) != scope.Block)
        {
            return scope.Report(
                DiagnosticKinds.MisplacedCall,
                form.Span,
                "GROUPING belongs in the select list, HAVING or ORDER BY of the query that groups."
            );
        }

        scope.Block.HasAggregates = true;
        return scope.Context.Located(grouping, form.Span);
    }

    private static Expr Aggregate(ResolvedCall call, Expr? filter, Scope scope)
    {
        var syntax = call.Syntax;
        var keys = syntax.OrderBy.Select(
            (key, i) =>
                ExprBinder.SortKey(
                    key,
                    syntax.WithinGroup ? call.Args[syntax.Args.Count + i] : ExprBinder.Value(key.Expr, scope)
                )
        );
        var aggregate = new AggregateCall(scope.Block.Level, call.Name, call.Written, call.Type, call.Nullable)
        {
            Distinct = syntax.Distinct,
            Filter = filter,
            OrderBy = keys.ToSeq(),
            WithinGroup = syntax.WithinGroup,
        };
        var owner = Owner(syntax.WithinGroup ? aggregate with { Args = default } : aggregate, scope);
        var problem =
            !owner.AllowsAggregates
                ? $"An aggregate cannot be used in {owner.Clause}. {(owner.Clause == "WHERE" ? "Move the condition to HAVING." : "Compute it in a subquery.")}"
            : TreeWalk.All(aggregate).Skip(1).Any(node => node is AggregateCall inner && inner.Level == owner.Level)
                ? "An aggregate cannot hold another. Compute the inner one in a subquery."
            : TreeWalk.Local(aggregate).Any(node => node is WindowCall or FunctionCall { ReturnsSet: true })
                ? "An aggregate cannot hold a window function or a function that returns rows. Compute that in a subquery."
            : null;
        if (problem is not null)
        {
            return scope.Report(DiagnosticKinds.MisplacedCall, syntax.Span, problem);
        }

        if (syntax.Distinct && aggregate.OrderBy.Any(key => !aggregate.Args.Contains(key.Expr)))
        {
            return scope.Report(
                DiagnosticKinds.InvalidOrdering,
                syntax.Span,
                "An aggregate with DISTINCT can be ordered only by its arguments."
            );
        }

        owner.HasAggregates = true;
        return aggregate with { Level = owner.Level };
    }

    /// <summary>An aggregate belongs to the innermost query whose columns it reads.</summary>
    private static Block Owner(Expr aggregate, Scope scope)
    {
        var read = new HashSet<Block>(
            TreeWalk.All(aggregate).OfType<ColumnRef>().Select(column => scope.Context.Sources[column.Source].Block)
        );
        return scope.Outwards.Select(level => level.Block).FirstOrDefault(read.Contains) ?? scope.Block;
    }

    private static Expr Window(ResolvedCall call, Expr? filter, Scope scope)
    {
        var syntax = call.Syntax;
        if (!scope.Block.AllowsWindows)
        {
            return scope.Report(
                DiagnosticKinds.MisplacedCall,
                syntax.Span,
                $"A window function cannot be used in {scope.Block.Clause}. Compute it in a subquery."
            );
        }

        if (Inherit(syntax.Over!, scope) is not { } window)
        {
            return TypeRules.Invalid;
        }

        var order = window.OrderBy.Select(key => ExprBinder.SortKey(key, ExprBinder.Value(key.Expr, scope))).ToSeq();
        var isRange = window.Frame?.StartsWith("RANGE", StringComparison.Ordinal) == true;
        if (isRange && window.Offsets.Count > 0 && order.Count != 1)
        {
            return scope.Report(
                DiagnosticKinds.InvalidOrdering,
                window.Span,
                "RANGE with an offset needs exactly one ORDER BY item."
            );
        }

        var offsets = window.Offsets.Select(offset =>
            !isRange
                ? scope.Require(ExprBinder.Bind(offset, scope), SqlType.BigInt, offset.Span, "A frame's offset")
                : scope.Give(
                    ExprBinder.Bind(offset, scope),
                    order[0].Expr.Type.IsNumber ? order[0].Expr.Type : BuiltInTypes.Named("interval"),
                    offset.Span
                )
        );
        var bound = new WindowCall(
            call.Name,
            call.Written,
            window.PartitionBy.Select(key => ExprBinder.Value(key, scope)).ToSeq(),
            order,
            call.Type,
            call.Nullable
        )
        {
            Filter = filter,
            Frame = window.Frame,
            FrameOffsets = offsets.ToSeq(),
        };
        return TreeWalk.Local(bound).Skip(1).Any(node => node is WindowCall)
            ? scope.Report(
                DiagnosticKinds.MisplacedCall,
                syntax.Span,
                "A window function cannot hold another. Compute the inner one in a subquery."
            )
            : bound;
    }

    /// <summary>The window with the clauses of the one that it names; null after an error.</summary>
    public static WindowSyntax? Inherit(WindowSyntax window, Scope scope)
    {
        if (window.Base is not { } name)
        {
            return window;
        }

        var windows = scope.Block.Windows;
        if (!windows.TryGetValue(name.Text, out var basis))
        {
            scope.Report(
                DiagnosticKinds.UnknownWindow,
                name.Span,
                $"There is no window {name}.{Spelling.Suggest(name.Text, windows.Keys, Keywords.Quote)}"
            );
            return null;
        }

        if (
            window.PartitionBy.Count > 0
            || (window.OrderBy.Count > 0 && basis.OrderBy.Count > 0)
            || (basis.Frame is not null && window.Span != name.Span)
        )
        {
            scope.Report(
                DiagnosticKinds.InvalidOrdering,
                window.Span,
                $"A window built on {name} can only add an ORDER BY and a frame that {name} lacks."
            );
            return null;
        }

        return window.Span == name.Span
            ? basis
            : window with
            {
                Base = null,
                PartitionBy = basis.PartitionBy,
                OrderBy = [.. basis.OrderBy, .. window.OrderBy],
            };
    }
}
