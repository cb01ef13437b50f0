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
    private readonly Lane[] state = new Lane[lanes];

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
            state[lane] = new(
                count,
                below,
                slack,
                below > 0 ? keys[below - 1] : double.NegativeInfinity,
                below < count ? keys[below] : double.PositiveInfinity
            );
        }
    }

    /// <summary>Wakes the comparisons that the pivot's move in some lanes may have changed. A threshold that moves wakes its own.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Wake(in LaneBlock block, ulong moved, Worklist worklist)
    {
        Operand before = block.Number(pivot, flipped: false),
            after = block.Number(pivot, flipped: true);
        for (; moved != 0; moved &= moved - 1)
        {
            var lane = BitOperations.TrailingZeroCount(moved);
            ref readonly var at = ref state[lane];
            double from = before.Value(lane),
                to = after.Value(lane);
            var reach = (2 * (at.Slack + before.Radius(lane) + after.Radius(lane))) + Math.Abs(to - from);
            if (reach == 0 || (from - reach > at.NextBelow && from + reach < at.NextAbove))
            {
                continue;
            }

            // Each test fails on NaN, so that a number about which nothing is known wakes every comparison.
            var margin = 2 * (at.Slack + before.Radius(lane) + after.Radius(lane));
            double low = Math.Min(from, to) - margin,
                high = Math.Max(from, to) + margin;
            var sorted = order.AsSpan(lane * watches.Length, at.Count);
            for (
                var i = at.Below - 1;
                i >= 0 && !(block.Number(watches[sorted[i]].Threshold, flipped: false).Value(lane) < low);
                i--
            )
            {
                worklist.Add(watches[sorted[i]].Comparison);
            }

            for (
                var i = at.Below;
                i < sorted.Length && !(block.Number(watches[sorted[i]].Threshold, flipped: false).Value(lane) > high);
                i++
            )
            {
                worklist.Add(watches[sorted[i]].Comparison);
            }
        }
    }

    /// <summary>How many thresholds matter in a lane, how many lie below the pivot, their largest radius, and the nearest on each side.</summary>
    private readonly record struct Lane(int Count, int Below, double Slack, double NextBelow, double NextAbove);
}
