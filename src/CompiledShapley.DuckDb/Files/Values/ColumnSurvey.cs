using System.Globalization;
using System.Numerics;
using System.Text;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Data;

namespace CompiledShapley.DuckDb.Files.Values;

/// <summary>A value, and the line that it is on.</summary>
internal sealed record Witness(long Line, string Text);

/// <summary>What all the values of one column say about its type and its format.</summary>
/// <param name="declared">The column's type, if the schema gives it.</param>
/// <param name="mark">The decimal mark, if the user gives it.</param>
internal sealed class ColumnSurvey(SqlType? declared, char? mark)
{
    // More decimals than this, yet no more digits than a double prints: the program that wrote the file held doubles.
    private const int MaxExactScale = 12;
    private const int DoubleDigits = 17;

    // After this many values that are nothing else, and hardly any that are, a column is text.
    private const int Patience = 1000;

    private readonly bool isMoney = declared is not null && MoneyText.IsMoney(declared);
    private DigitCounts point;
    private DigitCounts comma;
    private long numbers;
    private long dates;
    private long booleans;
    private long others;
    private bool special;
    private bool codes;
    private bool times;
    private bool zones;

    /// <summary>The decimal mark of the first number that can be read in only one way.</summary>
    public char? Mark { get; private set; } = mark;

    /// <summary>The first number that can be read in two, such as 1,234.</summary>
    public Witness? AmbiguousNumber { get; private set; }

    /// <summary>The orders that fit the dates.</summary>
    public int Orders { get; private set; } = DateText.AnyOrder;

    public Witness? AmbiguousDate { get; private set; }

    /// <summary>The first value that keeps a column of mostly numbers, or of amounts such as $5 and 5%, from being one of numbers.</summary>
    public Witness? Exception =>
        numbers > others
        || FirstOther?.Text.Any(c => c == '%' || char.GetUnicodeCategory(c) == UnicodeCategory.CurrencySymbol) == true
            && !FirstOther.Text.Any(char.IsLetter)
            ? FirstOther
            : null;

    public bool HoldsNumbers => declared?.IsNumber ?? (numbers > 0 && others + dates + booleans == 0 && !codes);

    public bool HoldsDates =>
        declared is null
            ? dates > others + numbers + booleans
            : declared.Kind is TypeKind.Date or TypeKind.Timestamp or TypeKind.TimestampTz;

    public bool HasValues { get; private set; }

    private Witness? FirstOther { get; set; }

    /// <summary>Whether the text is what some program writes for a missing value.</summary>
    public static bool MeansMissing(string text) =>
        text.ToUpperInvariant()
            is "NULL"
                or "NA"
                or "N/A"
                or "NONE"
                or "NIL"
                or "NAT"
                or @"\N"
                or "-"
                or "?"
                or "."
                or "#N/A"
                or ['#', .., '!' or '?'];

    public void Add(ReadOnlySpan<byte> text, long line)
    {
        HasValues = true;
        if (declared is null ? others > Patience + numbers + dates : !HoldsNumbers && !HoldsDates)
        {
            return;
        }

        text = isMoney ? MoneyText.Amount(text) : text.Trim(" \t"u8);
        if (text.IsEmpty || (declared?.IsNumber != false && AddNumber(text, line)) || AddDate(text, line))
        {
            return;
        }

        if (Ascii.EqualsIgnoreCase(text, "true"u8) || Ascii.EqualsIgnoreCase(text, "false"u8))
        {
            booleans++;
        }
        else if (text.Length > 8 || !MeansMissing(Encoding.UTF8.GetString(text)))
        {
            // A word for "missing" leaves the type as it is, so that loading stops at it and asks.
            others++;
            FirstOther ??= new Witness(line, Encoding.UTF8.GetString(text));
        }
    }

    public int Scale(char decimalMark) => (decimalMark == '.' ? point : comma).Scale;

