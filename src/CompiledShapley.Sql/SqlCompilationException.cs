using CompiledShapley.Compiler.Diagnostics;

namespace CompiledShapley.Sql;

/// <summary>A query could not be compiled. The message has a line for each error, which an editor can jump to.</summary>
public sealed class SqlCompilationException : ShapleyException
{
    /// <param name="diagnostics">At least one error. Warnings go into the message too, since one may be the cause.</param>
    /// <param name="context">What the reader needs to make sense of the positions.</param>
    internal SqlCompilationException(IReadOnlyList<SqlDiagnostic> diagnostics, string context = "")
        : base(
            ShapleyError.Usage,
            string.Join('\n', diagnostics.Where(found => found.Kind.Severity >= Severity.Warning)) + context
        )
    {
        Diagnostics = diagnostics;
        Errors =
        [
            .. diagnostics
                .Where(found => found.Kind.Severity == Severity.Error)
                .Select(found => new CompilationError(found)),
        ];
    }

    /// <summary>All errors that were found.</summary>
    public IReadOnlyList<CompilationError> Errors { get; }

    internal IReadOnlyList<SqlDiagnostic> Diagnostics { get; }
}
