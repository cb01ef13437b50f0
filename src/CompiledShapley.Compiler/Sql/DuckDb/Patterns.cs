using System.Text;
using System.Text.RegularExpressions;
using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;

namespace CompiledShapley.Compiler.Sql.DuckDb;

/// <summary>LIKE, SIMILAR TO and regular expressions, which DuckDB runs with RE2.</summary>
internal static class Patterns
{
    private static readonly Regex Token = new(@"\\.|\[:[a-z<>]+:\]|\(\?.?|\[\^?\]?|.", RegexOptions.Singleline);

    // PostgreSQL takes the longest match and RE2 the first that its rules prefer. They differ only with these.
    private static readonly Regex Ambiguous = new(@"\||\)[*+?{]|[*+?}]\?");

    // RE2's named classes stop at ASCII.
    private static readonly Dictionary<string, string> Classes = new()
    {
        [@"\w"] = @"\pL0-9_",
        [@"\s"] = @"\s\v",
        ["[:alpha:]"] = @"\pL",
        ["[:alnum:]"] = @"\pL0-9",
        ["[:upper:]"] = @"\p{Lu}",
        ["[:lower:]"] = @"\p{Ll}",
    };

    public static Expr Match(Operation test)
    {
        var (text, pattern) = (Casts.Padded(test.Args[0]), test.Args[1]);
        var escape = test.Args.Count > 2 ? test.Args[2] : Constants.Text(@"\");
        var collation = Searched(test.Args[0], pattern);
        var ignoresCase = test.Op == Op.ILike || IsOfCitext(text, pattern);
        if (test.Op == Op.SimilarTo)
        {
            return pattern is Literal { Text: { } similar } && escape is Literal { Text: { } mark }
                ? new Native(
                    SqlType.Boolean,
                    $"regexp_full_match({text}, {Constants.Text(ToRe2(FromSimilar(similar, mark)))}, '{(ignoresCase ? "si" : "s")}')"
                )
                : throw new UnsupportedSqlException("SIMILAR TO with a pattern that is not a constant");
        }

        var isPlain =
            escape is Literal { Text: "" }
            || (pattern is Literal { Text: { } p } && escape is Literal { Text: { } e } && !p.Contains(e));
        if (ignoresCase && !LetterCases.AreUnicodes(collation))
        {
            (text, pattern, ignoresCase) = (
                LetterCases.Lower(text, collation),
                LetterCases.Lower(pattern, collation),
                false
            );
        }

        return test with
        {
            Op = ignoresCase ? Op.ILike : Op.Like,
            Args = isPlain ? Seq.Of(text, pattern) : Seq.Of(text, pattern, escape),
        };
    }

    /// <summary>One of <c>~</c>, <c>~*</c>, <c>!~</c> and <c>!~*</c>.</summary>
    public static Expr Search(string symbol, Expr text, Expr pattern)
    {
        var collation = Searched(text, pattern);
        var ignoresCase = symbol[symbol.Length - 1] == '*' || IsOfCitext(text, pattern);
        text = ignoresCase ? LetterCases.Checked(Casts.Padded(text), collation) : Casts.Padded(text);
        var found = new Native(
            SqlType.Boolean,
            $"regexp_matches({text}, {Checked(pattern)}, '{(ignoresCase ? "si" : "s")}')"
        );
        return symbol[0] == '!' ? Operators.Not(found) : found;
    }

    /// <summary>Translates a function of a regular expression; null if it is none.</summary>
    public static Expr? Function(FunctionCall call)
    {
        var args = call.Args;
        switch (call.Name, args.Count)
        {
            case ("regexp_like", 2 or 3):
                return new Native(call.Type, $"regexp_matches({args[0]}, {Checked(args[1])}, {Flags(args, 2)})");
            case ("regexp_count", 2):
                return new Native(
                    call.Type,
                    $"CAST(len(regexp_extract_all({args[0]}, {Extracting(args[1])}, 0, 's')) AS INTEGER)"
                );
            case ("regexp_replace", 3 or 4)
                when args[2] is Literal { Text: { } replacement } && !Regex.IsMatch(replacement, @"\\([^1-9&]|\z)"):
                return new Native(
                    call.Type,
                    $"regexp_replace({args[0]}, {Extracting(args[1])}, {Constants.Text(replacement.Replace(@"\&", @"\0"))}, {Flags(args, 3)})"
                );
            case ("substring", 2) when args[1].Type.IsString:
                var pattern = Extracting(args[1]);
                var group = Token.Matches(pattern.Text!).Cast<Match>().Any(token => token.Value == "(") ? 1 : 0;
                return new Native(call.Type, $"regexp_extract_all({args[0]}, {pattern}, {group}, 's')[1]");
            default:
                return null;
        }
    }

    /// <summary>Whether the operator is citext's own, which ignores case. Beside text on its left, a citext is text.</summary>
    private static bool IsOfCitext(Expr text, Expr pattern) =>
        text.Type.IsCitext || (pattern.Type.IsCitext && text is Literal { Type.Kind: TypeKind.Unknown });

    /// <summary>The collation under which a pattern is matched.</summary>
    private static Collation? Searched(Expr text, Expr pattern)
    {
        Comparisons.RequireSearchable([text, pattern]);
        return text.Type.Kind == TypeKind.Other && !text.Type.IsCitext && text.Type.BareName != "char"
            ? throw new UnsupportedSqlException($"a pattern on {Dialect.Postgres.TypeName(text.Type)} values")
            : Comparisons.CollationOf([text, pattern]);
    }

    private static Literal Flags(Seq<Expr> args, int position) =>
        position >= args.Count ? Constants.Text("s")
        : args[position] is Literal { Text: { } flags } && flags.All("gic".Contains) ? Constants.Text("s" + flags)
        : throw new UnsupportedSqlException("these flags of a regular expression");

    /// <summary>A pattern whose match is used, and not only tested for.</summary>
    private static Literal Extracting(Expr pattern) =>
        pattern is Literal { Text: { } text }
        && !Ambiguous.IsMatch(Regex.Replace(text, @"\\.|\[[^\]]+\]", "x"))
        && Regex.Replace(text, @"(\\.|\[[^\]]+\]|.)([*?]|\{0[^}]*\})|[()]", "").Length > 0
            ? Constants.Text(ToRe2(text))
            : throw new UnsupportedSqlException(
                "text taken by a regular expression that is not a constant or can match in several ways"
            );

    private static Expr Checked(Expr pattern)
    {
        if (pattern is Literal literal)
        {
            return literal.Text is null ? literal : Constants.Text(ToRe2(literal.Text));
        }

        var message = Constants.Text(
            new UnsupportedSqlException("a regular expression with a named class that is not a constant").Message
        );
        return new Native(
            SqlType.Text,
            $@"CASE WHEN regexp_matches({pattern}, '\\[bBwWx0-9]|\[[:.=]|\(\?[^:i]') THEN error({message}) ELSE {pattern} END"
        );
    }

    private static string ToRe2(string pattern)
    {
        var result = new StringBuilder();
        var inClass = false;
        foreach (Match match in Token.Matches(pattern))
        {
            var token = match.Value;
            result.Append(
                token switch
                {
                    _ when Classes.TryGetValue(token, out var members) => inClass ? members : $"[{members}]",
                    @"\W" or @"\S" when !inClass => $"[^{Classes[token.ToLowerInvariant()]}]",
                    @"\Z" => @"\z",
                    @"\d"
                    or @"\D"
                    or @"\A"
                    or @"\n"
                    or @"\r"
                    or @"\t"
                    or @"\f"
                    or "(?:"
                    or "[:digit:]"
                    or "[:space:]"
                    or "[:punct:]"
                    or "[:xdigit:]"
                    or "[:blank:]" => token,
                    "(?i" when match.Index == 0 && pattern.StartsWith("(?i)", StringComparison.Ordinal) => token,
                    _ when token.Length > 1
                            && (
                                token[0] == '\\' ? char.IsLetterOrDigit(token[1])
                                : token[0] == '(' ? !inClass
                                : token[1] == ':'
                            ) => throw new UnsupportedSqlException($"{token} in a regular expression"),
                    _ => token,
                }
            );
            inClass = inClass ? token is not ("]" or "[]" or "[^]") : token[0] == '[';
        }

        return result.ToString();
    }

    private static string FromSimilar(string pattern, string escape)
    {
        var result = new StringBuilder();
        var inClass = false;
        for (var i = 0; i < pattern.Length; i++)
        {
            var c = pattern[i];
            if (escape.Length > 0 && c == escape[0] && i + 1 < pattern.Length)
            {
                result.Append(pattern[++i] == '"' ? "" : $@"\{pattern[i]}");
                continue;
            }

            result.Append(
                c switch
                {
                    '\\' => @"\\",
                    _ when inClass => c.ToString(),
                    '%' => ".*",
                    '_' => ".",
                    '.' or '^' or '$' => $@"\{c}",
                    _ => c.ToString(),
                }
            );
            inClass = inClass ? c != ']' || pattern[i - 1] == ':' : c == '[';
        }

        return result.ToString();
    }
}