    /// <summary>The narrowest type that holds every value as it is written.</summary>
    public SqlType Infer(char decimalMark)
    {
        var (whole, scale, significant) = decimalMark == '.' ? point : comma;
        return HoldsDates
                ? new SqlType(
                    zones ? TypeKind.TimestampTz
                    : times ? TypeKind.Timestamp
                    : TypeKind.Date
                )
            : booleans > 0 && numbers + dates + others == 0 ? SqlType.Boolean
            : !HoldsNumbers ? SqlType.Text
            : special || ((scale > MaxExactScale || whole + scale > DataFile.MaxDigits) && significant <= DoubleDigits)
                ? SqlType.Double
            : whole + scale > 18
                ? new SqlType(TypeKind.Numeric, DataFile.MaxDigits, Math.Min(scale, DataFile.MaxDigits))
            : scale > 0 ? new SqlType(TypeKind.Numeric, 18, scale)
            : SqlType.BigInt;
    }

    private bool AddNumber(ReadOnlySpan<byte> text, long line)
    {
        var marked = text.ContainsAny((byte)'.', (byte)',');
        if (Mark is { } known && NumberText.TryRead(text, known, out var value))
        {
            (known == '.' ? ref point : ref comma).Add(value);
        }
        else if (NumberText.TryReadSpecial(text, out _))
        {
            special = true;
        }
        else if (
            text[0] is >= (byte)'A' and <= (byte)'z'
            || (dates > 0 && DateText.TryRead(text, null, out _) && text.Length > 8)
        )
        {
            return false;
        }
        else
        {
            var withPoint = NumberText.TryRead(text, '.', out value) && point.Add(value);
            var withComma = (marked ? NumberText.TryRead(text, ',', out value) : withPoint) && comma.Add(value);
            if (withPoint != withComma)
            {
                Mark ??= withPoint ? '.' : ',';
            }
            else if (!withPoint)
            {
                return false;
            }
            else if (marked)
            {
                AmbiguousNumber ??= new Witness(line, Encoding.UTF8.GetString(text));
            }
        }

        // 007 and 12E3 are codes, which would run together with 7 and 12000.
        codes |=
            !marked
            && (
                text is [(byte)'0', _, ..]
                || (text.IndexOfAny((byte)'e', (byte)'E') is > 0 and var e && char.IsAsciiDigit((char)text[e + 1]))
            );
        numbers++;
        return true;
    }

    private bool AddDate(ReadOnlySpan<byte> text, long line)
    {
        // 1.2.10 is more likely a version than a date, unless the schema says so.
        var orders = DateText.Orders(text, out var moment, out var ambiguous);
        if (orders == 0 || (declared is null && text.Length < 8 && text.Contains((byte)'.')))
        {
            return false;
        }

        // Dates that contradict the earlier ones are reported when they are loaded.
        Orders = (Orders & orders) == 0 ? 1 << BitOperations.TrailingZeroCount(Orders) : Orders & orders;
        AmbiguousDate ??= ambiguous ? new Witness(line, Encoding.UTF8.GetString(text)) : null;
        (times, zones) = (times || moment.Time != 0, zones || moment.Offset is not null);
        dates++;
        return true;
    }

    /// <summary>The most digits before the point, after it, and from the first to the last that is not 0.</summary>
    private record struct DigitCounts(int Whole, int Scale, int Significant)
    {
        public bool Add(Numeric value)
        {
            var digits = 0;
            if (value.TryGetSmall(out var small))
            {
                for (; small != 0; small /= 10)
                {
                    digits++;
                }

                Significant = Math.Max(Significant, digits);
            }
            else
            {
                var text = value.ToString().Replace(".", "", StringComparison.Ordinal).TrimStart('-', '0');
                (digits, Significant) = (text.Length, Math.Max(Significant, text.TrimEnd('0').Length));
            }

            (Whole, Scale) = (Math.Max(Whole, digits - value.Scale), Math.Max(Scale, value.Scale));
            return true;
        }
    }
}
