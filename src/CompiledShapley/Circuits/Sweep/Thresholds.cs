using System.Numerics;
using System.Runtime.CompilerServices;

namespace CompiledShapley.Circuits;

/// <summary>
/// The numbers that one pivot, such as a global average, is compared with, sorted in each lane. When the pivot moves,
/// only the comparisons whose threshold it passes can change.
/// </summary>
internal sealed class Thresholds(int pivot, List<(int Comparison, int Threshold)> watches, int lanes)
{
    private readonly (int Comparison, int Threshold)[] watches = [.. watches];
    private readonly ulong[] noticed = new ulong[watches.Count];
    private readonly double[] keys = new double[watches.Count];

    // For each lane, the positions of the watches that matter there, by threshold.
    private readonly int[] order = new int[watches.Count * lanes];

    // For each lane, how many thresholds matter, how many lie below the pivot, their largest radius, and the nearest on each side.
    private readonly int[] counts = new int[lanes];
    private readonly int[] countsBelow = new int[lanes];
    private readonly double[] slacks = new double[lanes];
    private readonly double[] nextBelow = new double[lanes];
    private readonly double[] nextAbove = new double[lanes];

    /// <summary>Sorts the thresholds for a new block.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Prepare(in LaneBlock block, SweepPlan plan)
    {
        for (var i = 0; i < watches.Length; i++)
        {
            noticed[i] = 0;
            foreach (var use in plan.Uses(watches[i].Comparison))
            {
                noticed[i] |= Propagation.OpenLanes(block, plan, use.Gate);
            }
        }

        var center = block.Number(pivot);
        for (var lane = 0; lane < block.Count; lane++)
        {
            var sorted = order.AsSpan(lane * watches.Length, watches.Length);
            var (count, below, slack) = (0, 0, 0.0);
            for (var i = 0; i < watches.Length; i++)
            {
                if (((noticed[i] >> lane) & 1) != 0)
                {
                    var threshold = block.Number(watches[i].Threshold);
                    (keys[count], sorted[count]) = (threshold.Value(lane), i);
                    slack = Math.Max(slack, double.IsNaN(keys[count]) ? double.NaN : threshold.Radius(lane));
                    below += keys[count++] < center.Value(lane) ? 1 : 0;
                }
            }

            keys.AsSpan(0, count).Sort(sorted[..count]);
            (counts[lane], countsBelow[lane], slacks[lane]) = (count, below, slack);
            nextBelow[lane] = below > 0 ? keys[below - 1] : double.NegativeInfinity;
            nextAbove[lane] = below < count ? keys[below] : double.PositiveInfinity;
        }
    }

    /// <summary>Wakes the comparisons that the pivot's move in some lanes may have changed. A threshold that moves wakes its own.</summary>
    /// <param name="block">The block, with the pivot moved.</param>
    /// <param name="moved">The lanes in which it has moved.</param>
    /// <param name="worklist">Gets the comparisons.</param>
    /// <param name="passed">Gets, for each of their gates, the lanes in which it may have changed.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Wake<T>(in LaneBlock block, ulong moved, Worklist worklist, ulong[] passed)
        where T : struct, IVector<T>
    {
        Operand before = block.Number(pivot, flipped: false),
            after = block.Number(pivot, flipped: true);
        for (moved &= ~QuietLanes<T>(block.Lanes, before, after); moved != 0; moved &= moved - 1)
        {
            var lane = BitOperations.TrailingZeroCount(moved);
            double from = before.Value(lane),
                to = after.Value(lane);

            // Each test fails on NaN, so that a number about which nothing is known wakes every comparison.
            var margin = 2 * (slacks[lane] + before.Radius(lane) + after.Radius(lane));
            double low = Math.Min(from, to) - margin,
                high = Math.Max(from, to) + margin;
            var sorted = order.AsSpan(lane * watches.Length, counts[lane]);
            var (first, end) = (countsBelow[lane], countsBelow[lane]);
            while (first > 0 && !(ThresholdOf(block, sorted[first - 1], lane) < low))
            {
                first--;
            }

            while (end < sorted.Length && !(ThresholdOf(block, sorted[end], lane) > high))
            {
                end++;
            }

            foreach (var watch in sorted[first..end])
            {
                passed[watches[watch].Comparison] |= 1UL << lane;
                worklist.Add(watches[watch].Comparison);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double ThresholdOf(in LaneBlock block, int watch, int lane) =>
        block.Number(watches[watch].Threshold, flipped: false).Value(lane);

    /// <summary>The lanes in which the pivot is certainly as it was, or certainly between the same two thresholds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private unsafe ulong QuietLanes<T>(nint count, Operand before, Operand after)
        where T : struct, IVector<T>
    {
        ulong quiet = 0;
        fixed (
            double* slack = slacks,
                lower = nextBelow,
                upper = nextAbove
        )
        {
            for (nint lane = 0; lane < count; lane += T.Count)
            {
                Ball<T> from = before.LoadBall<T>(lane),
                    to = after.LoadBall<T>(lane);
                var margin = T.All(2) * (T.Load(slack + lane) + from.Radius + to.Radius);
                T least = T.Load(lower + lane) + margin,
                    most = T.Load(upper + lane) - margin;
                var isBetween =
                    T.Less(least, from.Value)
                    & T.Less(least, to.Value)
                    & T.Less(from.Value, most)
                    & T.Less(to.Value, most);
                quiet |= (isBetween | T.Equal(margin + T.Abs(to.Value - from.Value), default)).Bits << (int)lane;
            }
        }

        return quiet;
    }
}
