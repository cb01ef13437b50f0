using System.Diagnostics.CodeAnalysis;
using System.Text;
using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Text;
using Microsoft.CodeAnalysis;

namespace CompiledShapley.Generator.Inputs;

internal enum SqlKind
{
    Query,
    Schema,

    /// <summary>A file that has a problem, and is not compiled.</summary>
    Unusable,
}

/// <summary>A .sql file's text, and what it is for.</summary>
internal sealed record SqlInput(SourceFile File, SqlItem Item, SqlKind Kind, Seq<SqlDiagnostic> Diagnostics)
{
    public bool IsPublic => !Item.Visibility.Equals("internal", StringComparison.OrdinalIgnoreCase);

    public static SqlInput Read(AdditionalText text, SqlItem item, CancellationToken cancellationToken)
    {
        var file = new SourceFile(text.Path, "");
        SqlInput Unreadable(string message) =>
            new(file, item, SqlKind.Unusable, Seq.Of(Reporting.InFile(DiagnosticKinds.UnreadableFile, file, message)));

        if (item.Visibility.ToUpperInvariant() is not ("" or "PUBLIC" or "INTERNAL"))
        {
            return Unreadable(
                $"The project gives this file Visibility=\"{item.Visibility}\". Write public or internal."
            );
        }

        try
        {
            file = file with { Text = Decode(text, out var isLegacy, cancellationToken) };
            var warnings = isLegacy ? WarnOfCodePage(file) : default;
            return item.Kind.ToUpperInvariant() switch
            {
                "" => new SqlInput(file, item, SqlContent.KindOf(file), warnings),
                "QUERY" => new SqlInput(file, item, SqlKind.Query, warnings),
                "SCHEMA" => new SqlInput(file, item, SqlKind.Schema, warnings),
                _ => Unreadable($"The project gives this file Kind=\"{item.Kind}\". Write Query or Schema."),
            };
        }
        catch (DecoderFallbackException)
        {
            return Unreadable(
                "The file starts as Unicode text but does not go on as such. Check that it is a SQL file, and save it as UTF-8."
            );
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return Unreadable($"The file cannot be read: {error.Message}");
        }
        catch (Exception error) when (error is not OperationCanceledException)
        {
            return new SqlInput(file, item, SqlKind.Unusable, Seq.Of(Reporting.Failure(file, error)));
        }
    }

    // Roslyn reads what is not UTF-8 in the machine's code page, which on Linux puts U+FFFD into a literal without a word.
    [SuppressMessage(
        "MicrosoftCodeAnalysisCorrectness",
        "RS1035",
        Justification = "Roslyn tracks this very file, but offers no way to its bytes."
    )]
    private static string Decode(AdditionalText source, out bool isLegacy, CancellationToken cancellationToken)
    {
        isLegacy = false;
        var read = source.GetText(cancellationToken);
        if (
            read?.ToString() is { } text
            && text.IndexOfAny(['\uFFFD', '\0']) < 0
            && read.Encoding is null or UTF8Encoding or UnicodeEncoding or UTF32Encoding
        )
        {
            return text;
        }

        text = SourceDecoder.Decode(System.IO.File.ReadAllBytes(source.Path), out var legacyLine);
        isLegacy = legacyLine is not null;
        return text;
    }

    private static Seq<SqlDiagnostic> WarnOfCodePage(SourceFile file) =>
        SqlContent.FirstNonAsciiInCode(file.Text) is { } position
            ? Seq.Of(
                new SqlDiagnostic(
                    DiagnosticKinds.AssumedEncoding,
                    new SourceSpan(file, position, 1),
                    $"The file is not UTF-8, so it is read as Windows-1252, in which this character is '{file.Text[position]}'. Save it as UTF-8 to be sure."
                )
            )
            : default;
}
