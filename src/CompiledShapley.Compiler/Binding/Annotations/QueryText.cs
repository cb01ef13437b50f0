using System.Text.RegularExpressions;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Syntax;
using CompiledShapley.Compiler.Text;

namespace CompiledShapley.Compiler.Binding.Annotations;

/// <summary>A <c>-- @word argument</c> line, or an override of one.</summary>
internal sealed record Annotation(string Word, SourceSpan Span, SourceSpan Argument)
{
    public Parser Open() =>
        new(
            Argument.File,
            new Lexer(Argument.File.Text, Argument.Start, Argument.Start + Argument.Length).ReadAll(),
            Argument.Start
        );
}

/// <summary>One statement of a query file, with the annotations before and in it.</summary>
internal sealed record QueryText(SourceFile File, List<Token> Tokens, List<Annotation> Annotations)
{
    public static readonly string[] Words = ["name", "players", "value", "key", "param", "scope", "show", "by"];

    // EF Core's ToQueryString puts the parameters' values above the query, as in -- @name='Bob'. Those are no annotations.
    private static readonly Regex Marked = new(@"^[-\s]*(?<mark>@(?<word>(?>\w+)))(?!=)\s*(?::(?!:))?");

    // In a block comment, @by names an author.
    private static readonly Regex MarkedInBlock = new(
        $@"^[ \t*]*(@({string.Join("|", Words.Except(["by"]))}))[ \t]",
        RegexOptions.Multiline
    );

    public SourceSpan Span =>
        Tokens.Count > 0
            ? new SourceSpan(File, Tokens[0].Start, Tokens[Tokens.Count - 1].End - Tokens[0].Start)
            : Annotations[0].Span;

    /// <summary>A statement ends at a semicolon or where <c>@name</c> starts the next.</summary>
    public static List<QueryText> Split(SourceFile file, ICollection<SqlDiagnostic> diagnostics)
    {
        var (queries, current, settled) = (new List<QueryText>(), new QueryText(file, [], []), 0);
        var lexer = new Lexer(file.Text);
        for (var token = lexer.Next(); token.Kind != TokenKind.End; token = lexer.Next())
        {
            if (token.Kind == TokenKind.LineComment && Marked.Match(token.Text) is { Success: true } match)
            {
                var (mark, start) = (match.Groups["mark"], token.Start + 2);
                var annotation = new Annotation(
                    match.Groups["word"].Value.ToLowerInvariant(),
                    new SourceSpan(file, start + mark.Index, mark.Length),
                    new SourceSpan(file, start + match.Length, token.Text.Length - match.Length)
                );
                if (annotation.Word == "name" && current.Tokens.Count > 0 && !IsAboutParameter(annotation))
                {
                    Close();
                }

                current.Annotations.Add(annotation);
            }
            else if (
                token.Kind == TokenKind.BlockComment
                && MarkedInBlock.Match(token.Text) is { Success: true } hidden
            )
            {
                var mark = hidden.Groups[1];
                diagnostics.Add(
                    new SqlDiagnostic(
                        DiagnosticKinds.InvalidAnnotation,
                        new SourceSpan(file, token.Start + 2 + mark.Index, mark.Length),
                        $"An annotation is a line comment. Write -- {mark.Value} …, or remove the @."
                    )
                );
            }
            else if (token.Is(";") && current.Tokens.Count > 0)
            {
                settled = current.Annotations.Count;
                Close();
            }
            else if (!token.IsComment && !token.Is(";"))
            {
                current.Tokens.Add(token);
                settled = current.Annotations.Count;
            }
        }

        // Annotations after the last statement have no other query to belong to.
        if (
            current.Tokens.Count == 0
            && queries.Count > 0
            && !current.Annotations.Exists(annotation => annotation.Word == "name")
        )
        {
            queries[queries.Count - 1].Annotations.AddRange(current.Annotations);
        }
        else if (current.Tokens.Count > 0 || current.Annotations.Count > 0)
        {
            queries.Add(current);
        }

        return queries;

        void Close()
        {
            queries.Add(current with { Annotations = current.Annotations.GetRange(0, settled) });
            (current, settled) = (new QueryText(file, [], [.. current.Annotations.Skip(settled)]), 0);
        }
    }

    /// <summary>Whether the line is SQL that was commented out, such as <c>-- @name IS NULL OR</c>.</summary>
    public static bool IsAboutParameter(Annotation annotation) =>
        annotation.Open() is var parser
        && (parser.Current.Kind == TokenKind.Operator || parser.AtAny("is", "::", ")", "in", "like", "between"));
}
