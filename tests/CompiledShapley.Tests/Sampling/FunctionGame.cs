namespace CompiledShapley.Tests.Sampling;

/// <summary>A game that the samplers can only ask.</summary>
internal sealed class FunctionGame(int[] tableSizes, Func<Func<int, bool>, double> value, bool isThreadSafe = false)
    : Game(tableSizes)
{
    private int running;
    private long evaluations;

    public long Evaluations => evaluations;

    public override bool IsThreadSafe => isThreadSafe;

    public override async ValueTask EvaluateAsync(
        CoalitionBatch coalitions,
        Memory<double> values,
        CancellationToken cancellationToken
    )
    {
        Assert.True(
            Interlocked.Increment(ref running) == 1 || isThreadSafe,
            "The game was called on two threads at once."
        );
        Assert.Equal(coalitions.Count, values.Length);
        await Task.Yield();
        for (var i = 0; i < coalitions.Count; i++)
        {
            values.Span[i] = value(player => coalitions.Contains(i, player));
        }

        Interlocked.Add(ref evaluations, coalitions.Count);
        Interlocked.Decrement(ref running);
    }
}
