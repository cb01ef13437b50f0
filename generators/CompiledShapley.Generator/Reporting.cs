using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Text;
using CompiledShapley.Generator.Inputs;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Text;

namespace CompiledShapley.Generator;

/// <summary>Diagnostics pass through the pipeline as the compiler's own records, which can be cached, and become Roslyn's at its end.</summary>
internal static class Reporting
{
    public static SqlDiagnostic InFile(DiagnosticKind kind, SourceFile file, string message) =>
        new(kind, new SourceSpan(file, 0, 0), message);

    /// <summary>An exception that left the generator would cost the project every generated class, and name no file.</summary>
    public static SqlDiagnostic Failure(SourceFile file, Exception error) =>
        InFile(
            DiagnosticKinds.InternalError,
            file,
            $"CompiledShapley failed on this file, which is its own fault: {error.GetType().Name}: {error.Message}"
        );

    public static void Report(SourceProductionContext output, Seq<SqlDiagnostic> diagnostics)
    {
        var advised = new HashSet<string>();
        foreach (var (kind, span, message) in diagnostics)
        {
            var needsWayOut = MayBeForeignFile(kind, message) && advised.Add(span.File.Path);
            var severity = kind.Severity switch
            {
                Severity.Error => DiagnosticSeverity.Error,
                Severity.Warning => DiagnosticSeverity.Warning,
                _ => DiagnosticSeverity.Info,
            };
            var lines = new LinePositionSpan(
                PositionOf(span),
                PositionOf(span with { Start = span.Start + span.Length })
            );
            output.ReportDiagnostic(
                Diagnostic.Create(
                    new DiagnosticDescriptor(
                        kind.Id,
                        kind.Title,
                        "{0}",
                        "CompiledShapley",
                        severity,
                        isEnabledByDefault: true,
                        helpLinkUri: kind.HelpLink
                    ),
                    Location.Create(span.File.Path, new TextSpan(span.Start, span.Length), lines),
                    needsWayOut ? message + WayOut(span.File) : message
                )
            );
        }
    }

    /// <summary>A near miss of a name, or a fault in how the file is read, does not suggest that it is someone else's.</summary>
    private static bool MayBeForeignFile(DiagnosticKind kind, string message) =>
        kind.Severity >= Severity.Warning
        && kind != DiagnosticKinds.AssumedEncoding
        && kind != DiagnosticKinds.UnreadableFile
        && !message.Contains("Did you mean");

    /// <summary>Every .sql file is read by default, so one without annotations may have been meant for something else.</summary>
    private static string WayOut(SourceFile file) =>
        SqlContent.IsAnnotated(file)
            ? ""
            : $" If the file is not for CompiledShapley, leave it out with <ShapleySql Remove=\"**/{Path.GetFileName(file.Path)}\" /> in the project.";

    private static LinePosition PositionOf(SourceSpan span)
    {
        var (line, column) = span.Position;
        return new LinePosition(line - 1, column - 1);
    }
}
