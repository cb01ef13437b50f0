using System.Globalization;
using System.Numerics;

namespace CompiledShapley.Data;

/// <summary>An exact decimal of any size, <c>Unscaled / 10^Scale</c>, with the arithmetic of PostgreSQL's <c>numeric</c>.</summary>
internal readonly struct Numeric : IEquatable<Numeric>, IComparable<Numeric>
{
    private const int MaxSmallScale = 18;

    // As many decimals as PostgreSQL stores.
    private const int MaxDigits = 16_383;
    private static readonly long[] Powers =
    [
        .. Enumerable.Range(0, MaxSmallScale + 1).Select(i => (long)BigInteger.Pow(10, i)),
    ];

    private readonly long small;

    // A boxed BigInteger, and only where the digits do not fit a long.
    private readonly object? large;

    public Numeric(long unscaled, int scale = 0) => (small, Scale) = (unscaled, scale);

    public Numeric(BigInteger unscaled, int scale)
    {
        Scale = scale;
        if (unscaled >= long.MinValue && unscaled <= long.MaxValue)
        {
            small = (long)unscaled;
        }
        else
        {
            large = unscaled;
        }
    }

    /// <summary>The digits after the point; never negative.</summary>
    public int Scale { get; }

    public BigInteger Unscaled => large is null ? small : (BigInteger)large;

    public int Sign => large is null ? Math.Sign(small) : ((BigInteger)large).Sign;

    public static Numeric operator +(Numeric a, Numeric b)
    {
        var scale = Math.Max(a.Scale, b.Scale);
        return a.large is null && b.large is null && scale <= MaxSmallScale
            ? Of(a.Widen(scale) + b.Widen(scale), scale)
            : new Numeric(a.Rescale(scale) + b.Rescale(scale), scale);
    }

    public static Numeric operator -(Numeric a) =>
        a.large is null ? Of(-(Int128)a.small, a.Scale) : new Numeric(-a.Unscaled, a.Scale);

    public static Numeric operator -(Numeric a, Numeric b) => a + -b;

    public static Numeric operator *(Numeric a, Numeric b) =>
        a.large is null && b.large is null
            ? Of((Int128)a.small * b.small, a.Scale + b.Scale)
            : new Numeric(a.Unscaled * b.Unscaled, a.Scale + b.Scale);

    /// <summary>The quotient as PostgreSQL rounds it: at least 16 significant digits, and no fewer decimals than either operand.</summary>
    public static Numeric operator /(Numeric a, Numeric b)
    {
        var (weightA, leadA) = a.LeadingGroup();
        var (weightB, leadB) = b.LeadingGroup();
        var weight = weightA - weightB - (leadA <= leadB ? 1 : 0);
        var scale = Math.Clamp(Math.Max(16 - (4 * weight), Math.Max(a.Scale, b.Scale)), 0, 1000);
        return new Numeric(
            DivideRounded(a.Unscaled * PowerOfTen(scale + b.Scale), b.Unscaled * PowerOfTen(a.Scale)),
            scale
        );
    }

    public static Numeric operator %(Numeric a, Numeric b) => a - (DivideWhole(a, b) * b);

    /// <summary>The quotient, cut towards zero.</summary>
    public static Numeric DivideWhole(Numeric a, Numeric b)
    {
        var scale = Math.Max(a.Scale, b.Scale);
        return a.large is null && b.large is null && scale <= MaxSmallScale
            ? Of(a.Widen(scale) / b.Widen(scale), 0)
            : new Numeric(a.Rescale(scale) / b.Rescale(scale), 0);
    }

    /// <summary>Reads a decimal with an optional sign and exponent.</summary>
    public static bool TryParse(ReadOnlySpan<char> text, out Numeric value)
    {
        value = default;
        text = text.Trim();
        var exponent = 0;
        if (text.IndexOfAny('e', 'E') is var e and >= 0)
        {
            if (
                !int.TryParse(
                    text[(e + 1)..],
                    NumberStyles.AllowLeadingSign,
                    CultureInfo.InvariantCulture,
                    out exponent
                ) || exponent is < -200_000 or > 200_000
            )
            {
                return false;
            }

            text = text[..e];
        }

        var point = text.IndexOf('.');
        var digits = point < 0 ? text : string.Concat(text[..point], text[(point + 1)..]);
        if (
            (point >= 0 && text[(point + 1)..].ContainsAnyExceptInRange('0', '9'))
            || !BigInteger.TryParse(
                digits,
                NumberStyles.AllowLeadingSign,
                CultureInfo.InvariantCulture,
                out var unscaled
            )
        )
        {
            return false;
        }

        var scale = (point < 0 ? 0 : text.Length - point - 1) - exponent;
        value = scale < 0 ? new Numeric(unscaled * PowerOfTen(-scale), 0) : new Numeric(unscaled, scale);
        return true;
    }

    public static Numeric Parse(ReadOnlySpan<char> text) =>
        TryParse(text, out var value) ? value : throw new FormatException($"'{text}' is not a number.");

    /// <summary>A finite double to 15 significant digits, as PostgreSQL casts it.</summary>
    public static Numeric FromDouble(double value) => Parse(value.ToString("G15", CultureInfo.InvariantCulture));

    public bool TryGetSmall(out long unscaled)
    {
        unscaled = small;
        return large is null;
    }

    /// <summary>Rounds halves away from zero. Negative digits round to tens, hundreds and so on.</summary>
    public Numeric Round(int digits) => Shorten(digits, DivideRounded);

    public Numeric Truncate(int digits) => Shorten(digits, BigInteger.Divide);

    public Numeric Floor() => Truncate(0) is var whole && whole.CompareTo(this) > 0 ? whole - new Numeric(1) : whole;

    /// <summary>The same number without zeros at the end of its decimals.</summary>
    public Numeric Trim()
    {
        var (digits, scale) = (small, Scale);
        if (large is BigInteger wide)
        {
            for (; scale > 0 && (wide % 10).IsZero; scale--)
            {
                wide /= 10;
            }

            return new(wide, scale);
        }

        for (; scale > 0 && digits % 10 == 0; scale--)
        {
            digits /= 10;
        }

        return new(digits, scale);
    }

    public double ToDouble() =>
        large is null && (Scale == 0 || (Scale <= MaxSmallScale && small is > -(1L << 53) and < 1L << 53))
            ? (double)small / Powers[Scale]
            : double.Parse(ToString(), CultureInfo.InvariantCulture);

    public int CompareTo(Numeric other) =>
        large is null && other.large is null && Scale == other.Scale
            ? small.CompareTo(other.small)
            : (this - other).Sign;

    /// <summary>By value: 1.0 equals 1.00.</summary>
    public bool Equals(Numeric other) => CompareTo(other) == 0;

    public override bool Equals(object? obj) => obj is Numeric other && Equals(other);

    public override int GetHashCode() => ToDouble().GetHashCode();

    public override string ToString()
    {
        var digits = BigInteger.Abs(Unscaled).ToString(CultureInfo.InvariantCulture).PadLeft(Scale + 1, '0');
        return (Sign < 0 ? "-" : "") + (Scale == 0 ? digits : digits.Insert(digits.Length - Scale, "."));
    }

    private static Numeric Of(Int128 unscaled, int scale) =>
        unscaled == (long)unscaled ? new Numeric((long)unscaled, scale) : new Numeric((BigInteger)unscaled, scale);

    private static BigInteger PowerOfTen(int exponent) =>
        exponent <= MaxSmallScale ? Powers[exponent] : BigInteger.Pow(10, exponent);

    private static BigInteger DivideRounded(BigInteger dividend, BigInteger divisor)
    {
        var quotient = BigInteger.DivRem(dividend, divisor, out var rest);
        return BigInteger.Abs(rest) * 2 >= BigInteger.Abs(divisor)
            ? quotient + (dividend.Sign * divisor.Sign)
            : quotient;
    }

    private Int128 Widen(int scale) => scale == Scale ? small : (Int128)small * Powers[scale - Scale];

    private BigInteger Rescale(int scale) => Unscaled * PowerOfTen(scale - Scale);

    private Numeric Shorten(int digits, Func<BigInteger, BigInteger, BigInteger> divide)
    {
        digits = Math.Clamp(digits, -MaxDigits, MaxDigits);
        if (digits >= Scale)
        {
            return new Numeric(Rescale(digits), digits);
        }

        var kept = divide(Unscaled, PowerOfTen(Scale - digits));
        return digits >= 0 ? new Numeric(kept, digits) : new Numeric(kept * PowerOfTen(-digits), 0);
    }

    // PostgreSQL stores four decimal digits to a group, and sizes a quotient by each operand's first group and its position.
    private (int Weight, int Group) LeadingGroup()
    {
        if (Sign == 0)
        {
            return (0, 0);
        }

        // The length in bits gives the first digit's position, or one less.
        var size = BigInteger.Abs(Unscaled);
        var first = (int)((size.GetBitLength() - 1) * Math.Log10(2));
        first += size >= PowerOfTen(first + 1) ? 1 : 0;
        var weight = (first - Scale) >> 2;
        var dropped = (4 * weight) + Scale;
        return (weight, (int)(dropped >= 0 ? size / PowerOfTen(dropped) : size * PowerOfTen(-dropped)));
    }
}
