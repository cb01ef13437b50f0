using System.Text.RegularExpressions;
using CompiledShapley.Compiler.Syntax;
using CompiledShapley.Compiler.Text;

namespace CompiledShapley.Compiler.Catalog.Ddl;

/// <summary>Cuts a script into statements, without psql's commands, COPY's data and a migration's down section.</summary>
internal static class DdlScript
{
    /// <summary>The section marks of goose, sql-migrate, dbmate, node-pg-migrate, Play, MyBatis and tern.</summary>
    private static readonly Regex Section = new(
        @"^[-\s]*(((\+goose|\+migrate)\s+|migrate:)(?<way>up|down)\b.*|(?<way>up|down)(\s+migration)?|!(?<way>up|down)s|//\s*@(?<way>undo)|create above / (?<way>drop) below[-\s]*)\s*$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    );

    public static IEnumerable<StoredSql> Statements(SourceFile file) => Statements(file, new Lexer(file.Text));

    /// <summary>The statements in a string, such as a DO block.</summary>
    public static IEnumerable<StoredSql> Statements(SourceFile file, Token text)
    {
        var (source, lexer) = Open(file, text);
        return Statements(source, lexer);
    }

    /// <summary>A dollar-quoted string is read in place, so that positions in it are the file's.</summary>
    public static (SourceFile File, Lexer Lexer) Open(SourceFile file, Token text)
    {
        var tag = (text.End - text.Start - text.Text.Length) / 2;
        return file.Text[text.Start] == '$'
            ? (file, new Lexer(file.Text, text.Start + tag, text.End - tag))
            : (file with { Text = text.Text }, new Lexer(text.Text));
    }

    private static IEnumerable<StoredSql> Statements(SourceFile file, Lexer lexer)
    {
        List<Token> tokens = [];
        var (down, blocks) = (false, 0);
        for (var token = lexer.Next(); ; token = lexer.Next())
        {
            var way =
                token.Kind == TokenKind.LineComment && token.Text.Length < 200
                    ? Section.Match(token.Text).Groups["way"].Value
                    : "";

            // Inside a statement, a bare "-- down" describes a column.
            var turns =
                way.Length > 0
                && (tokens.Count == 0 || !token.Text.Trim().Equals(way, StringComparison.OrdinalIgnoreCase));
            if (token.Kind == TokenKind.End || turns || (token.Is(";") && blocks == 0))
            {
                if (tokens.Count > 0 && !down)
                {
                    yield return new StoredSql(file, tokens);
                }

                if (token.Kind == TokenKind.End)
                {
                    yield break;
                }

                if (tokens.Count > 0 && tokens[0].Is("copy") && tokens.Exists(t => t.Is("stdin")))
                {
                    lexer.SkipCopyData();
                }

                (tokens, blocks, down) = ([], 0, turns ? !way.Equals("up", StringComparison.OrdinalIgnoreCase) : down);
            }
            else if (!token.IsComment && token.Kind != TokenKind.MetaCommand)
            {
                // The body of BEGIN ATOMIC … END has semicolons of its own.
                var opens =
                    blocks > 0
                        ? token.Is("case")
                        : token.Is("atomic") && tokens.Count > 1 && tokens[tokens.Count - 1].Is("begin");
                blocks +=
                    opens ? 1
                    : blocks > 0 && token.Is("end") ? -1
                    : 0;
                tokens.Add(token);
            }
        }
    }
}
