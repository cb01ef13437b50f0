using CompiledShapley.Why.Model;

namespace CompiledShapley.Why.Search;

/// <summary>A way to split a segment: the leading parts of one dimension.</summary>
/// <param name="Dimension">The dimension's name.</param>
/// <param name="Parts">The parts, each the segment with one more condition.</param>
/// <param name="ValueCount">How many values or bins the dimension has in the segment.</param>
/// <param name="AreRanges">Whether the parts are ranges, which cover the dimension in their order.</param>
internal sealed record ProposedSplit(string Dimension, List<Segment> Parts, int ValueCount, bool AreRanges);

/// <summary>Chooses the dimensions to split a segment by, and their parts.</summary>
internal sealed class BreakdownFinder(CellTable table, IReadOnlyList<Axis> axes, Contrast contrast, bool isQuotient)
{
    // With the others and the outside, few enough players to enumerate.
    private const int MaxParts = 8;

    /// <summary>The dimensions that vary within a segment, first those whose parts differ most for their number.</summary>
    public IEnumerable<ProposedSplit> Splits(Segment segment)
    {
        var groups = table.GroupsOf([segment]);
        var cells = Array.FindAll([.. Enumerable.Range(0, table.Count)], cell => groups[cell] == 0);
        var whole = cells.Aggregate(default(FactSums), (sum, cell) => sum + table.Sums[cell]);
        return from axis in axes
            let slots = Slots(axis, cells)
            where slots.Count > 1
            let spread = slots.Sum(slot => Math.Pow(contrast.Of(slot.Sums, whole).Z, 2)) / (slots.Count - 1)
            orderby slots.Count <= MaxParts || axis.OrderedSlots > 0 descending, spread descending, axis.OrderedSlots
            select Split(segment, axis, slots, whole);
    }

    private List<(int Slot, FactSums Sums)> Slots(Axis axis, int[] cells)
    {
        var sums = new FactSums[axis.Slots];
        foreach (var cell in cells)
        {
            sums[axis.SlotOf[cell]] += table.Sums[cell];
        }

        return [.. sums.Select((own, slot) => (slot, own)).Where(entry => entry.own.Rows > 0)];
    }

    private ProposedSplit Split(Segment segment, Axis axis, List<(int Slot, FactSums Sums)> slots, FactSums whole)
    {
        var ordered = slots.ConvertAll(entry => entry.Slot).FindAll(slot => slot < axis.OrderedSlots);
        if (ordered.Count > 1 && (axis.IsBinned || ordered.Count > MaxParts))
        {
            var starts = ordered
                .Chunk((ordered.Count + MaxParts - 1) / MaxParts)
                .Select(chunk => chunk[0])
                .Append(ordered[^1] + 1)
                .ToList();
            var ranges = starts.Zip(starts.Skip(1), (first, next) => segment.And(axis.Condition(first, next - 1)));
            return new ProposedSplit(axis.Name, [.. ranges], slots.Count, AreRanges: true);
        }

        var rate = isQuotient && whole.Earlier.C != 0 ? whole.Earlier.Quotient : 0;
        double Pull(FactSums sums) =>
            Math.Abs(sums.Later.A - sums.Earlier.A - (rate * (sums.Later.C - sums.Earlier.C)));
        var leading = slots.OrderByDescending(entry => Pull(entry.Sums)).Take(MaxParts);
        return new ProposedSplit(
            axis.Name,
            [.. leading.Select(entry => segment.And(axis.Condition(entry.Slot, entry.Slot)))],
            slots.Count,
            AreRanges: false
        );
    }
}
