using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using CompiledShapley.Circuits;
using CompiledShapley.Sampling.Drawing;

namespace CompiledShapley.Sampling.Statistics;

/// <summary>Adds up the marginal contributions of one chunk of a pass.</summary>
/// <param name="scale">Multiplies every contribution, to keep fourth powers within the range of a double.</param>
internal sealed class MarginalAccumulator(double scale) : MarginalSink
{
    /// <summary>How many replicates a chunk gives each player: one for each pair of a tile.</summary>
    public const int ReplicateCount = Lanes.PerTile / Lanes.PerPair;

    private SampleMoments[] moments = [];
    private float[] replicates = [];
    private double[] sliceSquares = [];
    private double[] weights = [];
    private TargetSlots slots;

    public ReadOnlySpan<SampleMoments> Players => moments.AsSpan(0, slots.Count);

    /// <summary>For each stratum, the squared differences between the two samples of its slices, over all players.</summary>
    public double[] Squares { get; private set; } = [];

    /// <summary>For each stratum, how many slices went into <see cref="Squares"/>.</summary>
    public int[] Slices { get; private set; } = [];

    public Span<float> ReplicatesOf(int slot) => replicates.AsSpan(slot * ReplicateCount, ReplicateCount);

    public void Reset(TargetSlots targets, int strata)
    {
        slots = targets;
        var count = targets.Count;
        if (moments.Length < count)
        {
            (moments, replicates) = (new SampleMoments[count], new float[count * ReplicateCount]);
        }

        Array.Clear(replicates, 0, count * ReplicateCount);
        (Squares, Slices) = Squares.Length < strata ? (new double[strata], new int[strata]) : (Squares, Slices);
        Array.Clear(moments, 0, count);
        Array.Clear(Squares, 0, strata);
        Array.Clear(Slices, 0, strata);
    }

    public void BeginBatch(Lanes lanes)
    {
        weights = lanes.Weights;
        sliceSquares = sliceSquares.Length < lanes.Strata.Length ? new double[lanes.Strata.Length] : sliceSquares;
        Array.Clear(sliceSquares);
    }

    /// <summary>Takes whole pairs of groups.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Add(int player, int first, ReadOnlySpan<double> marginals)
    {
        var slot = slots.Of(player);
        if ((uint)slot >= (uint)slots.Count)
        {
            return;
        }

        var groups = MemoryMarshal.Cast<double, Vector512<double>>(marginals);
        var groupWeights = MemoryMarshal.Cast<double, Vector512<double>>(weights.AsSpan(first, marginals.Length));
        var squares = MemoryMarshal.Cast<double, Vector512<double>>(
            sliceSquares.AsSpan(first / 2, marginals.Length / 2)
        );
        var (sum, variance, fourth) = (Vector512<double>.Zero, 0.0, 0.0);
        var largest = Vector512<double>.Zero;
        var ownReplicates = ReplicatesOf(slot);
        for (var group = 0; group < groups.Length; group += 2)
        {
            var (a, b) = (groups[group] * scale, groups[group + 1] * scale);
            squares[group / 2] += (a - b) * (a - b);
            largest = Vector512.MaxNative(largest, Vector512.Abs(a - b));
            (a, b) = (a * groupWeights[group], b * groupWeights[group + 1]);
            sum += a + b;
            var difference = Total(a - b);
            ownReplicates[((first / Lanes.PerPair) + (group / 2)) % ReplicateCount] += (float)difference;
            variance += difference * difference;
            fourth += difference * difference * difference * difference;
        }

        ref var own = ref moments[slot];
        own.Sum += Total(sum);
        own.Variance += variance;
        own.Fourth += fourth;
        own.LargestDifference = Math.Max(own.LargestDifference, Largest(largest));
    }

    /// <summary>Credits the batch's differences to their strata.</summary>
    public void CountStrata(Lanes lanes)
    {
        var strata = lanes.Strata.AsSpan(0, lanes.Batch.Count / 2);
        for (var slice = 0; slice < strata.Length; )
        {
            var (stratum, start, sum) = (strata[slice], slice, 0.0);
            for (; slice < strata.Length && strata[slice] == stratum; slice++)
            {
                sum += sliceSquares[slice];
            }

            if (stratum >= 0)
            {
                Squares[stratum] += sum;
                Slices[stratum] += slice - start;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Largest(Vector512<double> values)
    {
        var four = Vector256.MaxNative(values.GetLower(), values.GetUpper());
        var two = Vector128.MaxNative(four.GetLower(), four.GetUpper());
        return double.MaxNative(two[0], two[1]);
    }

    /// <summary>In a fixed order, so that the rounding is the same on every processor.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Total(Vector512<double> values)
    {
        var four = values.GetLower() + values.GetUpper();
        var two = four.GetLower() + four.GetUpper();
        return two[0] + two[1];
    }
}
