using CompiledShapley.Compiler.Text;

namespace CompiledShapley.Compiler.Diagnostics;

internal enum Severity
{
    Info,
    Warning,
    Error,
}

/// <summary>One kind of diagnostic. Its id is a promise to users and is never reused.</summary>
internal sealed record DiagnosticKind(string Id, string Title, Severity Severity = Severity.Error);

internal sealed record SqlDiagnostic(DiagnosticKind Kind, SourceSpan Span, string Message)
{
    public override string ToString() =>
        $"{Span.Location}: {Kind.Severity.ToString().ToLowerInvariant()} {Kind.Id}: {Message}";
}
