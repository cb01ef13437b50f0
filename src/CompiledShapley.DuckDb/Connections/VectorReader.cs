using System.Buffers.Binary;
using System.Numerics;
using CompiledShapley.Data;
using CompiledShapley.Engines;
using DuckDB.NET.Native;
using static DuckDB.NET.Native.NativeMethods;

namespace CompiledShapley.DuckDb.Connections;

/// <summary>Reads one column of a result from DuckDB's memory.</summary>
internal sealed unsafe class VectorReader
{
    private readonly StringPool strings;
    private readonly DuckDBType type;
    private readonly int scale;
    private readonly string[]? labels;

    public VectorReader(DuckDBLogicalType logicalType, StringPool strings)
    {
        this.strings = strings;
        type = LogicalType.DuckDBGetTypeId(logicalType);
        if (type == DuckDBType.Decimal)
        {
            (type, scale) = (
                LogicalType.DuckDBDecimalInternalType(logicalType),
                LogicalType.DuckDBDecimalScale(logicalType)
            );
        }
        else if (type == DuckDBType.Enum)
        {
            type = LogicalType.DuckDBEnumInternalType(logicalType);
            labels =
            [
                .. Enumerable
                    .Range(0, (int)LogicalType.DuckDBEnumDictionarySize(logicalType))
                    .Select(i => LogicalType.DuckDBEnumDictionaryValue(logicalType, i)),
            ];
        }
    }

    public bool HasReadNanoseconds { get; private set; }

    /// <summary>Copies a run of values to every <paramref name="stride"/>th place of the target.</summary>
    public void Read(nint vector, int start, int count, Span<Datum> target, int stride)
    {
        var data = Vectors.DuckDBVectorGetData(vector);
        var valid = Vectors.DuckDBVectorGetValidity(vector);
        for (int row = start, place = 0; row < start + count; row++, place += stride)
        {
            target[place] = valid is null || ((valid[row >> 6] >> row) & 1) != 0 ? Read(data, row) : Datum.Null;
        }
    }

    /// <summary>A timestamp that is stored in larger units. The largest value and its negative stand for the infinities.</summary>
    private static long Microseconds(long time, long perUnit) =>
        time switch
        {
            long.MaxValue => long.MaxValue,
            -long.MaxValue => long.MinValue,
            _ when Int128.Abs((Int128)time * perUnit) < long.MaxValue => time * perUnit,
            _ => throw new ShapleyException(
                ShapleyError.Data,
                "A timestamp is out of range: it is more than 290,000 years from 1970. Check the unit in which it was written."
            ),
        };

    private static string Uuid(UInt128 stored)
    {
        // The top bit is stored flipped, so that the values sort as signed integers.
        Span<byte> bytes = stackalloc byte[16];
        BinaryPrimitives.WriteUInt128BigEndian(bytes, stored ^ (UInt128.One << 127));
        return new Guid(bytes, bigEndian: true).ToString();
    }

    private Datum Read(void* data, int row) =>
        type switch
        {
            DuckDBType.Boolean => Datum.Of(((byte*)data)[row] != 0),
            DuckDBType.TinyInt => Exact(((sbyte*)data)[row]),
            DuckDBType.SmallInt => Exact(((short*)data)[row]),
            DuckDBType.Integer => Exact(((int*)data)[row]),
            DuckDBType.BigInt => Exact(((long*)data)[row]),
            DuckDBType.HugeInt => Exact(((DuckDBHugeInt*)data)[row].ToInt128()),
            DuckDBType.UnsignedTinyInt => Unsigned(((byte*)data)[row]),
            DuckDBType.UnsignedSmallInt => Unsigned(((ushort*)data)[row]),
            DuckDBType.UnsignedInteger => Unsigned(((uint*)data)[row]),
            DuckDBType.UnsignedBigInt => Exact((Int128)((ulong*)data)[row]),
            DuckDBType.UnsignedHugeInt => Datum.Of(new Numeric(((DuckDBUHugeInt*)data)[row].ToBigInteger(), 0)),
            DuckDBType.Float => Datum.Of(Reals.Widen(((float*)data)[row])),
            DuckDBType.Double => Datum.Of(((double*)data)[row]),
            DuckDBType.Varchar => Text((DuckDBString*)data + row),
            DuckDBType.Date => Datum.Date(
                ((int*)data)[row] switch
                {
                    int.MaxValue => long.MaxValue,
                    -int.MaxValue => long.MinValue,
                    var days => days,
                }
            ),
            DuckDBType.Timestamp => Datum.Timestamp(Microseconds(((long*)data)[row], 1)),
            DuckDBType.TimestampS => Datum.Timestamp(Microseconds(((long*)data)[row], 1_000_000)),
            DuckDBType.TimestampMs => Datum.Timestamp(Microseconds(((long*)data)[row], 1000)),
            DuckDBType.TimestampNs => Nanoseconds(((long*)data)[row]),
            DuckDBType.TimestampTz => Datum.TimestampTz(Microseconds(((long*)data)[row], 1)),
            DuckDBType.Uuid => Datum.Of(Uuid(((DuckDBUHugeInt*)data)[row].ToUInt128())),
            _ => throw new ShapleyException(
                ShapleyError.Usage,
                $"DuckDB returned a value of type {type}, which cannot be read. Cast the column to text."
            ),
        };

    /// <summary>A datum holds microseconds. Finer times are read as text, so that different ones stay different.</summary>
    private Datum Nanoseconds(long time)
    {
        if (time is long.MaxValue or -long.MaxValue)
        {
            return Datum.Timestamp(Microseconds(time, 1));
        }

        if (time % NanosecondTimes.PerMicrosecond == 0)
        {
            return Datum.Timestamp(time / NanosecondTimes.PerMicrosecond);
        }

        HasReadNanoseconds = true;
        return Datum.Of(NanosecondTimes.ToText(time));
    }

    private Datum Exact(long unscaled) => Datum.Of(new Numeric(unscaled, scale));

    private Datum Exact(Int128 unscaled) =>
        unscaled == (long)unscaled ? Exact((long)unscaled) : Datum.Of(new Numeric((BigInteger)unscaled, scale));

    private Datum Unsigned(uint value) => labels is null ? Datum.Of(value) : Datum.Of(labels[value]);

    private Datum Text(DuckDBString* text) => Datum.Of(strings.Get(new ReadOnlySpan<byte>(text->Data, text->Length)));
}
