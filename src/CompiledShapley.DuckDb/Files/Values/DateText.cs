using System.Globalization;
using System.Text;

namespace CompiledShapley.DuckDb.Files.Values;

/// <summary>A date with its time of day.</summary>
/// <param name="Day">Days since 1970.</param>
/// <param name="Time">Microseconds since midnight.</param>
/// <param name="Offset">Seconds east of UTC, if the text names a zone.</param>
internal readonly record struct Moment(int Day, long Time, int? Offset);

/// <summary>Dates as files spell them: 2024-01-31, 31.01.2024, 1/31/24 or 31 Jan 2024, with or without a time and a zone.</summary>
internal static class DateText
{
    /// <summary>A set of orders has bit <c>1 &lt;&lt; order</c> for each.</summary>
    public const int AnyOrder = 0b111;

    private const int UnixEpochDay = 719_162;
    private const long Second = 1_000_000;

    /// <summary>The orders under which the text is a date, one of its readings, and whether there are different ones.</summary>
    public static int Orders(ReadOnlySpan<byte> text, out Moment moment, out bool ambiguous)
    {
        (moment, ambiguous) = (default, false);
        if (TryRead(text, null, out moment))
        {
            return AnyOrder;
        }

        var orders = 0;
        for (var order = DateOrder.DayFirst; order <= DateOrder.YearFirst; order++)
        {
            if (TryRead(text, order, out var reading))
            {
                ambiguous |= orders != 0 && reading != moment;
                (orders, moment) = (orders | (1 << (int)order), reading);
            }
        }

        return orders;
    }

    /// <summary>Without an order, reads only what needs none: a date that starts with four digits or names its month.</summary>
    public static bool TryRead(ReadOnlySpan<byte> text, DateOrder? order, out Moment moment) =>
        TryRead(text, order, out moment, out _);

    public static bool TryRead(ReadOnlySpan<byte> text, DateOrder? order, out Moment moment, out bool shortYear)
    {
        (moment, shortYear) = (default, false);
        var a = TakePart(ref text);
        var (b, c) = (default(Part), default(Part));
        if (a.Digits == 8)
        {
            (a, b, c) = (new(a.Value / 10_000, 4), new(a.Value / 100 % 100, 2), new(a.Value % 100, 2));
        }
        else if (
            a.Value < 0
            || !SkipSeparators(ref text)
            || (b = TakePart(ref text)).Value < 0
            || !SkipSeparators(ref text)
            || (c = TakePart(ref text)).Value < 0
        )
        {
            return false;
        }

        var (year, month, day) = (
            a.Digits == 4 ? DateOrder.YearFirst
            : a.IsName ? DateOrder.MonthFirst
            : b.IsName && (order != DateOrder.YearFirst || c.Digits == 4) ? DateOrder.DayFirst
            : order
        ) switch
        {
            DateOrder.YearFirst => (a, b, c),
            DateOrder.MonthFirst => (c, a, b),
            DateOrder.DayFirst => (c, b, a),
            _ => default,
        };

        // As in PostgreSQL, two digits are a year from 1970 to 2069.
        shortYear = year.Digits == 2;
        var fullYear = shortYear ? year.Value + (year.Value < 70 ? 2000 : 1900) : year.Value;
        if (
            year.Digits is not (2 or 4)
            || fullYear < 1
            || month.Digits > 2
            || month.Value is < 1 or > 12
            || day.Digits is not (1 or 2)
            || day.Value < 1
            || day.Value > DateTime.DaysInMonth(fullYear, month.Value)
        )
        {
            return false;
        }

        moment = new Moment(new DateOnly(fullYear, month.Value, day.Value).DayNumber - UnixEpochDay, 0, null);
        if (text.IsEmpty)
        {
            return true;
        }

        var read = TryReadTime(text.TrimStart("T, "u8), out var time, out var offset);
        moment = moment with { Time = time, Offset = offset };
        return read;
    }

