using CompiledShapley.Compiler;
using CompiledShapley.Compiler.Binding;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Text;

namespace CompiledShapley.Sql.Compiling;

/// <summary>The compiler for callers at run time, to whom errors are an exception.</summary>
internal static class RunTimeCompiler
{
    /// <param name="file">The text, with any number of queries.</param>
    /// <param name="schema">What it can name.</param>
    /// <param name="overrides">What replaces its annotations.</param>
    /// <param name="wanted">The only query that must compile, since an override may suit that alone; null for all.</param>
    /// <param name="cancellationToken">Cancels the work.</param>
    /// <exception cref="SqlCompilationException">The text has errors.</exception>
    public static CompiledFile Compile(
        SourceFile file,
        Schema schema,
        AnnotationOverrides? overrides,
        string? wanted,
        CancellationToken cancellationToken
    )
    {
        var compiled = QueryCompiler.Compile(file, schema, overrides, cancellationToken);
        if (!compiled.Queries.Any(query => query.Query.Name.Equals(wanted, StringComparison.OrdinalIgnoreCase)))
        {
            ThrowOnErrors(compiled.Diagnostics);
        }

        return compiled;
    }

    /// <exception cref="SqlCompilationException">The text has errors, or several queries.</exception>
    public static CompiledPlan CompileOne(SourceFile file, Schema schema, CancellationToken cancellationToken)
    {
        var queries = Compile(file, schema, overrides: null, wanted: null, cancellationToken).Queries;
        return queries is [var only]
            ? only
            : throw new SqlCompilationException([
                new(
                    DiagnosticKinds.UnsupportedSyntax,
                    queries[1].Query.Span,
                    $"The text holds {queries.Count} queries. Compile one at a time."
                ),
            ]);
    }

    public static void ThrowOnErrors(IReadOnlyList<SqlDiagnostic> diagnostics)
    {
        if (diagnostics.Any(found => found.Kind.Severity == Severity.Error))
        {
            throw new SqlCompilationException(diagnostics);
        }
    }
}
