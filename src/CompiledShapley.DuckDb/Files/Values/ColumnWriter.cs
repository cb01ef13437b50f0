using System.Buffers;
using System.Numerics;
using System.Text;
using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Sql;
using CompiledShapley.Compiler.Sql.DuckDb;
using CompiledShapley.Data;
using DuckDB.NET.Native;
using static DuckDB.NET.Native.NativeMethods;

namespace CompiledShapley.DuckDb.Files.Values;

/// <summary>Converts one column's text and writes it into DuckDB's memory. It refuses a value rather than change it.</summary>
internal sealed unsafe class ColumnWriter(Column column, ValueFormat format)
{
    private const long Day = 86_400_000_000;
    private static readonly Int128[] Powers =
    [
        .. Enumerable.Range(0, DataFile.MaxDigits + 1).Select(i => (Int128)BigInteger.Pow(10, i)),
    ];

    private readonly TypeKind kind = column.Type.Kind;
    private readonly int digits = column.Type.Precision ?? int.MaxValue;
    private readonly int scale = column.Type.Kind == TypeKind.Numeric ? column.Type.Scale ?? 0 : 0;
    private readonly bool isMoney = MoneyText.IsMoney(column.Type);
    private nint vector;
    private void* data;

    public Column Column { get; } = column;

    /// <summary>Whether the values are handed over as text, for DuckDB to cast.</summary>
    public bool IsCastLater { get; } =
        !column.Type.IsNumber
        && !column.Type.IsString
        && column.Type.Kind
            is not (
                TypeKind.Boolean
                or TypeKind.Date
                or TypeKind.Time
                or TypeKind.Timestamp
                or TypeKind.TimestampTz
                or TypeKind.Bytea
            );

    /// <summary>Whether a year was written with two digits.</summary>
    public bool SawShortYear { get; private set; }

    public void Attach(nint target)
    {
        vector = target;
        data = Vectors.DuckDBVectorGetData(target);
    }

    /// <summary>Like <see cref="Write"/>, for NULL.</summary>
    public string? WriteNull(int row)
    {
        Vectors.DuckDBVectorEnsureValidityWritable(vector);
        Vectors.DuckDBVectorGetValidity(vector)[row >> 6] &= ~(1UL << row);
        return Column.Nullable ? null : "is missing, but schema.sql says NOT NULL or PRIMARY KEY";
    }

    /// <summary>Returns null, or else what is wrong with the value.</summary>
    public string? Write(int row, ReadOnlySpan<byte> text)
    {
        if (kind is TypeKind.Text or TypeKind.VarChar or TypeKind.Char or TypeKind.Other)
        {
            return WriteString(row, text);
        }

        if (text is [] or [<= (byte)' ', ..] or [.., <= (byte)' '] && (text = text.Trim(" \t"u8)).IsEmpty)
        {
            return WriteNull(row);
        }

        return kind switch
        {
            TypeKind.Numeric when isMoney => WriteExact(row, MoneyText.Amount(text)),
            TypeKind.SmallInt or TypeKind.Integer or TypeKind.BigInt or TypeKind.Numeric => WriteExact(row, text),
            TypeKind.Real or TypeKind.Double => WriteFloat(row, text),
            TypeKind.Date or TypeKind.Timestamp or TypeKind.TimestampTz => WriteMoment(row, text),
            TypeKind.Time => DateText.TryReadTime(text, out var time, out var zone) && zone is null
                ? Put(row, time)
                : "is not a time of day",
            TypeKind.Boolean => Truth(text) is { } truth ? Put(row, truth) : "is not true or false",
            TypeKind.Bytea => WriteBytes(row, text),
            TypeKind.Array or TypeKind.Interval => WriteLiteral(row, Encoding.UTF8.GetString(text)),
            _ => PutBytes(row, text),
        };
    }

