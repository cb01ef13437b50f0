using CompiledShapley.Compiler.Diagnostics;

namespace CompiledShapley.Compiler.Syntax;

/// <summary>PostgreSQL's tokens, and <c>@name</c> for a parameter. What is no token becomes an error token.</summary>
internal sealed partial class Lexer(string text, int start, int end)
{
    private const string OperatorCharacters = "+-*/<>=~!@#%^&|`?";

    private int position = start;
    private int first;

    public Lexer(string text)
        : this(text, 0, text.Length) { }

    /// <summary>All the remaining tokens but the comments.</summary>
    public List<Token> ReadAll()
    {
        var tokens = new List<Token>();
        for (var token = Next(); token.Kind != TokenKind.End; token = Next())
        {
            if (!token.IsComment)
            {
                tokens.Add(token);
            }
        }

        return tokens;
    }

    public Token Next()
    {
        // Checks for cancellation only: reading takes time in proportion to the text.
        Work.Count(0);
        SkipWhile(c => c is ' ' or '\t' or '\n' or '\r' or '\f' or '\v' or '\uFEFF');
        first = position;
        if (position >= end)
        {
            return Make(TokenKind.End, "");
        }

        return (Peek(), Peek(1)) switch
        {
            ('-', '-') => RestOfLine(TokenKind.LineComment, 2),
            ('/', '*') => BlockComment(),
            ('\\', _) => RestOfLine(TokenKind.MetaCommand, 1),
            ('\'', _) => QuotedString(TokenKind.String, 0),
            ('e' or 'E', '\'') => QuotedString(TokenKind.String, 1, backslashes: true),
            ('n' or 'N', '\'') => QuotedString(TokenKind.String, 1),
            ('b' or 'B' or 'x' or 'X', '\'') => QuotedString(TokenKind.BitString, 1),
            ('u' or 'U', '&') when Peek(2) is '\'' or '"' => UnicodeEscaped(),
            ('"', _) => QuotedName(0),
            ('$', >= '0' and <= '9') => Prefixed(TokenKind.Positional, IsDigit),
            ('$', _) => DollarString(),
            ('@', var next) when IsNameStart(next) => Prefixed(TokenKind.Parameter, c => IsNameStart(c) || IsDigit(c)),
            (>= '0' and <= '9', _) or ('.', >= '0' and <= '9') => Number(),
            (':', ':' or '=') => Take(TokenKind.Punctuation, 2),
            ('(' or ')' or '[' or ']' or ',' or ';' or '.' or ':', _) => Take(TokenKind.Punctuation, 1),
            var (c, _) when IsNameStart(c) => Word(),
            var (c, _) when OperatorCharacters.Contains(c) => Operator(),
            var (c, _) => Take(TokenKind.Error, 1) with { Text = DescribeStray(c) },
        };
    }

    /// <summary>Skips the rows after <c>COPY … FROM stdin;</c>, which are not SQL.</summary>
    public void SkipCopyData()
    {
        var terminator = text.IndexOf("\n\\.", position, end - position, StringComparison.Ordinal);
        position = terminator < 0 ? end : terminator + 3;
    }

    private static bool IsDigit(char c) => c is >= '0' and <= '9';

    private static bool IsNameStart(char c) =>
        c is (>= 'a' and <= 'z') or (>= 'A' and <= 'Z') or '_'
        || (c >= '\u0080' && !char.IsWhiteSpace(c) && !IsTypographicQuote(c) && c is not ('\uFEFF' or '\uFFFD'));

    private static bool IsTypographicQuote(char c) => c is >= '\u2018' and <= '\u201F';

    private static string DescribeStray(char c) =>
        c switch
        {
            '\0' or '\uFFFD' =>
                @"A character here was lost to a wrong encoding. Save the file as UTF-8; the replacement character itself is written U&'\FFFD'.",
            _ when IsTypographicQuote(c) =>
                $"{c} is a typographic quote. Write ' around a string and \" around a name.",
            _ when char.IsWhiteSpace(c) =>
                $"U+{(int)c:X4} looks like a space but is none to PostgreSQL. Replace it with a plain space.",
            _ => char.IsControl(c) ? $"The character U+{(int)c:X4} is not SQL." : $"The character {c} is not SQL.",
        };

