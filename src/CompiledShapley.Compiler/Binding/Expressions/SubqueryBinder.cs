using CompiledShapley.Compiler.Binding.Queries;
using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Binding.Types;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Syntax;

namespace CompiledShapley.Compiler.Binding.Expressions;

/// <summary>Subqueries in expressions.</summary>
internal static class SubqueryBinder
{
    public static Expr Bind(SubquerySyntax syntax, Scope scope)
    {
        var checkpoint = scope.Context.Checkpoint;
        var left = syntax.Left is null ? [] : PredicateBinder.Members(syntax.Left, scope);
        var query = QueryOf(syntax, scope);
        var columns = query.Columns;
        if (syntax.Form == SubqueryForm.Exists)
        {
            return new Subquery(SubqueryKind.Exists, query, SqlType.Boolean, false);
        }

        if (columns.Count != Math.Max(1, left.Length))
        {
            return scope.Context.HasErrorsSince(checkpoint)
                ? TypeRules.Invalid
                : scope.Report(
                    DiagnosticKinds.ColumnCount,
                    syntax.Query.Span,
                    $"The subquery has {columns.Count} column(s), but {Math.Max(1, left.Length)} can be used here."
                );
        }

        if (syntax.Form is SubqueryForm.Scalar or SubqueryForm.Array)
        {
            return syntax.Form == SubqueryForm.Scalar
                ? new Subquery(SubqueryKind.Scalar, query, columns[0].Type, true)
                : new Subquery(SubqueryKind.Array, query, BuiltInTypes.ArrayOf(columns[0].Type), false);
        }

        Expr[] right = [.. columns.Select(column => new Literal(null, column.Type))];
        var nullable =
            columns.Any(column => column.Nullable)
            || left.Any(member => member.Nullable)
            || syntax.Symbol.Trim('<', '=', '>').Length > 0;
        return !OperatorBinder.Align(syntax.Symbol, left, right, scope, syntax.Span)
            ? TypeRules.Invalid
            : new Subquery(
                syntax.Form == SubqueryForm.Any ? SubqueryKind.Any : SubqueryKind.All,
                query,
                SqlType.Boolean,
                nullable
            )
            {
                Left = left,
                Symbol = syntax.Symbol,
            };
    }

    /// <summary>The one row of a subquery, as a scalar subquery for each column.</summary>
    public static Expr[] Members(SubquerySyntax syntax, Scope scope)
    {
        var members = new List<Expr>();
        for (var count = 1; members.Count < count; )
        {
            var rows = SelectBinder.Around(QueryBinder.Bind(syntax.Query, scope), "subquery", scope, syntax.Span);
            if ((count = rows.Outputs.Count) > 0)
            {
                var output = rows.Outputs[members.Count];
                members.Add(
                    new Subquery(SubqueryKind.Scalar, rows with { Outputs = Seq.Of(output) }, output.Expr.Type, true)
                );
            }
        }

        return [.. members];
    }

    private static Query QueryOf(SubquerySyntax syntax, Scope scope)
    {
        var block = scope.Block;
        if (!block.MatchesRepeats)
        {
            return QueryBinder.Bind(syntax.Query, scope);
        }

        var span = syntax.Span;
        var tokens = new Lexer(span.File.Text, span.Start, span.Start + span.Length).ReadAll();

        // More parentheses around a subquery do not make it another.
        var inner = tokens.SkipWhile(token => token.Is("(")).Reverse().SkipWhile(token => token.Is(")"));
        var key = string.Join("\0", inner.Select(token => $"{(int)token.Kind}{token.Text}"));
        return block.Subqueries.TryGetValue(key, out var same)
            ? scope.Context.Again(same, span)
            : block.Subqueries[key] = QueryBinder.Bind(syntax.Query, scope);
    }
}