    private static bool? Truth(ReadOnlySpan<byte> text)
    {
        Span<char> word = stackalloc char[5];
        return Ascii.ToLower(text, word, out var length) != OperationStatus.Done
            ? null
            : word[..length] switch
            {
                "true" or "t" or "yes" or "y" or "on" or "1" => true,
                "false" or "f" or "no" or "n" or "off" or "0" => false,
                _ => null,
            };
    }

    private string? WriteString(int row, ReadOnlySpan<byte> text)
    {
        text = kind == TypeKind.Char ? text.TrimEnd((byte)' ') : text;
        if (text.Length <= digits || kind == TypeKind.Other)
        {
            return PutBytes(row, text);
        }

        // The limit counts characters. As in PostgreSQL, spaces beyond it are dropped.
        var end = 0;
        for (var count = 0; end < text.Length && count < digits; count++)
        {
            end += Math.Max(BitOperations.LeadingZeroCount(~((uint)text[end] << 24)), 1);
        }

        return text[end..].ContainsAnyExcept((byte)' ')
            ? $"is longer than the {digits} characters that schema.sql allows"
            : PutBytes(row, text[..end]);
    }

    private string? WriteExact(int row, ReadOnlySpan<byte> text)
    {
        if (!NumberText.TryReadPlain(text, format.Mark ?? '.', out var value))
        {
            if (format.Mark is not { } mark || !NumberText.TryRead(text, mark, out value))
            {
                return NumberText.TryReadSpecial(text, out _)
                    ? "is not finite; DuckDB holds that only as double precision"
                    : NotANumber();
            }

            // A spreadsheet shortens long ids to 1.23457E+11.
            if (kind != TypeKind.Numeric && text.ContainsAny((byte)'e', (byte)'E'))
            {
                return "is not written as a whole number, and may have lost digits";
            }
        }

        Int128 unscaled;
        if (value.TryGetSmall(out var small) && value.Scale <= scale && scale - value.Scale <= 18)
        {
            unscaled = value.Scale == scale ? small : small * Powers[scale - value.Scale];
        }
        else if (value.Truncate(scale) is var cut && !cut.Equals(value))
        {
            return kind == TypeKind.Numeric
                ? $"has more than the {scale} decimals that the column holds"
                : "is not a whole number, as schema.sql says it is";
        }
        else
        {
            unscaled = Int128.CreateSaturating(BigInteger.Clamp(cut.Unscaled, -(BigInteger)Powers[^1], Powers[^1]));
        }

        return kind switch
        {
            TypeKind.SmallInt when unscaled == (short)unscaled => Put(row, (short)unscaled),
            TypeKind.Integer when unscaled == (int)unscaled => Put(row, (int)unscaled),
            TypeKind.BigInt when unscaled == (long)unscaled => Put(row, (long)unscaled),
            TypeKind.Numeric when Int128.Abs(unscaled) < Powers[Math.Min(digits, DataFile.MaxDigits)] => digits switch
            {
                <= 4 => Put(row, (short)unscaled),
                <= 9 => Put(row, (int)unscaled),
                <= 18 => Put(row, (long)unscaled),
                _ => Put(row, new DuckDBHugeInt((ulong)unscaled, (long)(unscaled >> 64))),
            },
            TypeKind.Numeric when digits >= DataFile.MaxDigits =>
                $"needs more than DuckDB's {DataFile.MaxDigits} digits, {scale} of which are this column's decimals",
            _ => $"is too large for {Dialect.Postgres.TypeName(Column.Type)}",
        };
    }

    private string? WriteFloat(int row, ReadOnlySpan<byte> text) =>
        (format.Mark is null && text.Contains((byte)','))
        || !NumberText.TryRead(text, format.Mark ?? '.', out var value, single: kind == TypeKind.Real)
            ? NotANumber()
        : kind == TypeKind.Real ? Put(row, (float)value)
        : Put(row, value);

    private string NotANumber() => $"is not a number with a decimal {(format.Mark == ',' ? "comma" : "point")}";

