namespace CompiledShapley;

/// <summary>What to compute, and how much to spend on it.</summary>
public sealed record ExplainOptions
{
    /// <summary>How values are computed.</summary>
    public ExplainMethod Method { get; init; }

    /// <summary>The index.</summary>
    public PowerIndex Index { get; init; } = PowerIndex.Shapley;

    /// <summary>Where a query's coalitions are evaluated.</summary>
    public EvaluatorKind Evaluator { get; init; }

    /// <summary>The most marginal contributions per player. By default, a number that suits the size of the game.</summary>
    public long? Samples { get; init; }

    /// <summary>The seed. By default a random one, which the result reports.</summary>
    public long? Seed { get; init; }

    /// <summary>The most threads to use. By default, one per core.</summary>
    public int? Threads { get; init; }

    /// <summary>Keeps only this many rows of each answer, those of the largest magnitude.</summary>
    public int? Top { get; init; }

    /// <summary>Explains only the query's first answers.</summary>
    public int? FirstAnswers { get; init; }

    /// <summary>Explains only a share of the answers. Shards 1 to <c>Count</c> together cover each answer once.</summary>
    public (int Number, int Count)? Shard { get; init; }

    /// <summary>In how many cycles an adaptive method spends its budget.</summary>
    public int? Cycles { get; init; }

    /// <summary>The share of each adaptive cycle that goes to the strata by their probability, whatever their variance.</summary>
    public double? ExplorationFloor { get; init; }

    /// <summary>Into how many quantile bins each table's counts are put. By default, only when strata outnumber the budget.</summary>
    public int? Bins { get; init; }

    /// <summary>The confidence level of the intervals.</summary>
    public double Confidence { get; init; } = 0.95;

    /// <summary>Stops sampling once no interval's half-width is above this share of the largest value's magnitude.</summary>
    public double? Tolerance { get; init; }

    /// <summary>Stops sampling once the intervals show which players are the largest this many.</summary>
    public int? SettleTop { get; init; }

    /// <summary>Stops sampling after this time, counted over the whole call, with the best estimate so far.</summary>
    public TimeSpan? TimeLimit { get; init; }

    /// <summary>Stops sampling with the best estimate so far, where cancellation would throw.</summary>
    public CancellationToken Interrupt { get; init; }

    /// <summary>The most coalition results to cache; 0 for none. By default, a cache is used where evaluating costs more than looking up.</summary>
    public int? CacheSize { get; init; }

    /// <summary>Reads the query's stored view rather than its tables.</summary>
    public bool UseStoredView { get; init; }

    /// <summary>Refuses an answer with more players than this.</summary>
    public int MaxPlayers { get; init; } = 20_000_000;

    /// <summary>Refuses an answer that needs more bytes than this. By default, three quarters of what the process may use.</summary>
    public long? MemoryLimit { get; init; }

    /// <summary>Is told how far the work has come.</summary>
    public IProgress<ExplainProgress>? Progress { get; init; }
}
