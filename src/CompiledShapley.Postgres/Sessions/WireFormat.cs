using System.Numerics;
using CompiledShapley.Data;
using CompiledShapley.Engines;
using static System.Buffers.Binary.BinaryPrimitives;

namespace CompiledShapley.Postgres.Sessions;

/// <summary>PostgreSQL's binary format of the types that are not text.</summary>
internal static class WireFormat
{
    // Dates and timestamps count from 2000-01-01.
    private const long EpochDays = 10_957;
    private const long EpochMicroseconds = EpochDays * 86_400_000_000;

    // A numeric's sign field also marks the values that have no digits.
    private const int NaNSign = 0xC000;
    private const int InfinitySign = 0xD000;
    private const int NegativeInfinitySign = 0xF000;

    private const int MaxDigitsOfLong = 18;

    private static ReadOnlySpan<long> Powers => [1, 10, 100, 1000, 10_000];

    /// <summary>Whether the bytes are the value's text: the string types, json, and beyond the built-in ids an enum or an extension's string.</summary>
    public static bool IsText(uint type) =>
        type
            is TypeOid.InternalChar
                or TypeOid.Name
                or TypeOid.Text
                or TypeOid.Json
                or TypeOid.Unknown
                or TypeOid.PaddedChar
                or TypeOid.VarChar
                or >= TypeOid.FirstUserDefined;

    public static bool TryRead(uint type, ReadOnlySpan<byte> bytes, out Datum value)
    {
        value = type switch
        {
            TypeOid.Boolean => Datum.Of(bytes[0] != 0),
            TypeOid.BigInt => Datum.Of(ReadInt64BigEndian(bytes)),
            TypeOid.SmallInt => Datum.Of(ReadInt16BigEndian(bytes)),
            TypeOid.Integer => Datum.Of(ReadInt32BigEndian(bytes)),
            TypeOid.Oid => Datum.Of(ReadUInt32BigEndian(bytes)),
            TypeOid.Real => Datum.Of(Reals.Widen(ReadSingleBigEndian(bytes))),
            TypeOid.Double => Datum.Of(ReadDoubleBigEndian(bytes)),
            TypeOid.Date => Datum.Date(
                ReadInt32BigEndian(bytes) switch
                {
                    int.MaxValue => long.MaxValue,
                    int.MinValue => long.MinValue,
                    var days => days + EpochDays,
                }
            ),
            TypeOid.Timestamp => Datum.Timestamp(Microseconds(bytes)),
            TypeOid.TimestampTz => Datum.TimestampTz(Microseconds(bytes)),
            TypeOid.Numeric => ReadNumeric(bytes),
            TypeOid.Uuid => Datum.Of(new Guid(bytes, bigEndian: true).ToString()),
            _ => Datum.Null,
        };
        return !value.IsNull;
    }

    private static long Microseconds(ReadOnlySpan<byte> bytes) =>
        ReadInt64BigEndian(bytes) is var time && time is long.MaxValue or long.MinValue
            ? time
            : time + EpochMicroseconds;

    // Four 16-bit fields (the number of digits, the first digit's power, the sign and the scale), then digits in base 10,000.
    private static Datum ReadNumeric(ReadOnlySpan<byte> bytes)
    {
        int count = ReadUInt16BigEndian(bytes),
            weight = ReadInt16BigEndian(bytes[2..]),
            sign = ReadUInt16BigEndian(bytes[4..]),
            scale = ReadUInt16BigEndian(bytes[6..]);
        if (sign >= NaNSign)
        {
            return Datum.Of(
                sign switch
                {
                    InfinitySign => double.PositiveInfinity,
                    NegativeInfinitySign => double.NegativeInfinity,
                    _ => double.NaN,
                }
            );
        }

        // The digits, read as one integer, times 10^shift are the unscaled value. A negative shift only drops the last digit's padding.
        var digits = bytes.Slice(8, 2 * count);
        var shift = count == 0 ? 0 : scale + (4 * (weight + 1 - count));
        if ((4 * count) + shift <= MaxDigitsOfLong)
        {
            return Datum.Of(new Numeric(Small(digits, shift) * (sign == 0 ? 1 : -1), scale));
        }

        var large = Large(digits) * (sign == 0 ? 1 : -1);
        return Datum.Of(new Numeric(shift < 0 ? large / Powers[-shift] : large * BigInteger.Pow(10, shift), scale));
    }

    private static long Small(ReadOnlySpan<byte> digits, int shift)
    {
        long value = 0;
        for (; digits.Length > (shift < 0 ? 2 : 0); digits = digits[2..])
        {
            value = (value * 10_000) + ReadUInt16BigEndian(digits);
        }

        if (shift < 0)
        {
            return (value * Powers[4 + shift]) + (ReadUInt16BigEndian(digits) / Powers[-shift]);
        }

        for (; shift > 0; shift--)
        {
            value *= 10;
        }

        return value;
    }

    // Halving keeps a numeric of a hundred thousand digits from taking quadratic time.
    private static BigInteger Large(ReadOnlySpan<byte> digits)
    {
        if (digits.Length <= 8)
        {
            return Small(digits, 0);
        }

        var low = digits.Length / 4;
        return (Large(digits[..^(2 * low)]) * BigInteger.Pow(10_000, low)) + Large(digits[^(2 * low)..]);
    }
}
