using System.Globalization;
using System.Text;
using CompiledShapley.Data;

namespace CompiledShapley.DuckDb.Files.Values;

/// <summary>Numbers as files spell them: with a decimal point or comma, and with or without groups of thousands.</summary>
internal static class NumberText
{
    private const int MaxLength = 1100;

    /// <summary>Reads digits with an optional minus and decimal mark, as nearly all numbers are. The other forms give false.</summary>
    public static bool TryReadPlain(ReadOnlySpan<byte> text, char mark, out Numeric value)
    {
        value = default;
        var negative = text is [(byte)'-', ..];
        text = negative ? text[1..] : text;
        if (text.Length > 18)
        {
            return false;
        }

        var (digits, point) = (0L, -1);
        for (var i = 0; i < text.Length; i++)
        {
            if ((uint)(text[i] - '0') <= 9)
            {
                digits = (digits * 10) + (text[i] - '0');
            }
            else if (text[i] == mark && point < 0)
            {
                point = i;
            }
            else
            {
                return false;
            }
        }

        value = new Numeric(negative ? -digits : digits, point < 0 ? 0 : text.Length - 1 - point);
        return text.Length > (point < 0 ? 0 : 1);
    }

    public static bool TryRead(ReadOnlySpan<byte> text, char mark, out Numeric value) =>
        TryReadPlain(text, mark, out value)
        || (Normalize(text, mark) is { } plain && Numeric.TryParse(plain, out value));

    public static bool TryRead(ReadOnlySpan<byte> text, char mark, out double value, bool single)
    {
        const NumberStyles Plain =
            NumberStyles.AllowLeadingSign | NumberStyles.AllowDecimalPoint | NumberStyles.AllowExponent;
        if (TryReadSpecial(text, out value))
        {
            return true;
        }

        var read =
            (mark == '.' && double.TryParse(text, Plain, CultureInfo.InvariantCulture, out value))
            || double.TryParse(Normalize(text, mark), Plain, CultureInfo.InvariantCulture, out value);
        return read && (single ? float.IsFinite((float)value) : double.IsFinite(value));
    }

    /// <summary>Reads NaN and the infinities.</summary>
    public static bool TryReadSpecial(ReadOnlySpan<byte> text, out double value)
    {
        var name = text is [(byte)'-' or (byte)'+', .. var rest] ? rest : text;
        value =
            name is [] or [<= (byte)'9', ..] ? 0
            : Ascii.EqualsIgnoreCase(name, "nan"u8) ? double.NaN
            : !Ascii.EqualsIgnoreCase(name, "inf"u8) && !Ascii.EqualsIgnoreCase(name, "infinity"u8) ? 0
            : text[0] == '-' ? double.NegativeInfinity
            : double.PositiveInfinity;
        return value != 0;
    }

    /// <summary>The number with a point and without groups; null if it is not one under this mark.</summary>
    private static string? Normalize(ReadOnlySpan<byte> utf8, char mark)
    {
        if (utf8.Length > MaxLength)
        {
            return null;
        }

        Span<char> text = stackalloc char[utf8.Length];
        text = text[..Encoding.UTF8.GetChars(utf8, text)].Trim();
        text.Replace('\u2212', '-');

        // Accountants write (1.50) and 1.50-. Without decimals these are more likely notes or codes.
        if (text.Contains(mark) && text is ['(', >= '0', .., ')'] or [>= '0', .., '-'])
        {
            text = ((string)$"-{text[(text[0] == '(' ? 1 : 0)..^1]}").ToCharArray();
        }

        var sign = text is ['-' or '+', ..] ? 1 : 0;
        var end = text.IndexOfAny(mark, 'e', 'E') is >= 0 and var stop ? stop : text.Length;
        if (end < sign || Ungroup(text[sign..end]) is not { } whole)
        {
            return null;
        }

        var rest = text[end..];
        var exponent = rest.IndexOfAny('e', 'E') is >= 0 and var e ? rest[e..] : [];
        var fraction = rest[..^exponent.Length] is [_, .. var digits] ? digits : [];
        return whole.Length + fraction.Length == 0 || fraction.ContainsAnyExceptInRange('0', '9') || exponent.Length > 5
            ? null
            : $"{text[..sign]}0{whole}.{fraction}{exponent}";
    }

    // A first group of one to three digits, then groups of three, or of two and a last of three as in India.
    private static string? Ungroup(ReadOnlySpan<char> text)
    {
        var first = text.IndexOfAnyExceptInRange('0', '9');
        if (first < 0)
        {
            return text.ToString();
        }

        var groups = text.ToString().Split(text[first]);
        return
            first is > 0 and <= 3
            && text[0] != '0'
            && text[first] is '.' or ',' or ' ' or '\u00A0' or '\u202F' or '\u2009' or '\'' or '’'
            && groups.All(group => group.All(char.IsAsciiDigit))
            && groups[^1].Length == 3
            && (
                groups[1..].All(group => group.Length == 3)
                || (text[first] == ',' && first < 3 && groups[1..^1].All(group => group.Length == 2))
            )
            ? string.Concat(groups)
            : null;
    }
}