    private string? WriteMoment(int row, ReadOnlySpan<byte> text)
    {
        if (!DateText.TryRead(text, format.Order, out var moment, out var shortYear))
        {
            return NumberText.TryReadSpecial(text, out var end) && double.IsInfinity(end)
                ? kind == TypeKind.Date
                    ? Put(row, Math.Sign(end) * int.MaxValue)
                    : Put(row, Math.Sign(end) * long.MaxValue)
                : DateText.Orders(text, out _, out _) == 0
                    ? "is not a date"
                    : "is not a date in the order "
                        + format.Order switch
                        {
                            DateOrder.DayFirst => "day, month, year",
                            DateOrder.MonthFirst => "month, day, year",
                            _ => "year, month, day",
                        };
        }

        SawShortYear |= shortYear;
        return kind != TypeKind.TimestampTz && moment.Offset is not (null or 0)
                ? "has a time zone, which only timestamptz holds"
            : kind != TypeKind.Date ? Put(row, (moment.Day * Day) + moment.Time - ((moment.Offset ?? 0) * 1_000_000L))
            : moment.Time == 0 ? Put(row, moment.Day)
            : "has a time of day, which a date does not hold";
    }

    private string? WriteBytes(int row, ReadOnlySpan<byte> text)
    {
        var bytes = new byte[text.Length / 2];
        return !text.Contains((byte)'\\') ? PutBytes(row, text)
            : text.StartsWith(@"\x"u8)
            && Convert.FromHexString(text[2..], bytes, out _, out var length) == OperationStatus.Done
                ? PutBytes(row, bytes.AsSpan(0, length))
            : @"is not bytea in the form \x01ff";
    }

    // The compiler knows which of PostgreSQL's arrays and intervals DuckDB reads alike.
    private string? WriteLiteral(int row, string text)
    {
        try
        {
            var literal = new Literal(text, Column.Type);
            if (kind == TypeKind.Interval)
            {
                return PutBytes(row, Encoding.UTF8.GetBytes(Literals.Print(literal).Text.Split('\'')[1]));
            }

            if (text is not ['{', .., '}'])
            {
                return "is not an array in the form {1,2}";
            }

            var elements = Literals
                .Elements(literal)
                .Select(element =>
                    Column.Type.Element!.Kind == TypeKind.Char ? element.Text?.TrimEnd(' ') : element.Text
                )
                .ToList();
            return elements.Any(element => element is not null && Rounds(element, Column.Type.Element!))
                ? $"has an element that {Dialect.Postgres.TypeName(Column.Type)} does not hold on DuckDB"
                : PutBytes(row, Encoding.UTF8.GetBytes($"[{string.Join(',', elements.Select(Element))}]"));
        }
        catch (UnsupportedSqlException)
        {
            return kind == TypeKind.Interval
                ? "is not an interval in the form 1 year 2 days 03:04:05"
                : "has bounds or several dimensions, which DuckDB does not hold";
        }

        static bool Rounds(string element, SqlType type) =>
            (type.IsInteger || type.Kind == TypeKind.Numeric)
            && !(
                Numeric.TryParse(element, out var number)
                && number.Truncate(type.IsInteger ? 0 : type.Scale ?? Numbers.FineScale).Equals(number)
            );

        static string Element(string? element) =>
            element is null
                ? "NULL"
                : $"\"{element.Replace(@"\", @"\\", StringComparison.Ordinal).Replace("\"", "\\\"", StringComparison.Ordinal)}\"";
    }

    private string? Put<T>(int row, T value)
        where T : unmanaged
    {
        ((T*)data)[row] = value;
        return null;
    }

    private string? PutBytes(int row, ReadOnlySpan<byte> text)
    {
        // The reader has checked that the text is UTF-8.
        fixed (byte* bytes = text.IsEmpty ? " "u8 : text)
        {
            Vectors.DuckDBUnsafeVectorAssignStringElementLength(vector, (ulong)row, bytes, text.Length);
        }

        return null;
    }
}
