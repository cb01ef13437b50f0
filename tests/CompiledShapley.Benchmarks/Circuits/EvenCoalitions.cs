namespace CompiledShapley.Benchmarks.Circuits;

/// <summary>Coalitions whose sizes spread evenly from nearly none to nearly all, as Shapley's weights have them.</summary>
internal static class EvenCoalitions
{
    public static CoalitionBatch Draw(int players, int count)
    {
        var random = new Random(1);
        var batch = new CoalitionBatch(players, count) { Count = count };
        for (var coalition = 0; coalition < count; coalition++)
        {
            var share = ((coalition & 63) + 0.5) / 64;
            for (var player = 0; player < players; player++)
            {
                batch.Row(player)[coalition >> 6] |= (random.NextDouble() < share ? 1UL : 0) << coalition;
            }
        }

        return batch;
    }
}
