using System.Runtime.CompilerServices;

namespace CompiledShapley.Circuits;

/// <summary>Sums, minima and maxima across the lanes of a block. A term counts through a mask, so a NaN outside it does no harm.</summary>
/// <typeparam name="T">The vector type.</typeparam>
internal static unsafe class AggregateKernels<T>
    where T : struct, IVector<T>
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Sum(in LaneBlock block, ReadOnlySpan<int> terms, double* sums)
    {
        // Four vectors stay in registers while the terms go by.
        nint lane = 0,
            lanes = block.Lanes;
        for (; lane + (4 * T.Count) <= lanes; lane += 4 * T.Count)
        {
            T a = default,
                b = default,
                c = default,
                d = default;
            for (var i = 0; i < terms.Length - 1; i += 2)
            {
                var guard = block.Bits(terms[i])[lane >> 6] >> (int)lane;
                T w,
                    x,
                    y,
                    z;
                if (terms[i + 1] is var number and < 0)
                {
                    w = x = y = z = T.All(block.Tape.Constants[~number]);
                }
                else
                {
                    var values = block.Number(terms[i + 1]).Values + lane;
                    (w, x, y, z) = (
                        T.Load(values),
                        T.Load(values + T.Count),
                        T.Load(values + (2 * T.Count)),
                        T.Load(values + (3 * T.Count))
                    );
                }

                a = T.AddWhere(guard, a, w);
                b = T.AddWhere(guard >> T.Count, b, x);
                c = T.AddWhere(guard >> (2 * T.Count), c, y);
                d = T.AddWhere(guard >> (3 * T.Count), d, z);
            }

            a.Store(sums + lane);
            b.Store(sums + lane + T.Count);
            c.Store(sums + lane + (2 * T.Count));
            d.Store(sums + lane + (3 * T.Count));
        }

        for (; lane < lanes; lane += T.Count)
        {
            T sum = default;
            for (var i = 0; i < terms.Length - 1; i += 2)
            {
                sum = T.AddWhere(
                    block.Bits(terms[i])[lane >> 6] >> (int)lane,
                    sum,
                    block.Number(terms[i + 1]).Load<T>(lane)
                );
            }

            sum.Store(sums + lane);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void ApproximateSum(in LaneBlock block, ReadOnlySpan<int> terms, Operand sums, double limit)
    {
        if (terms is [var guard, var number])
        {
            Guarded(block.Lanes, block.Bits(guard), block.Number(number), sums);
        }
        else
        {
            SumOfMany(block, terms, sums, limit);
        }
    }

    /// <summary>NaN is the greatest number.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Extreme(in LaneBlock block, ReadOnlySpan<int> terms, double* results, bool isMax)
    {
        nint lanes = block.Lanes;
        Fill(results, lanes, isMax ? double.NegativeInfinity : double.NaN);
        for (var i = 0; i < terms.Length - 1; i += 2)
        {
            var guard = block.Bits(terms[i]);
            var term = block.Number(terms[i + 1]);
            for (nint lane = 0; lane < lanes; lane += T.Count)
            {
                T best = T.Load(results + lane),
                    value = term.Load<T>(lane);
                T.Select(Guard(guard, lane), isMax ? T.Max(best, value) : T.MinNumber(best, value), best)
                    .Store(results + lane);
            }
        }

        FinishExtreme(block, terms, results, 1);
    }

    /// <summary>A minimum is the negated maximum of the negated terms.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void ApproximateExtreme(in LaneBlock block, ReadOnlySpan<int> terms, Operand results, bool isMax)
    {
        nint lanes = block.Lanes;
        var sign = isMax ? 1.0 : -1.0;
        Fill(results.Values, lanes, double.NegativeInfinity);
        Fill(results.Radii, lanes, 0);
        for (var i = 0; i < terms.Length - 1; i += 2)
        {
            var guard = block.Bits(terms[i]);
            var term = block.Number(terms[i + 1]);
            for (nint lane = 0; lane < lanes; lane += T.Count)
            {
                Ball<T> best = new(T.Load(results.Values + lane), T.Load(results.Radii + lane)),
                    next = term.LoadBall<T>(lane);
                results.Store(
                    lane,
                    Ball<T>.Select(
                        Guard(guard, lane),
                        Ball<T>.Max(best, new(next.Value * T.All(sign), next.Radius)),
                        best
                    )
                );
            }
        }

        FinishExtreme(block, terms, results.Values, sign);
    }

    /// <summary>Updates a whole sum of one word's lanes: one number enters it in some lanes, and one leaves it in some.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Exchange(
        nint lanes,
        double* before,
        double* after,
        Operand entering,
        ulong enters,
        Operand leaving,
        ulong leaves
    )
    {
        for (nint lane = 0; lane < lanes; lane += T.Count, enters >>= T.Count, leaves >>= T.Count)
        {
            var rest = T.AddWhere(leaves, T.Load(before + lane), default(T) - leaving.Load<T>(lane));
            T.AddWhere(enters, rest, entering.Load<T>(lane)).Store(after + lane);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Guard(ulong* bits, nint lane) => T.Mask(bits[lane >> 6] >> (int)lane);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Fill(double* values, nint lanes, double value)
    {
        for (nint lane = 0; lane < lanes; lane += T.Count)
        {
            T.All(value).Store(values + lane);
        }
    }

    // Lanes without any term get 0.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void FinishExtreme(in LaneBlock block, ReadOnlySpan<int> terms, double* results, double sign)
    {
        for (var word = 0; word < block.Words; word++)
        {
            ulong any = 0;
            for (var i = 0; i < terms.Length; i += 2)
            {
                any |= block.Bits(terms[i])[word];
            }

            for (
                nint lane = 64 * word, end = Math.Min(block.Lanes, lane + 64);
                lane < end;
                lane += T.Count, any >>= T.Count
            )
            {
                T.Select(T.Mask(any), T.Load(results + lane) * T.All(sign), default).Store(results + lane);
            }
        }
    }

    /// <summary>A sum of one term rounds nothing.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Guarded(nint lanes, ulong* guard, Operand term, Operand results)
    {
        for (nint lane = 0; lane < lanes; lane += T.Count)
        {
            var (counts, own) = (guard[lane >> 6] >> (int)lane, term.LoadBall<T>(lane));
            results.Store(
                lane,
                new Ball<T>(T.AddWhere(counts, default, own.Value), T.AddWhere(counts, default, own.Radius))
            );
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void SumOfMany(in LaneBlock block, ReadOnlySpan<int> terms, Operand sums, double limit)
    {
        nint lanes = block.Lanes;
        var magnitudes = stackalloc double[(int)lanes];
        Fill(magnitudes, lanes, 0);
        Fill(sums.Values, 2 * lanes, 0);
        for (var i = 0; i < terms.Length - 1; i += 2)
        {
            var guard = block.Bits(terms[i]);
            var term = block.Number(terms[i + 1]);
            for (nint lane = 0; lane < lanes; lane += T.Count)
            {
                var (counts, next) = (guard[lane >> 6] >> (int)lane, term.LoadBall<T>(lane));
                T.AddWhere(counts, T.Load(sums.Values + lane), next.Value).Store(sums.Values + lane);
                T.AddWhere(counts, T.Load(sums.Radii + lane), next.Radius).Store(sums.Radii + lane);
                T.AddWhere(counts, T.Load(magnitudes + lane), T.Abs(next.Value)).Store(magnitudes + lane);
            }
        }

        for (nint lane = 0; lane < lanes; lane += T.Count)
        {
            var totals = sums.LoadBall<T>(lane);
            sums.Store(lane, Ball<T>.Sum(totals, T.Load(magnitudes + lane), terms.Length / 2, T.All(limit)));
        }
    }
}
