using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace CompiledShapley.Compiler.Syntax;

/// <summary>Quoted strings and names.</summary>
internal sealed partial class Lexer
{
    private const string BadEscape = "This string has an escape that stands for no character.";

    private static readonly Regex BackslashEscape = new(
        @"(?<bytes>(\\(?<byte>[0-7]{1,3}|x[0-9a-fA-F]{1,2}))+)|\\u(?<code>[0-9a-fA-F]{4})|\\U(?<code>[0-9a-fA-F]{8})|\\(?<plain>.)",
        RegexOptions.Singleline
    );

    private static readonly Regex UnicodeEscape = new(
        @"\\(?<code>[0-9a-fA-F]{4})|\\\+(?<code>[0-9a-fA-F]{6})|\\(?<plain>\\?)"
    );

    /// <summary>NUL, which no PostgreSQL string holds, stands for an invalid escape.</summary>
    private static string Unescape(Match escape)
    {
        if (escape.Groups["bytes"].Success)
        {
            var bytes = escape
                .Groups["byte"]
                .Captures.Cast<Capture>()
                .Select(b =>
                    unchecked(
                        (byte)(
                            b.Value[0] == 'x' ? Convert.ToInt32(b.Value.Substring(1), 16) : Convert.ToInt32(b.Value, 8)
                        )
                    )
                );
            return Encoding.UTF8.GetString([.. bytes]).Replace('\uFFFD', '\0');
        }

        if (escape.Groups["code"].Success)
        {
            var code = uint.Parse(escape.Groups["code"].Value, NumberStyles.HexNumber, CultureInfo.InvariantCulture);
            return code <= 0xFFFF ? ((char)code).ToString()
                : code <= 0x10FFFF ? char.ConvertFromUtf32((int)code)
                : "\0";
        }

        return escape.Groups["plain"].Value switch
        {
            "b" => "\b",
            "f" => "\f",
            "n" => "\n",
            "r" => "\r",
            "t" => "\t",
            "" or "u" or "U" => "\0",
            var other => other,
        };
    }

    /// <summary>Strings with only a line break between them are one.</summary>
    private Token QuotedString(TokenKind kind, int prefix, bool backslashes = false)
    {
        var value = new StringBuilder(kind == TokenKind.BitString ? char.ToLowerInvariant(Peek()).ToString() : "");
        position += prefix;
        int closed;
        do
        {
            if (!ReadQuoted(value, backslashes))
            {
                return Make(TokenKind.Error, "This string has no closing quote.");
            }

            closed = position;
            SkipWhile(char.IsWhiteSpace);
        } while (Peek() == '\'' && Since(closed).IndexOfAny(['\n', '\r']) >= 0);

        position = closed;
        var token = Checked(kind, value.ToString());
        return backslashes ? Unescaped(token, BackslashEscape) : token;
    }

    private Token QuotedName(int prefix)
    {
        position += prefix;
        var value = new StringBuilder();
        return !ReadQuoted(value, backslashes: false) ? Make(TokenKind.Error, "This name has no closing quote.")
            : value.Length == 0 ? Make(TokenKind.Error, "A name cannot be empty. An empty string is written ''.")
            : Checked(TokenKind.QuotedName, prefix == 0 ? NameLength.Cut(value.ToString()) : value.ToString());
    }

    private Token UnicodeEscaped() =>
        Unescaped(Peek(2) == '"' ? QuotedName(2) : QuotedString(TokenKind.String, 2), UnicodeEscape);

    private Token Unescaped(Token token, Regex escapes)
    {
        var value = escapes.Replace(token.Text, Unescape);
        var valid = !value.Contains('\0') && Encoding.UTF8.GetString(Encoding.UTF8.GetBytes(value)) == value;
        return token.Kind == TokenKind.Error ? token
            : valid ? token with { Text = value }
            : Make(TokenKind.Error, BadEscape);
    }

    /// <summary>A replacement character in a constant means that someone has decoded the file wrongly, and would silently match no row.</summary>
    private Token Checked(TokenKind kind, string value) =>
        value.IndexOfAny(['\0', '\uFFFD']) >= 0 ? Make(TokenKind.Error, DescribeStray('\0')) : Make(kind, value);

    private bool ReadQuoted(StringBuilder value, bool backslashes)
    {
        var quote = text[position++];
        while (position < end)
        {
            var c = text[position++];
            if (c == quote && Peek() != quote)
            {
                return true;
            }

            value.Append(c);
            if (c == quote)
            {
                position++;
            }
            else if (c == '\\' && backslashes && position < end)
            {
                value.Append(text[position++]);
            }
        }

        return false;
    }

    private Token DollarString()
    {
        position++;
        SkipWhile(c => IsNameStart(c) || IsDigit(c));
        if (Peek() != '$')
        {
            return Make(TokenKind.Error, "Parameters are written @name.");
        }

        var body = ++position;
        var tag = Since(first);
        var close = text.IndexOf(tag, body, end - body, StringComparison.Ordinal);
        position = close < 0 ? end : close + tag.Length;
        return close < 0
            ? Make(TokenKind.Error, $"This string has no closing {tag}.")
            : Checked(TokenKind.String, text.Substring(body, close - body));
    }
}
