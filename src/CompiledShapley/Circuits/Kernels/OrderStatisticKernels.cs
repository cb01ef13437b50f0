using System.Buffers;
using System.Runtime.CompilerServices;
using CompiledShapley.Data;

namespace CompiledShapley.Circuits;

/// <summary>
/// <see cref="NodeKind.OrderStatistic"/> across the lanes of a block. If no term moves by more than some distance, neither
/// does the r-th least of them: so the result's radius is the largest of the terms' radii.
/// </summary>
internal static unsafe class OrderStatisticKernels
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Compute<T>(in LaneBlock block, ReadOnlySpan<int> operands, Operand results)
        where T : struct, IVector<T>
    {
        var rank = block.Number(operands[1]);
        var terms = operands[2..];
        if (results.Radii is null && AreSortedConstants(block.Tape, terms))
        {
            CountUp<T>(block, rank, terms, results.Values);
            return;
        }

        var keys = ArrayPool<long>.Shared.Rent(terms.Length / 2);
        for (var lane = 0; lane < block.Count; lane++)
        {
            var (count, radius) = SortLane(block, terms, lane, keys);
            var wanted = rank.Value(lane);
            Store(
                results,
                lane,
                wanted >= 1 && wanted <= count ? SortKeys.NumberOf(keys[(int)wanted - 1]) : 0,
                radius,
                rank
            );
        }

        ArrayPool<long>.Shared.Return(keys);
    }

    /// <summary>Writes the sort keys of the numbers that count in a lane, in order.</summary>
    /// <returns>How many there are, and the largest of their radii.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static (int Count, double Radius) SortLane(
        in LaneBlock block,
        ReadOnlySpan<int> terms,
        int lane,
        Span<long> keys
    )
    {
        var count = 0;
        var radius = 0.0;
        var isSorted = true;
        for (var i = 0; i < terms.Length; i += 2)
        {
            if (block.Holds(terms[i], lane))
            {
                var term = block.Number(terms[i + 1]);
                keys[count] = SortKeys.Of(term.Value(lane));
                radius = Math.Max(radius, term.Radius(lane));
                isSorted &= count == 0 || keys[count - 1] <= keys[count];
                count++;
            }
        }

        if (!isSorted)
        {
            keys[..count].Sort();
        }

        return (count, radius);
    }

    /// <summary>Writes one lane's result. Nothing is known of it where the rank is in doubt.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Store(Operand results, int lane, double value, double radius, Operand rank)
    {
        results.Values[lane] = value;
        if (results.Radii is not null)
        {
            results.Radii[lane] = rank.Radius(lane) == 0 ? radius : double.PositiveInfinity;
        }
    }

    // The bits of negative doubles sort in reverse.
    private static bool AreSortedConstants(Tape tape, ReadOnlySpan<int> terms)
    {
        for (var i = 1; i < terms.Length; i += 2)
        {
            if (
                terms[i] >= 0
                || (i > 1 && SortKeys.Of(tape.Constants[~terms[i - 2]]) > SortKeys.Of(tape.Constants[~terms[i]]))
            )
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Where the terms are in order already, each lane counts those that are present until it reaches its rank.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void CountUp<T>(in LaneBlock block, Operand rank, ReadOnlySpan<int> terms, double* results)
        where T : struct, IVector<T>
    {
        for (nint lane = 0; lane < block.Lanes; lane += T.Count)
        {
            var wanted = rank.Load<T>(lane);
            T count = default;
            T result = default;
            for (var i = 0; i < terms.Length; i += 2)
            {
                var present = block.Bits(terms[i])[lane >> 6] >> (int)lane;
                count = T.AddWhere(present, count, T.All(1));
                var isWanted = T.Mask(present) & T.Equal(count, wanted);
                result = T.Select(isWanted, T.All(block.Tape.Constants[~terms[i + 1]]), result);
            }

            result.Store(results + lane);
        }
    }
}
