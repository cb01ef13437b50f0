using CompiledShapley.Why.Model;

namespace CompiledShapley.Why.Search;

/// <summary>
/// Lists the conjunctions that may stand out. It tries every single condition, and then narrows the most promising conjunctions by
/// every further one, as far as a fixed amount of work reaches. On small tables that is nearly all of them.
/// </summary>
internal sealed class BeamSearch(SearchSpace space, Contrast contrast, ParallelOptions parallel)
{
    private const long WorkPerLevel = 16_000_000;
    private const int MinWidth = 6;
    private const int MaxWidth = 300;

    // Kept for each conjunction and axis, by each of the two rankings. Neighbouring ranges are nearly the same, so one of them does.
    private const int KeptValues = 4;
    private const int KeptRanges = 1;

    public List<Conjunction> Run()
    {
        var (found, seen) = (new List<Conjunction>(), new HashSet<string>());
        List<Conjunction> beam = [new([], space.Whole, false)];
        for (var conditions = 1; conditions <= SearchSpace.MaxConditions; conditions++)
        {
            var (next, work) = (new List<Conjunction>(), 0L);
            foreach (var parent in beam.TakeWhile((_, i) => i < MinWidth || (i < MaxWidth && work < WorkPerLevel)))
            {
                work += (space.Everything.Length / 4) + Narrow(parent, next);
            }

            next.RemoveAll(child =>
                !seen.Add(string.Join(' ', child.Ranges.Select(range => (range.Axis, range.First, range.Last))))
            );
            found.AddRange(next.Where(child => !child.Overlaps));
            beam = Promising(next);
        }

        return found;
    }

    /// <summary>Narrows by each free axis, side by side. The children keep the axes' order, so threads do not change the result.</summary>
    private long Narrow(Conjunction parent, List<Conjunction> children)
    {
        var cells = space.CellsOf(parent.Ranges);
        int[] axes = [.. Enumerable.Range(0, space.Axes.Count).Except(parent.Ranges.Select(range => range.Axis))];
        var (found, work) = (Array.ConvertAll(axes, _ => new List<Conjunction>()), new long[axes.Length]);
        Parallel.For(0, axes.Length, parallel, i => work[i] = Narrow(parent, cells, axes[i], found[i]));
        children.AddRange(found.SelectMany(ofAxis => ofAxis));
        return work.Sum();
    }

    private long Narrow(Conjunction parent, int[] cells, int axis, List<Conjunction> children)
    {
        var whole = space.Whole;
        Leaders[] values = [new(KeptValues), new(KeptValues)];
        Leaders[] ranges = [new(KeptRanges), new(KeptRanges)];
        Leaders[] openRanges = [new(KeptRanges), new(KeptRanges)];
        var lastOrdered = space.Axes[axis].OrderedSlots - 1;
        var work = space.Narrow(cells, axis, (SlotRange range, in FactSums sums, bool overlaps) =>
        {
            if (sums.Rows < parent.Sums.Rows || (parent.Overlaps && !overlaps))
            {
                var (excess, z) = contrast.OfDriver(sums, whole);
                var leaders =
                    range.First == range.Last ? values
                    : range.First == 0 || range.Last == lastOrdered ? openRanges
                    : ranges;
                leaders[0].Offer(Math.Abs(z), range, sums, overlaps);
                leaders[1].Offer(Math.Abs(excess), range, sums, overlaps);
            }
        });
        children.AddRange(
            values
                .Concat(openRanges)
                .Concat(ranges)
                .SelectMany(leaders => leaders.Entries)
                .DistinctBy(entry => entry.Range)
                .Select(entry => new Conjunction(
                    Conjunction.With(parent.Ranges, entry.Range),
                    entry.Sums,
                    entry.Overlaps
                ))
        );
        return work;
    }

    /// <summary>By turns the one that is surest to stand out, given how many like it there are, and the one that stands out most.</summary>
    private List<Conjunction> Promising(List<Conjunction> candidates)
    {
        var scored = candidates.ConvertAll(candidate =>
            (Candidate: candidate, Departure: contrast.OfDriver(candidate.Sums, space.Whole))
        );
        var surest = scored.OrderByDescending(entry =>
            Math.Abs(entry.Departure.Z) - space.Threshold(entry.Candidate.Ranges)
        );
        var largest = scored.OrderByDescending(entry => Math.Abs(entry.Departure.Excess));
        return
        [
            .. surest
                .Zip(largest)
                .SelectMany(pair => (Conjunction[])[pair.First.Candidate, pair.Second.Candidate])
                .Distinct(),
        ];
    }

    /// <summary>The few best of what is offered.</summary>
    private sealed class Leaders(int capacity)
    {
        public List<(double Score, SlotRange Range, FactSums Sums, bool Overlaps)> Entries { get; } = [];

        public void Offer(double score, SlotRange range, in FactSums sums, bool overlaps)
        {
            var place = Entries.Count;
            while (place > 0 && Entries[place - 1].Score < score)
            {
                place--;
            }

            if (place < capacity)
            {
                Entries.Insert(place, (score, range, sums, overlaps));
                Entries.RemoveRange(Math.Min(capacity, Entries.Count), Math.Max(Entries.Count - capacity, 0));
            }
        }
    }
}
