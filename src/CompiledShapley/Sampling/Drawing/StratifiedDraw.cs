using CompiledShapley.Sampling.Strata;

namespace CompiledShapley.Sampling.Drawing;

/// <summary>Draws two coalitions from each slice of a round's bins. Each stands for half of its slice's probability.</summary>
internal sealed class StratifiedDraw(
    CoalitionSpace space,
    StratumLine line,
    Bin[] bins,
    long count,
    MethodTraits traits
) : Pass
{
    private const int SlicesPerTile = Lanes.PerTile / 2;
    private const int PairsPerTile = Lanes.GroupsPerTile / 2;

    public override long Count => count;

    /// <summary>How many independent differences there are to measure the error by.</summary>
    public long Pairs => (count / Lanes.PerTile * PairsPerTile) + Math.Min(count % Lanes.PerTile / 2, PairsPerTile);

    /// <summary>The sum of the coalitions' weights.</summary>
    public double Probability => space.Probability * (bins[^1].End - bins[0].Start);

    /// <summary>The weight of the coalition that stands for a typical point of the line.</summary>
    public double TypicalWeight =>
        !traits.IsStratified
            ? Probability / count
            : space.Probability
                * bins.Sum(bin => bin.SliceWidth * (bin.End - bin.Start))
                / (bins[^1].End - bins[0].Start)
                / Math.Min(count, 2);

    public override void Fill(Lanes lanes, long first, int count)
    {
        var bin = bins.Length - 1;
        while (bins[bin].FirstSlice > first / 2)
        {
            bin--;
        }

        var tiles = (count + Lanes.PerTile - 1) / Lanes.PerTile;
        for (var tile = 0; tile < tiles; tile++)
        {
            var slice = (first / 2) + (tile * SlicesPerTile);
            var used = Math.Min(Lanes.PerTile, count - (tile * Lanes.PerTile));
            if (used < Lanes.PerTile || space.LeavesPlayersUndrawn || !TryPlaceAlike(lanes, tile, slice, bins[bin]))
            {
                Place(lanes, tile, slice, used, ref bin);
            }

            for (var table = 0; table < space.Tables.Length && !space.LeavesPlayersUndrawn; table++)
            {
                var sizes = lanes.Sizes.AsSpan(table * Lanes.PerTile, Lanes.PerTile);
                if (traits.IsRelational)
                {
                    SubsetSampler.DrawBalanced(space.Tables[table], sizes, lanes.Batch, tile, lanes.Random);
                }
                else
                {
                    SubsetSampler.DrawIndependently(space.Tables[table], sizes, lanes.Batch, tile, lanes.Random);
                }
            }
        }

        lanes.Close(tiles * Lanes.PerTile);
    }

    /// <summary>In a large round, most tiles lie within one count vector.</summary>
    private bool TryPlaceAlike(Lanes lanes, int tile, long slice, in Bin bin)
    {
        if (
            !traits.IsStratified
            || slice + SlicesPerTile > bin.FirstSlice + bin.Slices
            || !lanes.Vectors.Covers(bin.At(slice), bin.At(slice + SlicesPerTile))
        )
        {
            return false;
        }

        lanes.Weights.AsSpan(tile * Lanes.PerTile, Lanes.PerTile).Fill(space.Probability * bin.SliceWidth / 2);
        lanes
            .Strata.AsSpan(tile * SlicesPerTile, SlicesPerTile)
            .Fill(line.StratumAt(bin.At(slice + (SlicesPerTile / 2)), bin.FirstStratum));
        for (var table = 0; table < space.Tables.Length; table++)
        {
            lanes.Sizes.AsSpan(table * Lanes.PerTile, Lanes.PerTile).Fill((uint)lanes.Vectors.Counts[table]);
        }

        return true;
    }

    private void Place(Lanes lanes, int tile, long slice, int used, ref int binNumber)
    {
        var weights = lanes.Weights.AsSpan(tile * Lanes.PerTile, Lanes.PerTile);
        var strata = lanes.Strata.AsSpan(tile * SlicesPerTile, SlicesPerTile);
        weights.Clear();
        strata.Fill(-1);
        Array.Clear(lanes.Sizes);

        // Neighbouring slices balance each other best. But a few slices in the tails may hold all the variance, and only in
        // different pairs does each add a degree of freedom. For the same reason a short tile has smaller groups, not fewer.
        var spreadsOut = line.HasTails || used < Lanes.PerTile;
        for (var placed = 0; used > 0; used -= 2, slice++, placed++)
        {
            var (pair, member) = spreadsOut
                ? (placed % PairsPerTile, placed / PairsPerTile)
                : (placed / Lanes.PerGroup, placed % Lanes.PerGroup);
            while (slice >= bins[binNumber].FirstSlice + bins[binNumber].Slices)
            {
                binNumber++;
            }

            ref readonly var bin = ref bins[binNumber];
            var (start, width) = traits.IsStratified ? (bin.At(slice), bin.SliceWidth) : (0, 1);
            strata[(pair * Lanes.PerGroup) + member] = line.StratumAt(start + (width / 2), bin.FirstStratum);

            // The last slice of an odd budget has one coalition. Its difference from nothing overstates its variance.
            var draws = Math.Min(used, 2);
            for (
                var lane = (pair * Lanes.PerPair) + member;
                lane < (pair * Lanes.PerPair) + (draws * Lanes.PerGroup);
                lane += Lanes.PerGroup
            )
            {
                weights[lane] = space.Probability * (traits.IsStratified ? width / draws : 1.0 / count);
                var position = start + (width * lanes.Random.NextDouble());
                if (space.LeavesPlayersUndrawn)
                {
                    lanes.Positions[(tile * Lanes.PerTile) + lane] = position;
                    continue;
                }

                lanes.Vectors.MoveTo(position, lanes.Random);
                for (var table = 0; table < space.Tables.Length; table++)
                {
                    lanes.Sizes[(table * Lanes.PerTile) + SubsetSampler.SizeSlot(lane)] = (uint)
                        lanes.Vectors.Counts[table];
                }
            }
        }
    }
}
