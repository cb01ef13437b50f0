using System.Globalization;

namespace CompiledShapley.Data;

/// <summary>One value from the database, in 16 bytes. NULL equals NULL and sorts last, as NaN does among numbers; text sorts by code unit.</summary>
internal readonly struct Datum : IEquatable<Datum>, IComparable<Datum>
{
    private const string TimeFormat = "-MM-dd'T'HH:mm:ss.FFFFFF";
    private static readonly Tag[] Kinds = [.. Enum.GetValues<DatumKind>().Select(kind => new Tag(kind, 0))];
    private static readonly Tag[] Scales =
    [
        .. Enumerable.Range(0, 40).Select(scale => new Tag(DatumKind.Exact, scale)),
    ];

    // Null, a Tag that says how to read the bits, a string, or a boxed Numeric.
    private readonly object? shape;
    private readonly long bits;

    private Datum(object? shape, long bits) => (this.shape, this.bits) = (shape, bits);

    public static Datum Null => default;

    public bool IsNull => shape is null;

    public DatumKind Kind =>
        shape switch
        {
            Tag tag => tag.Kind,
            null => DatumKind.Null,
            string => DatumKind.Text,
            _ => DatumKind.Exact,
        };

    public bool Boolean => bits != 0;

    /// <summary>An integer; a date's days or a timestamp's microseconds since 1970. The extremes of <c>long</c> stand for ±infinity.</summary>
    public long Integer => bits;

    public Numeric Numeric => shape is Tag tag ? new Numeric(bits, tag.Scale) : (Numeric)shape!;

    /// <summary>Any number, as a double.</summary>
    public double Double => Kind == DatumKind.Double ? BitConverter.Int64BitsToDouble(bits) : Numeric.ToDouble();

    public string Text => (string)shape!;

    public static Datum Of(bool value) => new(Kinds[(int)DatumKind.Boolean], value ? 1 : 0);

    public static Datum Of(long value) => new(Scales[0], value);

    public static Datum Of(Numeric value) =>
        value.TryGetSmall(out var small) && value.Scale < Scales.Length
            ? new(Scales[value.Scale], small)
            : new(value, 0);

    public static Datum Of(double value) =>
        new(Kinds[(int)DatumKind.Double], BitConverter.DoubleToInt64Bits(value + 0.0));

    public static Datum Of(string? value) => new(value, 0);

    public static Datum Date(long days) => new(Kinds[(int)DatumKind.Date], days);

    public static Datum Timestamp(long microseconds) => new(Kinds[(int)DatumKind.Timestamp], microseconds);

    public static Datum TimestampTz(long microseconds) => new(Kinds[(int)DatumKind.TimestampTz], microseconds);

    public bool Equals(Datum other) =>
        shape is Tag { Kind: not DatumKind.Double } && ReferenceEquals(shape, other.shape)
            ? bits == other.bits
            : CompareTo(other) == 0;

    public override bool Equals(object? obj) => obj is Datum other && Equals(other);

    public override int GetHashCode() =>
        Kind switch
        {
            DatumKind.Exact or DatumKind.Double => HashCode.Combine(Double),
            DatumKind.Text => Text.GetHashCode(StringComparison.Ordinal),
            _ => bits.GetHashCode(),
        };

    public int CompareTo(Datum other) =>
        (Kind, other.Kind) switch
        {
            (DatumKind.Exact, DatumKind.Exact) => Numeric.CompareTo(other.Numeric),

            // .NET puts NaN first, and PostgreSQL last: hence the mirror image.
            (DatumKind.Exact or DatumKind.Double, DatumKind.Exact or DatumKind.Double) => (-other.Double).CompareTo(
                -Double
            ),
            (DatumKind.Text, DatumKind.Text) => string.CompareOrdinal(Text, other.Text),
            (DatumKind.Null, _) or (_, DatumKind.Null) => IsNull.CompareTo(other.IsNull),
            var (a, b) => a == b ? bits.CompareTo(other.bits) : a - b,
        };

    /// <summary>The value as both engines read it, with ISO dates and times; null for NULL.</summary>
    public string? ToText() =>
        Kind switch
        {
            DatumKind.Null => null,
            DatumKind.Boolean => Boolean ? "true" : "false",
            DatumKind.Exact => shape == Scales[0] ? bits.ToString(CultureInfo.InvariantCulture) : Numeric.ToString(),
            DatumKind.Double => Double.ToString("R", CultureInfo.InvariantCulture),
            DatumKind.Text => Text,
            _ when bits is long.MaxValue or long.MinValue => bits > 0 ? "infinity" : "-infinity",
            DatumKind.Date => Calendar(bits, 0, "-MM-dd"),
            _ => Calendar(
                bits / TimeSpan.MicrosecondsPerDay,
                bits % TimeSpan.MicrosecondsPerDay,
                Kind == DatumKind.Timestamp ? TimeFormat : TimeFormat + "'Z'"
            ),
        };

    public override string ToString() => ToText() ?? "NULL";

    // The calendar repeats every 400 years, which brings any year that a database holds within DateTime's range.
    private static string Calendar(long days, long microseconds, string afterYear)
    {
        var (cycles, rest) = Math.DivRem(days, 146_097);
        var time = DateTime.UnixEpoch.AddTicks(
            (rest * TimeSpan.TicksPerDay) + (microseconds * TimeSpan.TicksPerMicrosecond)
        );
        var year = time.Year + (400 * cycles);
        return string.Create(
            CultureInfo.InvariantCulture,
            $"{(year > 0 ? year : 1 - year):D4}{time.ToString(afterYear, CultureInfo.InvariantCulture)}{(year > 0 ? "" : " BC")}"
        );
    }

    private sealed class Tag(DatumKind kind, int scale)
    {
        public DatumKind Kind { get; } = kind;

        public int Scale { get; } = scale;
    }
}
