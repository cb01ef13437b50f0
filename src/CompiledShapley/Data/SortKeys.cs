using System.Runtime.CompilerServices;

namespace CompiledShapley.Data;

/// <summary>Integers that sort as doubles do in PostgreSQL: NaN is last, and −0 is 0.</summary>
internal static class SortKeys
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long Of(double number) =>
        double.IsNaN(number) ? long.MaxValue : MirrorNegatives(BitConverter.DoubleToInt64Bits(number + 0.0));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double NumberOf(long key) => BitConverter.Int64BitsToDouble(MirrorNegatives(key));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static long MirrorNegatives(long bits) => bits ^ ((bits >> 63) & long.MaxValue);
}
