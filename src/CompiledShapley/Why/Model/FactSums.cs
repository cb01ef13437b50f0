using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace CompiledShapley.Why.Model;

/// <summary>Some fact rows in one setting: the sums of their numerators a and denominators c, and the products that tell their noise.</summary>
[StructLayout(LayoutKind.Sequential)]
internal readonly record struct SideSums(double Rows, double A, double C, double AA = 0, double AC = 0, double CC = 0)
{
    public double Quotient => A / C;

    public static SideSums OfRow(double a, double c, double weight = 1) =>
        new(weight, weight * a, weight * c, weight * weight * a * a, weight * weight * a * c, weight * weight * c * c);

    /// <summary>The sum of (a - rate × c)².</summary>
    public double SquaresAround(double rate) => Math.Max(AA - (2 * rate * AC) + (rate * rate * CC), 0);
}

/// <summary>Some fact rows in both settings.</summary>
[StructLayout(LayoutKind.Sequential)]
internal readonly record struct FactSums(SideSums Earlier, SideSums Later)
{
    private const int Vectors = 3;

    public double Rows => Earlier.Rows + Later.Rows;

    /// <summary>Both settings' rows together.</summary>
    public SideSums Pooled => (this + new FactSums(Later, default)).Earlier;

    public static FactSums operator +(FactSums left, in FactSums right)
    {
        Add(ref left, right, 1);
        return left;
    }

    public static FactSums operator -(FactSums left, in FactSums right)
    {
        Add(ref left, right, -1);
        return left;
    }

    /// <summary>The search's inner loop: twelve additions as three vectors.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Add(ref FactSums total, in FactSums part, double sign)
    {
        ref var into = ref Unsafe.As<FactSums, double>(ref total);
        ref var from = ref Unsafe.As<FactSums, double>(ref Unsafe.AsRef(in part));
        for (nuint at = 0; at < Vectors * 4; at += 4)
        {
            (Vector256.LoadUnsafe(ref into, at) + (Vector256.LoadUnsafe(ref from, at) * sign)).StoreUnsafe(
                ref into,
                at
            );
        }
    }
}
