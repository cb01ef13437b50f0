using CompiledShapley.Compiler.Diagnostics;

namespace CompiledShapley.Sql;

/// <summary>One error in a query, and the stretch of text that it is about.</summary>
public sealed class CompilationError
{
    private readonly SqlDiagnostic diagnostic;

    internal CompilationError(SqlDiagnostic diagnostic) => this.diagnostic = diagnostic;

    /// <summary>The kind of error, such as <c>SHAP0102</c>.</summary>
    public string Id => diagnostic.Kind.Id;

    /// <summary>What is wrong, and what to do.</summary>
    public string Message => diagnostic.Message;

    /// <summary>The text that the position refers to: <c>query</c>, <c>schema</c>, <c>catalog</c> or <c>dimension</c>.</summary>
    public string Source => diagnostic.Span.File.Path;

    /// <summary>The line where the stretch starts, from 1.</summary>
    public int Line => diagnostic.Span.Position.Line;

    /// <summary>The column where the stretch starts, from 1.</summary>
    public int Column => diagnostic.Span.Position.Column;

    /// <summary>The index of the stretch's first character in the string.</summary>
    public int Start => diagnostic.Span.Start;

    /// <summary>The number of characters in the stretch.</summary>
    public int Length => diagnostic.Span.Length;

    /// <summary>The error as a compiler prints it, as in <c>query:1:12: error SHAP0102: …</c>.</summary>
    public override string ToString() => diagnostic.ToString();
}
