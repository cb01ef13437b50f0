using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;
using CompiledShapley.Data;
using static CompiledShapley.Circuits.OrderStatisticKernels;

namespace CompiledShapley.Circuits;

/// <summary>
/// The numbers around an order statistic's rank, sorted in each lane. A flip adds or removes a few terms and moves the rank
/// by a little, so the new result is nearly always among these, and the other terms need not be read.
/// </summary>
/// <param name="gate">The order statistic.</param>
/// <param name="pairs">How many pairs of operands it has.</param>
/// <param name="lanes">How many lanes a block has at most.</param>
internal sealed unsafe class RankWindow(int gate, int pairs, int lanes)
{
    private const int MaxWidth = 32;

    // A flip that changes more terms than this computes the gate anew.
    private const int MaxChangedTerms = 256;

    private readonly int width = Math.Min(MaxWidth, pairs);
    private readonly long[] keys = new long[Math.Min(MaxWidth, pairs) * lanes];
    private readonly WindowExtent[] extents = new WindowExtent[lanes];
    private readonly bool[] isChanged = new bool[pairs];

    // Where each changed term starts among the gate's operands.
    private readonly List<int> changed = [];

    /// <summary>Sorts the terms of a new block.</summary>
    public void Prepare(in LaneBlock block)
    {
        var operands = block.Tape.OperandsOf(block.Tape.Gates[gate]);
        var rank = block.Number(operands[1]);
        var sorted = ArrayPool<long>.Shared.Rent(pairs);
        for (var lane = 0; lane < block.Count; lane++)
        {
            var (total, radius) = SortLane(block, operands[2..], lane, sorted);
            var length = Math.Min(width, total);
            var before = (int)Math.Clamp((long)rank.Value(lane) - (width / 2), 0, total - length);
            sorted.AsSpan(before, length).CopyTo(keys.AsSpan(lane * width));
            extents[lane] = new(before, length, total, radius);
        }

        ArrayPool<long>.Shared.Return(sorted);
    }

    /// <summary>Notes that the operand at a position has changed.</summary>
    public void NoteChange(int position)
    {
        var pair = position / 2;
        if (pair > 0 && !isChanged[pair])
        {
            isChanged[pair] = true;
            changed.Add(2 * pair);
        }
    }

    /// <summary>Writes the gate's flipped copy from the noted changes, and returns the lanes that they reach.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ulong Update<T>(in LaneBlock block)
        where T : struct, IVector<T>
    {
        var operands = block.Tape.OperandsOf(block.Tape.Gates[gate]);
        var reached = block.ChangedLanes(operands[1]);
        foreach (var term in changed)
        {
            reached |= ReachedLanes(block, operands[term], operands[term + 1]);
            isChanged[term / 2] = false;
        }

        if (reached != 0 && !(changed.Count <= MaxChangedTerms && TryPatch(block, operands, reached)))
        {
            Compute<T>(block, operands, block.Number(gate, flipped: true));
        }

        changed.Clear();
        return reached;
    }

    private static ulong ReachedLanes(in LaneBlock block, int condition, int number) =>
        block.ChangedLanes(condition) | (*block.Bits(condition) & block.ChangedLanes(number));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryPatch(in LaneBlock block, ReadOnlySpan<int> operands, ulong reached)
    {
        var drawn = block.Number(gate, flipped: false);
        var flipped = block.Number(gate, flipped: true);

        // Radii follow their values.
        var doubles = block.Lanes * (drawn.Radii is null ? 1 : 2);
        new Span<double>(drawn.Values, doubles).CopyTo(new(flipped.Values, doubles));

        var rank = block.Number(operands[1]);
        Span<long> buffer = stackalloc long[width + changed.Count];
        for (; reached != 0; reached &= reached - 1)
        {
            var lane = BitOperations.TrailingZeroCount(reached);
            var window = new PatchedWindow(keys.AsSpan(lane * width), extents[lane], buffer);
            var radius = extents[lane].Radius;
            foreach (var term in changed)
            {
                var (condition, number) = (operands[term], operands[term + 1]);
                var isPresent = block.Holds(condition, lane);
                var wasPresent = isPresent != (((block.ChangedLanes(condition) >> lane) & 1) != 0);
                if (isPresent)
                {
                    window.Add(SortKeys.Of(block.Number(number).Value(lane)));
                    radius = Math.Max(radius, block.Number(number).Radius(lane));
                }

                if (wasPresent && !window.TryRemove(SortKeys.Of(block.Number(number, flipped: false).Value(lane))))
                {
                    return false;
                }
            }

            if (window.At(rank.Value(lane)) is not { } value)
            {
                return false;
            }

            Store(flipped, lane, value, radius, rank);
        }

        return true;
    }

    /// <summary>How many of a lane's numbers come before its window, are in it, and there are in all; and their largest radius.</summary>
    private readonly record struct WindowExtent(int Before, int Length, int Total, double Radius);

    /// <summary>A copy of one lane's window, as numbers come and go. Those outside it are only counted.</summary>
    private ref struct PatchedWindow
    {
        private readonly Span<long> keys;
        private readonly long least;
        private readonly long greatest;
        private int before;
        private int length;
        private int total;

        public PatchedWindow(ReadOnlySpan<long> drawn, WindowExtent extent, Span<long> buffer)
        {
            (before, length, total, _) = extent;
            keys = buffer;
            drawn[..length].CopyTo(keys);
            least = before == 0 ? long.MinValue : drawn[0];
            greatest = before + length == total ? long.MaxValue : drawn[length - 1];
        }

        public void Add(long key)
        {
            total++;
            if (key < least)
            {
                before++;
            }
            else if (key <= greatest)
            {
                var place = length++;
                for (; place > 0 && keys[place - 1] > key; place--)
                {
                    keys[place] = keys[place - 1];
                }

                keys[place] = key;
            }
        }

        /// <summary>False if the number ties with the window's edge, and the window has no such number left.</summary>
        public bool TryRemove(long key)
        {
            total--;
            if (key < least || key > greatest)
            {
                before -= key < least ? 1 : 0;
                return true;
            }

            var place = keys[..length].IndexOf(key);
            if (place >= 0)
            {
                keys[(place + 1)..length--].CopyTo(keys[place..]);
            }

            return place >= 0;
        }

        /// <summary>The order statistic, or null if it lies outside the window.</summary>
        public readonly double? At(double rank) =>
            !(rank >= 1 && rank <= total) ? 0
            : rank > before && rank <= before + length ? SortKeys.NumberOf(keys[(int)rank - 1 - before])
            : null;
    }
}
