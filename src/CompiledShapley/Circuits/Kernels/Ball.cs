using System.Runtime.CompilerServices;

namespace CompiledShapley.Circuits;

/// <summary>The error terms of <see cref="NumberForm.Approximate"/> numbers.</summary>
internal static class RoundingError
{
    /// <summary>2^−50, relative: several roundings of a double, and PostgreSQL's rounding of a quotient.</summary>
    public const double Relative = 1.0 / (1L << 50);

    /// <summary>Covers underflow, and keeps an inexact number's radius above 0.</summary>
    public const double Absolute = 1e-290;

    /// <summary>Covers the roundings in computing a radius itself.</summary>
    public const double Growth = 1 + (16 * Relative);

    /// <summary>The radius of a value that was rounded once.</summary>
    public static double Of(double value) => (Math.Abs(value) * Relative) + Absolute;
}

/// <summary>
/// Ball arithmetic in a vector's lanes: a double, and a radius around it within which the true number lies. In each operation, <c>limit</c> is the magnitude below which exact operands give
/// an exact result: <see cref="Tape.WholeLimit"/> for decimals, and infinity for floats, whose rounding is their meaning.
/// </summary>
/// <typeparam name="T">The vector type.</typeparam>
internal readonly struct Ball<T>(T value, T radius)
    where T : struct, IVector<T>
{
    public readonly T Value = value;
    public readonly T Radius = radius;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Ball<T> Select(T mask, Ball<T> then, Ball<T> otherwise) =>
        new(T.Select(mask, then.Value, otherwise.Value), T.Select(mask, then.Radius, otherwise.Radius));

    /// <summary>
    /// A sum, from the totals of its terms' values, radii and magnitudes. No partial sum is larger than the last of these, and
    /// each addition rounds by at most an eighth of <see cref="RoundingError.Relative"/>, both here and in a float's true sum.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Ball<T> Sum(Ball<T> totals, T magnitude, int terms, T limit)
    {
        var error = totals.Radius + ((magnitude + totals.Radius) * T.All(terms * RoundingError.Relative / 2));
        return new(totals.Value, Settle(magnitude, error, totals.Radius, limit).Radius);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Ball<T> Multiply(Ball<T> a, Ball<T> b, T limit)
    {
        T sizeA = T.Abs(a.Value) + a.Radius,
            sizeB = T.Abs(b.Value) + b.Radius;
        var error = (a.Radius * sizeB) + (b.Radius * sizeA);

        // The error alone may underflow to 0. An exact 0 makes any product exact.
        var hasZero = T.Equal(sizeA, default) | T.Equal(sizeB, default);
        return Settle(a.Value * b.Value, error, T.Select(hasZero, error, a.Radius + b.Radius), limit);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Ball<T> Divide(Ball<T> a, Ball<T> b, T limit, bool isFloat)
    {
        T quotient = a.Value / b.Value,
            size = T.Abs(b.Value),
            least = size - b.Radius;
        var error = T.Select(
            T.Less(b.Radius, least),
            (a.Radius + (T.Abs(quotient) * b.Radius)) / least,
            T.All(double.PositiveInfinity)
        );

        // Below the limit, a quotient of integers is an integer in doubles only if nothing remains.
        var doubt = a.Radius + b.Radius + (isFloat ? default : T.Abs(quotient - T.Floor(quotient)));
        var result = Settle(
            quotient,
            error,
            T.Select(T.Equal(T.Abs(a.Value) + a.Radius, default), error, doubt),
            limit
        );
        return Select(T.Equal(size + b.Radius, default), default, result);
    }

    /// <summary>A root is a float, so that of an exact number is exact. Otherwise |√(x ± r) − √x| is at most r/√x, for r below x.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Ball<T> Sqrt(Ball<T> a)
    {
        // Adding 0 turns −0 into 0, as a Datum does.
        var root = T.Sqrt(a.Value + default(T));
        var infinity = T.All(double.PositiveInfinity);
        var error = T.Select(T.Less(a.Radius + a.Radius, a.Value), a.Radius / root, infinity);
        var radius = Settle(root, error, a.Radius, infinity).Radius;
        return new(root, T.Select(T.Equal(a.Radius, default), default, radius));
    }

    /// <summary>A float cut to 15 significant digits, which leaves a short integer as it is.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Ball<T> ToExact(Ball<T> a)
    {
        var size = T.Abs(a.Value);
        var isShortInteger = T.Equal(T.Floor(size), size) & T.Less(size, T.All(1e15));
        var radius = ((a.Radius + (size * T.All(1e-14))) * T.All(2)) + T.All(RoundingError.Absolute);
        return new(a.Value + default(T), T.Select(T.Equal(a.Radius, default) & isShortInteger, default, radius));
    }

    /// <summary>An operand widens the result only as far as it reaches past the greater value.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Ball<T> Max(Ball<T> a, Ball<T> b)
    {
        var value = T.Max(a.Value, b.Value);
        return new(value, T.Max(a.Radius - (value - a.Value), b.Radius - (value - b.Value)));
    }

    /// <summary>A result with the error that its operands carry in and its own rounding; exact where <paramref name="doubt"/> is 0 and it is below the limit.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Ball<T> Settle(T value, T error, T doubt, T limit)
    {
        var size = T.Abs(value);
        var radius =
            (error * T.All(RoundingError.Growth))
            + (size * T.All(RoundingError.Relative))
            + T.All(RoundingError.Absolute);
        return new(value, T.Select(T.Equal(doubt, default) & T.Less(size, limit), default, radius));
    }
}
