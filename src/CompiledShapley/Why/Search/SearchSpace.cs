using System.Buffers;
using System.Runtime.InteropServices;
using CompiledShapley.Why.Model;

namespace CompiledShapley.Why.Search;

/// <summary>The condition that a cell lies in some neighbouring slots of one axis.</summary>
internal readonly record struct SlotRange(int Axis, int First, int Last);

/// <summary>A conjunction of conditions on different axes, with the sums of its cells that no earlier find has taken.</summary>
/// <param name="Ranges">The conditions, by axis.</param>
/// <param name="Sums">The sums.</param>
/// <param name="Overlaps">Whether it holds taken cells too, so that only a narrower one can be a driver.</param>
internal sealed record Conjunction(SlotRange[] Ranges, FactSums Sums, bool Overlaps)
{
    public static SlotRange[] With(IEnumerable<SlotRange> ranges, SlotRange added) =>
        [.. ranges.Where(range => range.Axis != added.Axis).Append(added).OrderBy(range => range.Axis)];
}

/// <summary>Is told of one way to narrow a conjunction.</summary>
internal delegate void NarrowingVisitor(SlotRange range, in FactSums sums, bool overlaps);

/// <summary>The cells that are searched, and the conjunctions over them.</summary>
internal sealed class SearchSpace
{
    public const int MaxConditions = 3;

    // How seldom noise alone should give a driver. Overlapping conjunctions make it rarer still.
    private const double FalseAlarmRate = 0.03;

    private readonly CellTable table;
    private readonly bool[] taken;

    public SearchSpace(CellTable table, IReadOnlyList<Axis> axes)
    {
        (this.table, Axes, taken) = (table, axes, new bool[table.Count]);
        Everything = [.. Enumerable.Range(0, table.Count)];
        Whole = Of([]).Sums;
    }

    public IReadOnlyList<Axis> Axes { get; }

    public int[] Everything { get; }

    /// <summary>The sums of the cells that are not taken.</summary>
    public FactSums Whole { get; private set; }

    public ReadOnlySpan<FactSums> Sums => CollectionsMarshal.AsSpan(table.Sums);

    public bool IsTaken(int cell) => taken[cell];

    public int[] CellsOf(IEnumerable<SlotRange> ranges) => ranges.Aggregate(Everything, (cells, range) =>
        {
            // Without a branch, which the processor could not predict.
            var (slotOf, kept, count) = (Axes[range.Axis].SlotOf, ArrayPool<int>.Shared.Rent(cells.Length + 1), 0);
            foreach (var cell in cells)
            {
                kept[count] = cell;
                count += (uint)(slotOf[cell] - range.First) <= (uint)(range.Last - range.First) ? 1 : 0;
            }

            var inside = kept[..count];
            ArrayPool<int>.Shared.Return(kept);
            return inside;
        });

    public Conjunction Of(SlotRange[] ranges)
    {
        var (sums, overlaps) = (default(FactSums), false);
        foreach (var cell in CellsOf(ranges))
        {
            overlaps |= taken[cell];
            FactSums.Add(ref sums, Sums[cell], taken[cell] ? 0 : 1);
        }

        return new Conjunction(ranges, sums, overlaps);
    }

    /// <summary>Leaves a find's cells out of all further searching.</summary>
    public void Take(Conjunction found)
    {
        Array.ForEach(CellsOf(found.Ranges), cell => taken[cell] = true);
        Whole = Of([]).Sums;
    }

    public Segment SegmentOf(Conjunction found) =>
        new([.. found.Ranges.Select(range => Axes[range.Axis].Condition(range.First, range.Last))]);

    /// <summary>Visits every slot of an axis that some of the cells lie in, and every range of them. Returns the work, in additions.</summary>
    public long Narrow(int[] cells, int axis, NarrowingVisitor visit)
    {
        const int VisitCost = 30;
        var (slotOf, ordered) = (Axes[axis].SlotOf, Axes[axis].OrderedSlots);
        var (slots, blocked) = (new FactSums[Axes[axis].Slots], new bool[Axes[axis].Slots]);
        var all = Sums;
        foreach (var cell in cells)
        {
            if (taken[cell])
            {
                blocked[slotOf[cell]] = true;
            }
            else
            {
                FactSums.Add(ref slots[slotOf[cell]], all[cell], 1);
            }
        }

        var visits = 0L;
        for (var first = 0; first < slots.Length; first++)
        {
            var (sums, overlaps) = (default(FactSums), false);
            for (var last = first; last == first || last < ordered; last++)
            {
                FactSums.Add(ref sums, slots[last], 1);
                overlaps |= blocked[last];

                // A range that ends in an empty slot repeats a shorter one, but at the axis's end it is the simpler of the two.
                var isRange = first < last;
                var startsWell = slots[first].Rows > 0 || (isRange && first == 0);
                var endsWell = slots[last].Rows > 0 || (isRange && last == ordered - 1);
                if (startsWell && endsWell && sums.Rows > 0 && !(isRange && first == 0 && last == ordered - 1))
                {
                    visit(new SlotRange(axis, first, last), sums, overlaps);
                    visits++;
                }
            }
        }

        return cells.Length + slots.Length + (VisitCost * visits);
    }

    /// <summary>The logarithm of the number of conditions that are as simple as this one.</summary>
    public double Complexity(SlotRange range)
    {
        var axis = Axes[range.Axis];
        var isOpen = range.First == 0 || range.Last == axis.OrderedSlots - 1;
        var choices =
            range.First == range.Last ? axis.Slots
            : isOpen ? 3 * axis.Slots
            : axis.Slots * axis.Slots;
        return Math.Log(Axes.Count * (double)choices);
    }

    /// <summary>The z that noise seldom reaches in any of the conjunctions that are as simple as this one.</summary>
    public double Threshold(SlotRange[] ranges)
    {
        var orders = ranges.Length == MaxConditions ? 6 : ranges.Length;
        return ThresholdOf(ranges.Sum(Complexity) - Math.Log(orders) + Math.Log(MaxConditions));
    }

    /// <summary>Inverts the normal distribution's tail, exp(−z²/2) / (z·√(π/2)), for the logarithm of a number of tests.</summary>
    public static double ThresholdOf(double logOfTests)
    {
        var surprise = logOfTests - Math.Log(FalseAlarmRate);
        return Math.Sqrt((2 * surprise) - Math.Log(Math.PI * surprise));
    }
}
