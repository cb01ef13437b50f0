using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace CompiledShapley.Sampling.Tailored;

/// <summary>
/// exp and log of eight doubles, to about 14 digits, for arguments whose results are normal numbers. Without the special cases
/// of <see cref="Vector512.Exp(Vector512{double})"/> they are inlined, so they are fast from the first call on, and the same on every processor.
/// </summary>
internal static class BoundedMath
{
    private const double Ln2 = 0.6931471805599453;
    private const double Sqrt2 = 1.4142135623730951;
    private const int MantissaBits = 52;

    // Adding this to a small number rounds it to a whole one, and leaves that in the double's low bits.
    private const double WholeShift = 3L << 51;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<double> Exp(Vector512<double> x)
    {
        // x = k · ln 2 + r, and exp(r) by its Taylor series, in two chains for the even and the odd powers.
        var shifted = (x * (1 / Ln2)) + Vector512.Create(WholeShift);
        var r = x - ((shifted - Vector512.Create(WholeShift)) * Ln2);
        var square = r * r;
        var even = Polynomial(square, 1, 1.0 / 2, 1.0 / 24, 1.0 / 720, 1.0 / 40_320, 1.0 / 3_628_800);
        var odd = Polynomial(square, 1, 1.0 / 6, 1.0 / 120, 1.0 / 5040, 1.0 / 362_880, 1.0 / 39_916_800);
        return ((even + (r * odd)).AsInt64() + (shifted.AsInt64() << MantissaBits)).AsDouble();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<double> Log(Vector512<double> x)
    {
        // x = 2^k · m with m between √½ and √2, and log m = 2 artanh s for s = (m − 1) / (m + 1).
        var k = ((x * Sqrt2).AsInt64() >>> MantissaBits) - (Vector512<double>.One.AsInt64() >>> MantissaBits);
        var m = (x.AsInt64() - (k << MantissaBits)).AsDouble();
        var s = (m - Vector512<double>.One) / (m + Vector512<double>.One);
        var square = s * s;
        var fourth = square * square;
        var series =
            Polynomial(fourth, 2, 2.0 / 5, 2.0 / 9, 2.0 / 13, 2.0 / 17, 2.0 / 21)
            + (square * Polynomial(fourth, 2.0 / 3, 2.0 / 7, 2.0 / 11, 2.0 / 15, 2.0 / 19, 2.0 / 23));
        var shift = Vector512.Create(WholeShift);
        return (((k + shift.AsInt64()).AsDouble() - shift) * Ln2) + (s * series);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<double> Polynomial(
        Vector512<double> x,
        double c0,
        double c1,
        double c2,
        double c3,
        double c4,
        double c5
    )
    {
        var sum = (x * c5) + Vector512.Create(c4);
        sum = (x * sum) + Vector512.Create(c3);
        sum = (x * sum) + Vector512.Create(c2);
        sum = (x * sum) + Vector512.Create(c1);
        return (x * sum) + Vector512.Create(c0);
    }
}
