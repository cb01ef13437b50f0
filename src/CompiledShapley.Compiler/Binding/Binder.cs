using CompiledShapley.Compiler.Binding.Annotations;
using CompiledShapley.Compiler.Binding.Queries;
using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Syntax;
using CompiledShapley.Compiler.Text;

namespace CompiledShapley.Compiler.Binding;

/// <summary>The front end's entry: from a file of annotated queries to bound trees.</summary>
internal static class Binder
{
    /// <summary>The queries that have no errors. All that is wrong with the others is reported in one run.</summary>
    public static IReadOnlyList<BoundQuery> Bind(
        SourceFile file,
        Schema schema,
        AnnotationOverrides? overrides,
        ICollection<SqlDiagnostic> diagnostics
    )
    {
        var misplaced = new List<SqlDiagnostic>();
        var texts = QueryText.Split(file, misplaced);
        if (texts.Count == 0)
        {
            misplaced.Add(
                new SqlDiagnostic(
                    DiagnosticKinds.NoQuery,
                    new SourceSpan(file, 0, 0),
                    "The file holds no query. Write a SELECT in it."
                )
            );
        }

        misplaced.ForEach(diagnostics.Add);
        var (queries, names) = (
            new List<BoundQuery>(),
            new Dictionary<string, QueryText>(StringComparer.OrdinalIgnoreCase)
        );
        foreach (var text in texts)
        {
            // Types change how a query is printed, and a stored view is found by its text. So extensions' are used only at need.
            var (query, found) = Attempt(text, schema, overrides, names, typesExtensions: false);
            if (
                found.Exists(diagnostic =>
                    diagnostic.Kind == DiagnosticKinds.CastNeeded || diagnostic.Kind == DiagnosticKinds.UntypedParameter
                )
            )
            {
                (query, found) = Attempt(text, schema, overrides, names, typesExtensions: true);
            }

            foreach (var diagnostic in found.OrderBy(d => d.Span.File == file ? d.Span.Start : -1))
            {
                diagnostics.Add(diagnostic);
            }

            queries.AddRange(query is null || misplaced.Count > 0 ? [] : [query]);
        }

        return queries;
    }

    /// <summary>The columns of a query in DDL, as CREATE TABLE AS needs them.</summary>
    /// <exception cref="DiagnosticException">The query has an error.</exception>
    public static IReadOnlyList<Column> Describe(StoredSql sql, Schema schema, Viewpoint viewpoint)
    {
        var context = new BindContext(schema, new ParameterTable(sql.File, [])) { OnlyTypes = true };
        var syntax = sql.Open().Statement();
        try
        {
            using var work = Work.OnOneQuery();
            var query = QueryBinder.Bind(syntax, new Scope(context, viewpoint));
            return context.Diagnostics.FirstOrDefault(d => d.Kind.Severity == Severity.Error) is { } error
                ? throw new DiagnosticException(error.Kind, error.Span, error.Message)
                : query.Columns;
        }
        catch (WorkLimitException)
        {
            throw Limits.TooMuchWork(syntax.Span);
        }
    }

    /// <summary>Binds one query, which is null if it has an error. <paramref name="names"/> has the file's queries so far.</summary>
    private static (BoundQuery? Query, List<SqlDiagnostic> Diagnostics) Attempt(
        QueryText text,
        Schema schema,
        AnnotationOverrides? overrides,
        Dictionary<string, QueryText> names,
        bool typesExtensions
    )
    {
        var context = new BindContext(schema, new ParameterTable(text.File, text.Tokens))
        {
            Advice = AnnotationOverrides.AdviceFor(overrides),
            TypesExtensions = typesExtensions,
        };
        try
        {
            using var work = Work.OnOneQuery();
            return (Bind(text, overrides, context, names), [.. context.Diagnostics]);
        }
        catch (WorkLimitException)
        {
            return (null, [.. context.Diagnostics, Limits.TooMuchWork(text.Span).Diagnostic]);
        }
        catch (DiagnosticException error)
        {
            return (null, [.. context.Diagnostics, error.Diagnostic]);
        }
    }

    private static BoundQuery? Bind(
        QueryText text,
        AnnotationOverrides? overrides,
        BindContext context,
        Dictionary<string, QueryText> names
    )
    {
        var scope = new Scope(context, context.Schema.Viewpoint);
        var annotations = new AnnotationSet(text, overrides, context);
        var (name, lineage, isFirst) = (
            annotations.Name(text.File),
            annotations.IsLineage(),
            names.Values.All(other => ReferenceEquals(other, text))
        );
        if (text.Tokens.Count == 0)
        {
            context.Report(DiagnosticKinds.NoQuery, text.Span, "No query follows these annotations.");
            return null;
        }

        annotations.DeclareParameters(scope);
        var syntax = new Parser(text.File, text.Tokens).Statement();
        if (annotations["name"] is null && !isFirst)
        {
            context.Report(
                DiagnosticKinds.MissingName,
                text.Span,
                "Each further query in a file needs a name. Put -- @name SomeName above it."
            );
        }
        else if (!names.TryGetValue(name, out var owner))
        {
            names[name] = text;
        }
        else if (!ReferenceEquals(owner, text))
        {
            context.Report(
                DiagnosticKinds.DuplicateName,
                annotations["name"]!.Span,
                $"The file already has a query named {name}."
            );
        }

        var checkpoint = context.Checkpoint;
        var select = Statement(syntax, scope);
        var hadErrors = context.HasErrorsSince(checkpoint) || context.Parameters.Untyped.Any();
        var players = new PlayerBinder(annotations, hadErrors ? null : select, scope).Bind(text.Span);

        // An unknown table leaves its columns out of *.
        var namesAreKnown =
            !hadErrors || (syntax is SelectSyntax { Items: var items } && !items.Any(item => item.Expr is StarSyntax));
        var (named, key, value) = !namesAreKnown
            ? (select, [], null)
            : new AnswerBinder(annotations, select, context, text.Span).Bind(hadErrors);
        return context.HasErrors
            ? null
            : new BoundQuery(name, text.Span, named, players, key, value, context.Parameters.Columns, lineage)
            {
                Dimensions = annotations["by"]?.Argument,
            };
    }

    private static Select Statement(QuerySyntax syntax, Scope scope)
    {
        var (context, parameters) = (scope.Context, scope.Context.Parameters);
        ParameterInference.Run(syntax, context.Schema, parameters, context.TypesExtensions);
        var query = QueryBinder.Bind(syntax, scope);
        var select = query as Select ?? SelectBinder.Around(query, "result", scope, syntax.Span);
        context.CheckTree(select, syntax.Span);
        foreach (var (name, span) in context.HasErrors ? [] : parameters.Untyped)
        {
            context.Report(
                DiagnosticKinds.UntypedParameter,
                span,
                $"The query does not show what type @{name} has. Declare it, as in -- @param {name} integer."
            );
        }

        return select;
    }
}
