using CompiledShapley.Compiler.Text;

namespace CompiledShapley.Compiler.Diagnostics;

internal enum Severity
{
    Info,
    Warning,
    Error,
}

/// <summary>One kind of diagnostic. Its id is a promise to users and is never reused.</summary>
internal sealed record DiagnosticKind(string Id, string Title, Severity Severity, string Section)
{
    /// <summary>The manual's page on diagnostics. It is a path in the repository, which has no public address.</summary>
    private const string Manual = "docs/diagnostics.md";

    /// <summary>The section of the manual that gives the cause and the remedy.</summary>
    public string HelpLink => $"{Manual}#{Section}";
}

internal sealed record SqlDiagnostic(DiagnosticKind Kind, SourceSpan Span, string Message)
{
    public override string ToString() =>
        $"{Span.Location}: {Kind.Severity.ToString().ToLowerInvariant()} {Kind.Id}: {Message}";
}
