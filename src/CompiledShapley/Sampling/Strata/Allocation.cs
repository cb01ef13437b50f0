namespace CompiledShapley.Sampling.Strata;

/// <summary>
/// Shares a round's samples among the strata: by probability, or after <see cref="Adapt"/> by Neyman's rule, probability
/// times standard deviation. Every stratum stays within some bin that is sampled, so the shares cannot bias an estimate.
/// </summary>
internal sealed class Allocation(StratumLine line)
{
    // When this many observations make up all the variance seen, they are followed half way.
    private const double HitsForHalfTrust = 6;

    // Neighbouring strata pool their differences until there are this many to judge a variance by. Tails are too steep for long pools.
    private readonly int leastSlices = line.HasTails ? 4 : 24;

    private readonly double[] squares = new double[line.Count];
    private readonly long[] slices = new long[line.Count];

    // Each stratum's share as a multiple of its prior share.
    private readonly double[] boosts = [.. Enumerable.Repeat(1.0, line.Count)];
    private double fourths;

    /// <summary>Takes note of the squared differences between the two samples of some slices in each stratum.</summary>
    public void Observe(ReadOnlySpan<double> squaredDifferences, ReadOnlySpan<int> sliceCounts)
    {
        for (var stratum = 0; stratum < line.Count; stratum++)
        {
            squares[stratum] += squaredDifferences[stratum];
            fourths += squaredDifferences[stratum] * squaredDifferences[stratum];
            slices[stratum] += sliceCounts[stratum];
        }
    }

    /// <summary>Follows what has been observed, except for the floor: the least share that stays as it was at first.</summary>
    public void Adapt(double floor, double from, double to)
    {
        var deviations = new double[line.Count];
        var (first, pooled, count, unseen) = (0, 0.0, 0L, slices.Sum());
        double neyman = 0,
            prior = 0;
        for (var stratum = 0; stratum < line.Count; stratum++)
        {
            var (start, end) = (line.Start(stratum), line.Start(stratum + 1));
            var stretch = (end - start) / line.PriorShare(start, end);
            (pooled, count, unseen) = (
                pooled + (squares[stratum] * stretch * stretch),
                count + slices[stratum],
                unseen - slices[stratum]
            );
            if ((count >= leastSlices && unseen >= leastSlices) || stratum == line.Count - 1)
            {
                var deviation = Math.Sqrt(pooled / Math.Max(count, 1));
                var share = line.PriorShare(Math.Clamp(line.Start(first), from, to), Math.Clamp(end, from, to));
                deviations.AsSpan(first..(stratum + 1)).Fill(deviation);
                (neyman, prior) = (neyman + (share * deviation), prior + share);
                (first, pooled, count) = (stratum + 1, 0, 0);
            }
        }

        // Following one rare hit would starve the strata in which the next is just as likely. Tails are steep in truth.
        var hits = Math.Pow(squares.Sum(), 2) / fourths;
        var followed = (1 - floor) * (line.HasTails || !double.IsFinite(hits) ? 1 : hits / (hits + HitsForHalfTrust));
        for (var stratum = 0; stratum < line.Count && neyman > 0 && double.IsFinite(neyman); stratum++)
        {
            boosts[stratum] = 1 - followed + (followed * deviations[stratum] * prior / neyman);
        }
    }

    /// <summary>Cuts a stretch of the line into bins that have the given number of slices together, and each at least one.</summary>
    public Bin[] Allocate(double from, double to, long sliceCount)
    {
        var (first, last) = (line.StratumAt(from, 0), line.StratumAt(Math.BitDecrement(to), 0));
        double Start(int stratum) => Math.Clamp(line.Start(stratum), from, to);
        double Share(int stratum) => line.PriorShare(Start(stratum), Start(stratum + 1)) * (boosts[stratum] + 1e-12);
        var perShare = sliceCount / Enumerable.Range(first, last - first + 1).Sum(Share);
        List<(int First, double Due)> merged = [(first, 0)];
        for (var stratum = first; stratum <= last; stratum++)
        {
            // A bin ends when it has earned a slice, or before a stratum that would lose many slices to it.
            var due = Share(stratum) * perShare;
            if (stratum > first && merged.Count < sliceCount && (merged[^1].Due + (due / 2) >= 1))
            {
                merged.Add((stratum, 0));
            }

            merged[^1] = (merged[^1].First, merged[^1].Due + due);
        }

        var bins = new Bin[merged.Count];
        var (given, earned) = (0L, 0.0);
        for (var i = 0; i < bins.Length; i++)
        {
            earned += merged[i].Due;
            var isLast = i == bins.Length - 1;
            var upTo = isLast
                ? sliceCount
                : Math.Clamp((long)Math.Round(earned), given + 1, sliceCount - (bins.Length - 1 - i));
            bins[i] = new(
                Start(merged[i].First),
                isLast ? to : Start(merged[i + 1].First),
                merged[i].First,
                given,
                upTo - given
            );
            given = upTo;
        }

        return bins;
    }
}
