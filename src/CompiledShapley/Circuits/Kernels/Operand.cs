using System.Runtime.CompilerServices;

namespace CompiledShapley.Circuits;

/// <summary>A number across the lanes of a block: in scratch memory, or the same in all.</summary>
internal readonly unsafe struct Operand
{
    /// <summary>Null for a constant.</summary>
    public readonly double* Values;

    /// <summary>Null for a constant, and for a number that is not approximate.</summary>
    public readonly double* Radii;

    private readonly double value;
    private readonly double radius;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Operand(double* values, double* radii)
    {
        Values = values;
        Radii = radii;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Operand(double value, double radius) => (this.value, this.radius) = (value, radius);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Value(nint lane) => Values is null ? value : Values[lane];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Radius(nint lane) => Radii is null ? radius : Radii[lane];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T Load<T>(nint lane)
        where T : struct, IVector<T> => Values is null ? T.All(value) : T.Load(Values + lane);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Ball<T> LoadBall<T>(nint lane)
        where T : struct, IVector<T> => new(Load<T>(lane), Radii is null ? T.All(radius) : T.Load(Radii + lane));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Store<T>(nint lane, Ball<T> ball)
        where T : struct, IVector<T>
    {
        ball.Value.Store(Values + lane);
        ball.Radius.Store(Radii + lane);
    }
}
