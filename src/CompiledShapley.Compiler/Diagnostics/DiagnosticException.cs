using CompiledShapley.Compiler.Text;

namespace CompiledShapley.Compiler.Diagnostics;

/// <summary>An error after which the rest of the statement cannot be read. It never leaves the front end.</summary>
internal sealed class DiagnosticException(DiagnosticKind kind, SourceSpan span, string message) : Exception(message)
{
    public SqlDiagnostic Diagnostic { get; } = new(kind, span, message);
}
