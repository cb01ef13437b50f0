namespace CompiledShapley.Sampling.Strata;

/// <summary>The coalitions that an estimate averages over, and their probabilities. A player that is not named is absent.</summary>
internal sealed class CoalitionSpace
{
    /// <param name="index">The index.</param>
    /// <param name="tables">The players that are drawn one by one, in the sets whose counts make a stratum.</param>
    /// <param name="blocks">The sets of players that come and go together: the other tables, under Owen.</param>
    /// <param name="present">The players that every coalition holds.</param>
    /// <param name="absent">How many players every coalition lacks, though the index would draw them.</param>
    public CoalitionSpace(PowerIndex index, IEnumerable<int[]> tables, int[][] blocks, int[] present, int absent)
    {
        // The largest table comes last, since its count follows from the others.
        int[][] own = [.. tables.Where(table => table.Length > 0).OrderBy(table => table.Length)];
        Players = own is [var only] ? only : [.. own.SelectMany(table => table)];
        Tables = blocks.Length == 0 ? own : [.. own, [.. blocks.Select(block => block[0])]];
        (Blocks, AlwaysPresent) = (blocks, present);
        Sizes = new(index, Players.Length, present.Length, absent);
        BlockSizes = new(PowerIndex.Shapley, blocks.Length);
    }

    /// <summary>The players that are drawn one by one.</summary>
    public int[] Players { get; }

    /// <summary>What a count vector counts. Where there are blocks, the last table has the first player of each.</summary>
    public int[][] Tables { get; }

    public int[][] Blocks { get; }

    public int[] AlwaysPresent { get; }

    public SizeDistribution Sizes { get; }

    public SizeDistribution BlockSizes { get; }

    /// <summary>The probability of the whole space. In the coalitions outside it, the target contributes nothing.</summary>
    public double Probability => Sizes.Condition;

    /// <summary>Into how many quantile bins each count is put, if the caller chose that.</summary>
    public int? Bins { get; init; }

    /// <summary>Whether only a position on the line of strata is drawn, and the game's own sampler then draws the players.</summary>
    public bool LeavesPlayersUndrawn { get; init; }
}
