using System.Text;
using CompiledShapley.Compiler.Syntax;

namespace CompiledShapley.EntityFrameworkCore.Translation;

/// <summary>EF Core's SQL, made ready for the compiler.</summary>
/// <param name="Text">The statement without comments, since a query's tags might read as annotations.</param>
/// <param name="Parameters">The parameters that it uses, in the order of their first appearance.</param>
/// <param name="Outline">The statement with numbers for its parameters. It is the same for queries that differ only in their variables.</param>
internal sealed record TranslatedSql(string Text, IReadOnlyList<string> Parameters, string Outline)
{
    private static readonly List<Token> OneRowSource = new Lexer($"FROM ({AnswerQuery.OneRow})").ReadAll();

    public static TranslatedSql Of(string commandText)
    {
        var text = Unnest(WithoutComments(commandText));
        var (parameters, outline) = (new List<string>(), new StringBuilder());
        foreach (var token in new Lexer(text).ReadAll())
        {
            if (token.Kind != TokenKind.Parameter)
            {
                outline.Append(text, token.Start, token.End - token.Start).Append(' ');
                continue;
            }

            if (!parameters.Contains(token.Text))
            {
                parameters.Add(token.Text);
            }

            outline.Append('$').Append(parameters.IndexOf(token.Text)).Append(' ');
        }

        return new TranslatedSql(text, parameters, outline.ToString());
    }

    /// <summary>Names the outputs of a SELECT, or of the first in a set operation.</summary>
    public static string Rename(string sql, IReadOnlyList<string> names)
    {
        var tokens = new Lexer(sql).ReadAll();
        foreach (var (output, name) in names.Index().Reverse())
        {
            var (expression, whole) = EndOfOutput(tokens, output);
            sql = $"{sql[..tokens[expression].End]} AS {Keywords.Quote(name)}{sql[tokens[whole].End..]}";
        }

        return sql;
    }

    /// <summary>The positions of the last token of a SELECT's output, without its alias and with it.</summary>
    public static (int Expression, int Whole) EndOfOutput(List<Token> tokens, int output)
    {
        var last =
            Outermost(tokens, tokens.FindIndex(token => token.Is("select")))
                .Where(i => tokens[i].Is(",") || StartsFrom(tokens, i))
                .ElementAt(output) - 1;
        return (tokens[last - 1].Is("as") ? last - 2 : last, last);
    }

    private static bool StartsFrom(List<Token> tokens, int position) =>
        tokens[position].Is("from") && !tokens[position - 1].Is("distinct");

    private static string WithoutComments(string sql)
    {
        var (lexer, kept, position) = (new Lexer(sql), new StringBuilder(), 0);
        for (var token = lexer.Next(); token.Kind != TokenKind.End; token = lexer.Next())
        {
            if (token.IsComment)
            {
                kept.Append(sql, position, token.Start - position).Append(' ');
                position = token.End;
            }
        }

        return kept.Append(sql, position, sql.Length - position).ToString().Trim();
    }

    /// <summary>
    /// <c>SELECT (SELECT sum(x) FROM t) AS "Value" FROM (one row) AS s</c> becomes <c>SELECT sum(x) AS "Value" FROM t</c>, which is
    /// the SQL that EF Core runs for the scalar, and has closed forms that the nested one lacks.
    /// </summary>
    private static string Unnest(string sql)
    {
        var tokens = new Lexer(sql).ReadAll();
        if (tokens is not [_, var open, var select, ..] || !open.Is("(") || !select.Is("select"))
        {
            return sql;
        }

        var inner = Outermost(tokens, start: 2).ToList();
        var close = inner[^1];
        var rest = tokens[(close + 1)..];
        var isWholeValue =
            rest is [var first, _, _, ..]
            && first.Is("as")
            && rest.Skip(2)
                .Take(OneRowSource.Count)
                .Select(token => token.Text)
                .SequenceEqual(OneRowSource.Select(token => token.Text));
        var from = inner.Find(i => StartsFrom(tokens, i));
        return isWholeValue && from > 0
            ? $"{sql[select.Start..tokens[from - 1].End]} {sql[rest[0].Start..rest[1].End]}\n{sql[tokens[from].Start..tokens[close].Start]}"
            : sql;
    }

    /// <summary>The positions of the tokens that lie in no further parentheses, up to and with the one that closes.</summary>
    private static IEnumerable<int> Outermost(List<Token> tokens, int start)
    {
        for (var (i, depth) = (start, 0); i < tokens.Count && depth >= 0; i++)
        {
            if (depth == 0)
            {
                yield return i;
            }

            depth +=
                tokens[i].Is("(") || tokens[i].Is("[") ? 1
                : tokens[i].Is(")") || tokens[i].Is("]") ? -1
                : 0;
        }
    }
}