    /// <summary>Reads <c>h:mm[:ss[.fraction]] [AM|PM] [zone]</c>, to the nearest microsecond.</summary>
    public static bool TryReadTime(ReadOnlySpan<byte> text, out long time, out int? offset)
    {
        (time, offset) = (0, null);
        var hour = TakeNumber(ref text);
        var minute = Skip(ref text, ":"u8) ? TakeNumber(ref text) : default;
        var second = Skip(ref text, ":"u8) ? TakeNumber(ref text) : new Part(0, 2);
        long tenths = 0;
        if (Skip(ref text, "."u8) || Skip(ref text, ","u8))
        {
            for (var unit = Second; text is [>= (byte)'0' and <= (byte)'9', ..]; unit /= 10, text = text[1..])
            {
                tenths += (text[0] - '0') * unit;
            }
        }

        _ = Skip(ref text, " "u8) || Skip(ref text, "\u202F"u8);
        var afternoon = Skip(ref text, "PM"u8);
        var twelve = afternoon || Skip(ref text, "AM"u8);
        if (
            hour.Digits is not (1 or 2)
            || hour.Value > (twelve ? 12 : 24)
            || minute is not { Digits: 2, Value: < 60 }
            || second is not { Digits: 2, Value: < 60 }
        )
        {
            return false;
        }

        time =
            (
                (((((twelve ? hour.Value % 12 : hour.Value) + (afternoon ? 12 : 0)) * 60) + minute.Value) * 60)
                + second.Value
            ) * Second
            + ((tenths + 5) / 10);
        return time <= 86_400 * Second && TryReadZone(text.TrimStart((byte)' '), out offset);
    }

    private static bool TryReadZone(ReadOnlySpan<byte> text, out int? offset)
    {
        offset = Skip(ref text, "Z"u8) || Skip(ref text, "UTC"u8) || Skip(ref text, "GMT"u8) ? 0 : null;
        var sign =
            Skip(ref text, "+"u8) ? 1
            : Skip(ref text, "-"u8) ? -1
            : 0;
        if (sign == 0)
        {
            return text.IsEmpty;
        }

        var first = TakeNumber(ref text);
        var (hours, minutes) =
            first.Digits == 4
                ? (first.Value / 100, first.Value % 100)
                : (first.Value, Skip(ref text, ":"u8) ? TakeNumber(ref text).Value : 0);
        var seconds = Skip(ref text, ":"u8) ? TakeNumber(ref text).Value : 0;
        offset = sign * ((((hours * 60) + minutes) * 60) + seconds);
        return text.IsEmpty && hours is >= 0 and < 16 && minutes is >= 0 and < 60 && seconds is >= 0 and < 60;
    }

    private static bool Skip(ref ReadOnlySpan<byte> text, ReadOnlySpan<byte> word)
    {
        var found =
            text.StartsWith(word) || (text.Length >= word.Length && Ascii.EqualsIgnoreCase(text[..word.Length], word));
        text = found ? text[word.Length..] : text;
        return found;
    }

    private static bool SkipSeparators(ref ReadOnlySpan<byte> text)
    {
        var length =
            text is [(byte)'.' or (byte)',', (byte)' ', ..] ? 2
            : text is [(byte)'-' or (byte)'/' or (byte)'.' or (byte)' ', ..] ? 1
            : 0;
        text = text[length..];
        return length > 0;
    }

    private static Part TakeNumber(ref ReadOnlySpan<byte> text)
    {
        var (value, digits) = (0, 0);
        for (; digits < text.Length && digits < 9 && (uint)(text[digits] - '0') <= 9; digits++)
        {
            value = (value * 10) + (text[digits] - '0');
        }

        text = text[digits..];
        return new Part(digits == 0 ? -1 : value, digits);
    }

    /// <summary>A number, or a month by at least three letters of its English name.</summary>
    private static Part TakePart(ref ReadOnlySpan<byte> text)
    {
        var length = 0;
        while (length < text.Length && char.IsAsciiLetter((char)text[length]))
        {
            length++;
        }

        for (var month = 1; length >= 3 && month <= 12; month++)
        {
            if (
                DateTimeFormatInfo.InvariantInfo.GetMonthName(month) is var name
                && name.Length >= length
                && Ascii.EqualsIgnoreCase(text[..length], name.AsSpan(0, length))
            )
            {
                text = text[length..];
                return new Part(month, 0);
            }
        }

        return TakeNumber(ref text);
    }

    private readonly record struct Part(int Value, int Digits)
    {
        public bool IsName => Digits == 0;
    }
}
