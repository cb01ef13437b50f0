namespace CompiledShapley.Circuits;

/// <summary>Finds every player's marginal contribution to each coalition of a batch. Each thread needs its own.</summary>
internal sealed class MarginalSweep(Circuit circuit)
{
    private readonly CircuitGame game = new(circuit);

    /// <summary>For all players together, in the units of <see cref="CircuitGame.CostPerCoalition"/>.</summary>
    public long CostPerCoalition => 8 * game.CostPerCoalition;

    /// <summary>Calls the sink at most once for each player, and not for one whose contributions are all 0.</summary>
    public void Run(CoalitionBatch batch, MarginalSink sink)
    {
        var (values, marginals) = (new double[batch.Count], new double[batch.Count]);
        game.Evaluate(batch, values);
        for (var player = 0; player < batch.PlayerCount; player++)
        {
            Flip(batch.Row(player));
            game.Evaluate(batch, marginals);
            Flip(batch.Row(player));
            for (var i = 0; i < batch.Count; i++)
            {
                marginals[i] = batch.Contains(i, player) ? values[i] - marginals[i] : marginals[i] - values[i];
            }

            if (marginals.AsSpan().ContainsAnyExcept(0.0))
            {
                sink.Add(player, 0, marginals);
            }
        }
    }

    private static void Flip(Span<ulong> row)
    {
        foreach (ref var word in row)
        {
            word = ~word;
        }
    }
}
