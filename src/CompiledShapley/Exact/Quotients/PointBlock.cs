using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace CompiledShapley.Exact.Quotients;

/// <summary>One number for each point of a quadrature panel. Its width is the same on every processor, and so are the results.</summary>
[StructLayout(LayoutKind.Sequential)]
[method: MethodImpl(AggressiveInlining)]
internal readonly struct PointBlock(
    Vector512<double> first,
    Vector512<double> second,
    Vector512<double> third,
    Vector512<double> fourth
)
{
    public const int Count = 32;

    private readonly Vector512<double> a = first;
    private readonly Vector512<double> b = second;
    private readonly Vector512<double> c = third;
    private readonly Vector512<double> d = fourth;

    public static PointBlock One
    {
        [MethodImpl(AggressiveInlining)]
        get => Of(1);
    }

    public double Last => d[Vector512<double>.Count - 1];

    [MethodImpl(AggressiveInlining)]
    public static PointBlock operator +(in PointBlock x, in PointBlock y) =>
        new(x.a + y.a, x.b + y.b, x.c + y.c, x.d + y.d);

    [MethodImpl(AggressiveInlining)]
    public static PointBlock operator -(in PointBlock x, in PointBlock y) =>
        new(x.a - y.a, x.b - y.b, x.c - y.c, x.d - y.d);

    [MethodImpl(AggressiveInlining)]
    public static PointBlock operator *(in PointBlock x, in PointBlock y) =>
        new(x.a * y.a, x.b * y.b, x.c * y.c, x.d * y.d);

    [MethodImpl(AggressiveInlining)]
    public static PointBlock operator /(in PointBlock x, in PointBlock y) =>
        new(x.a / y.a, x.b / y.b, x.c / y.c, x.d / y.d);

    [MethodImpl(AggressiveInlining)]
    public static PointBlock operator *(in PointBlock x, double factor)
    {
        var y = Vector512.Create(factor);
        return new(x.a * y, x.b * y, x.c * y, x.d * y);
    }

    [MethodImpl(AggressiveInlining)]
    public static PointBlock Of(double number)
    {
        var all = Vector512.Create(number);
        return new(all, all, all, all);
    }

    public static PointBlock Of(ReadOnlySpan<double> numbers) => MemoryMarshal.Cast<double, PointBlock>(numbers)[0];

    public static Span<double> Numbers(ref PointBlock block) =>
        MemoryMarshal.Cast<PointBlock, double>(new Span<PointBlock>(ref block));

    [MethodImpl(AggressiveInlining)]
    public static PointBlock Min(in PointBlock x, in PointBlock y) =>
        new(
            Vector512.MinNative(x.a, y.a),
            Vector512.MinNative(x.b, y.b),
            Vector512.MinNative(x.c, y.c),
            Vector512.MinNative(x.d, y.d)
        );

    [MethodImpl(AggressiveInlining)]
    public PointBlock AtLeast(double least)
    {
        var y = Vector512.Create(least);
        return new(
            Vector512.MaxNative(a, y),
            Vector512.MaxNative(b, y),
            Vector512.MaxNative(c, y),
            Vector512.MaxNative(d, y)
        );
    }

    [MethodImpl(AggressiveInlining)]
    public double Sum() => Vector512.Sum(a + b + (c + d));

    public PointBlock Log() => new(Log(a), Log(b), Log(c), Log(d));

    public PointBlock Exp() => new(Exp(a), Exp(b), Exp(c), Exp(d));

    [MethodImpl(NoInlining)]
    private static Vector512<double> Log(Vector512<double> x) => Vector512.Log(x);

    [MethodImpl(NoInlining)]
    private static Vector512<double> Exp(Vector512<double> x) => Vector512.Exp(x);
}