    private char Peek(int ahead = 0) => position + ahead < end ? text[position + ahead] : '\0';

    private void SkipWhile(Func<char, bool> accepts)
    {
        while (position < end && accepts(text[position]))
        {
            position++;
        }
    }

    private string Since(int from) => text.Substring(from, position - from);

    private Token Make(TokenKind kind, string value) => new(kind, value, first, position);

    private Token Take(TokenKind kind, int length)
    {
        position += length;
        return Make(kind, Since(first));
    }

    private Token Prefixed(TokenKind kind, Func<char, bool> accepts, int prefix = 1)
    {
        position += prefix;
        SkipWhile(accepts);
        return Make(kind, Since(first + prefix));
    }

    private Token RestOfLine(TokenKind kind, int prefix) => Prefixed(kind, c => c is not ('\n' or '\r'), prefix);

    private Token BlockComment()
    {
        var depth = 0;
        while (position < end)
        {
            var step = (Peek(), Peek(1)) switch
            {
                ('/', '*') => 1,
                ('*', '/') => -1,
                _ => 0,
            };
            position += step == 0 ? 1 : 2;
            if ((depth += step) == 0)
            {
                return Make(TokenKind.BlockComment, text.Substring(first + 2, position - first - 4));
            }
        }

        return Make(TokenKind.Error, "This comment has no closing */.");
    }

    private Token Word()
    {
        SkipWhile(c => IsNameStart(c) || IsDigit(c) || c == '$');

        // PostgreSQL folds only ASCII letters.
        var letters = text.ToCharArray(first, position - first);
        for (var i = 0; i < letters.Length; i++)
        {
            letters[i] = letters[i] is >= 'A' and <= 'Z' ? (char)(letters[i] | 0x20) : letters[i];
        }

        return Make(TokenKind.Word, NameLength.Cut(new string(letters)));
    }

    private Token Number()
    {
        if (Peek() == '0' && Peek(1) is 'x' or 'X' or 'o' or 'O' or 'b' or 'B')
        {
            position += 2;
            SkipWhile(c => Uri.IsHexDigit(c) || c == '_');
        }
        else
        {
            Digits();
            if (Peek() == '.' && Peek(1) != '.')
            {
                position++;
                Digits();
            }

            if (Peek() is 'e' or 'E' && (IsDigit(Peek(1)) || (Peek(1) is '+' or '-' && IsDigit(Peek(2)))))
            {
                position += 2;
                Digits();
            }
        }

        return IsNameStart(Peek())
            ? Prefixed(TokenKind.Error, IsNameStart) with
            {
                Text = "A number runs into a name. Put a space between them, or quote the name.",
            }
            : Make(TokenKind.Number, Since(first).Replace("_", ""));

        void Digits() => SkipWhile(c => IsDigit(c) || (c == '_' && IsDigit(Peek(1))));
    }

    private Token Operator()
    {
        do
        {
            position++;
        } while (
            position - first < NameLength.MaxBytes
            && OperatorCharacters.Contains(Peek())
            && (Peek(), Peek(1)) is not (('-', '-') or ('/', '*'))
            && !AtParameter()
        );

        // An operator made only of standard characters does not end in a sign: a*-b is a * -b.
        var symbol = Since(first);
        if (symbol.IndexOfAny(['~', '!', '@', '#', '%', '^', '&', '|', '`', '?']) < 0)
        {
            symbol = symbol.Substring(0, Math.Max(1, symbol.TrimEnd('+', '-').Length));
            position = first + symbol.Length;
        }

        return Make(TokenKind.Operator, symbol == "!=" ? "<>" : symbol);

        // a<@b compares with a parameter, but a<@ARRAY[…] and a@@query end in an operator's @.
        bool AtParameter() =>
            Peek() == '@'
            && IsNameStart(Peek(1))
            && Peek(-1) != '@'
            && string.Compare(text, position + 1, "array[", 0, 6, StringComparison.OrdinalIgnoreCase) != 0;
    }
}
