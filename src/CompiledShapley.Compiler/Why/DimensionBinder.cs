using CompiledShapley.Compiler.Binding;
using CompiledShapley.Compiler.Binding.Annotations;
using CompiledShapley.Compiler.Binding.Expressions;
using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Syntax;
using CompiledShapley.Compiler.Text;
using CompiledShapley.Compiler.Trees;

namespace CompiledShapley.Compiler.Why;

/// <summary>An attribute of the facts, as an expression over the sources of a <see cref="LookupTree"/>.</summary>
internal sealed record BoundAttribute(string Name, Expr Expr, AttributeRole Role);

/// <summary>Binds the dimensions that a user names. They may read the facts and their lookups, by name or by the query's aliases.</summary>
internal sealed class DimensionBinder(LookupTree lookups, Schema schema)
{
    /// <summary>Binds a list such as <c>customer.region, sale.qty &gt;= 4 AS bulk</c>.</summary>
    /// <exception cref="DiagnosticException">It has an error.</exception>
    public List<BoundAttribute> Bind(SourceSpan text, AttributeRole role)
    {
        var tokens = new Lexer(text.File.Text, text.Start, text.Start + text.Length).ReadAll();
        var parser = new Parser(text.File, tokens, text.Start);
        var context = new BindContext(schema, new ParameterTable(text.File, []));
        var scope = ScopeOf(context, text);
        CheckNames(parser, tokens, scope);
        var attributes = parser.List(() =>
        {
            var syntax = parser.Expression();
            var alias = parser.Accept("as") ? parser.Label().Text : null;
            var expr = ExprBinder.Value(syntax, scope);
            if (context.Diagnostics.FirstOrDefault(found => found.Kind.Severity == Severity.Error) is { } error)
            {
                throw new DiagnosticException(error.Kind, error.Span, error.Message);
            }

            return AnswerBinder.IsComparable(expr.Type) && expr.Type.Kind is not (TypeKind.Unknown or TypeKind.Record)
                ? new BoundAttribute(alias ?? NameOf(expr) ?? syntax.Span.Text, expr, role)
                : throw Error(syntax.Span, $"Rows cannot be grouped by {syntax.Span.Text}. Cast it, as in (…)::text.");
        });
        parser.ExpectEnd("AS and a name, or the end of the dimension");
        return attributes;
    }

    private static DiagnosticException Error(SourceSpan span, string message) =>
        new(DiagnosticKinds.InvalidAnnotation, span, message);

    private string? NameOf(Expr expr) =>
        expr is ColumnRef column ? $"{lookups.LookupsOf(column)[0].Name}.{column.Name}" : null;

    /// <summary>The nearest table has a bare column name, so each depth is a scope around the one before.</summary>
    private Scope ScopeOf(BindContext context, SourceSpan span)
    {
        var taken = new HashSet<string>(lookups.All.Select(lookup => lookup.Name));
        var scope = new Scope(context, schema.Viewpoint);
        scope.Block.Clause = "a dimension";
        foreach (var level in lookups.All.GroupBy(lookup => lookup.Depth).Reverse())
        {
            var items = new List<RangeItem>();
            foreach (var lookup in level)
            {
                var columns = lookup.Table.Columns.Select(
                    (column, i) => new RangeColumn(column.Name, lookup.Column(i))
                );
                var item = new RangeItem(lookup.Name, span, [.. columns]);
                var aliases = lookup.Reads.Select(read => read.Source.Alias).Where(taken.Add);
                items.AddRange([item, .. aliases.Select(alias => item with { Alias = alias, NeedsQualifier = true })]);
                context.Declare(new TableFrom(lookup.Source, lookup.Table), scope.Block, span);
            }

            scope = new Scope(scope, scope.Block, items);
        }

        return scope;
    }

    /// <summary>Says why a table cannot be used, where the binder would say only that it does not see it.</summary>
    private void CheckNames(Parser parser, List<Token> tokens, Scope scope)
    {
        if (tokens.Where(token => token.Kind == TokenKind.Parameter).Take(1).ToList() is { Count: 1 } parameters)
        {
            throw Error(
                parser.SpanOf(parameters[0]),
                "A dimension cannot use a parameter, since a row must lie in the same segment under both settings. Write its value."
            );
        }

        var visible = scope.Outwards.SelectMany(level => level.Items).Select(item => item.Alias).ToList();
        var hasSubquery = tokens.Any(token => token.Is("select"));
        for (var i = 0; i + 1 < tokens.Count && !hasSubquery; i++)
        {
            var name = tokens[i].Text;
            if (!tokens[i + 1].Is(".") || visible.Contains(name) || !schema.Tables.Any(table => table.Name == name))
            {
                continue;
            }

            var facts = lookups.Facts.Name;
            var paths = lookups.All.Where(lookup => lookup.Table.Name == name).Select(lookup => lookup.Name).ToList();
            var reached = string.Join(", ", lookups.All.Select(lookup => lookup.Name));
            throw Error(
                parser.SpanOf(tokens[i]),
                paths.Count > 0
                    ? $"{name} is reached from {facts} in several ways. Write {string.Join(" or ", paths)}."
                    : $"{name} is not many-to-one from the facts, {facts}: no foreign key or join of the query leads from a row of {facts} "
                        + $"to at most one of {name}. Use a column of {reached}, or choose other facts."
            );
        }
    }
}
