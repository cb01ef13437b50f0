namespace CompiledShapley;

/// <summary>What to compute, and how much to spend on it.</summary>
public sealed record ExplainOptions
{
    private const long MaxSamples = 1_000_000_000_000_000;
    private const int MaxCycles = 1000;

    /// <summary>How values are computed.</summary>
    public ExplainMethod Method { get; init; }

    /// <summary>The index.</summary>
    public PowerIndex Index { get; init; } = PowerIndex.Shapley;

    /// <summary>Where a query's coalitions are evaluated.</summary>
    public EvaluatorKind Evaluator { get; init; }

    /// <summary>Whether a rounding of a query's value, as in <c>round(avg(x), 2)</c>, is part of what is explained.</summary>
    public RoundingRule Rounding { get; init; }

    /// <summary>The most marginal contributions per player. By default, a number that suits the size of the game.</summary>
    public long? Samples { get; init; }

    /// <summary>The seed. By default a random one, which the result reports.</summary>
    public long? Seed { get; init; }

    /// <summary>The most threads to use. By default, one per core.</summary>
    public int? Threads { get; init; }

    /// <summary><see cref="Threads"/>, or its default.</summary>
    internal int ThreadCount => Threads ?? Environment.ProcessorCount;

    /// <summary>For tests: solves every answer that can be sliced in slices of so many rows.</summary>
    internal int? SliceSize { get; init; }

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

    /// <summary>Throws a usage error that names the first option out of its range.</summary>
    internal void Check()
    {
        Require(
            Enum.IsDefined(Method),
            "The method must be one of auto, exact, enumerate, mcs, ss, ass, rss and arss."
        );
        Require(Enum.IsDefined(Evaluator), "The evaluator must be one of auto, memory and database.");
        Require(Enum.IsDefined(Rounding), "The rule for rounding must be one of auto, keep and ignore.");
        Require(Index is not null, "The index must be one of shapley, banzhaf, beta and owen.");
        Require(
            Samples is null or (>= 1 and <= MaxSamples),
            "The number of samples must be from 1 to 1,000,000,000,000,000."
        );
        Require(Threads is null or >= 1, "The number of threads must be at least 1.");
        Require(Top is null or >= 1, "The number of top rows must be at least 1.");
        Require(FirstAnswers is null or >= 1, "The number of first answers must be at least 1.");
        Require(
            Shard is not var (number, count) || (number >= 1 && number <= count),
            "A shard's number must be from 1 to the number of shards, as in 2/4."
        );
        Require(Cycles is null or (>= 1 and <= MaxCycles), "The number of cycles must be from 1 to 1,000.");
        Require(
            ExplorationFloor is null or (>= 0 and <= 1),
            "The exploration floor is a share of the samples and must be from 0 to 1."
        );
        Require(Bins is null or >= 1, "The number of bins must be at least 1.");
        Require(Confidence is > 0 and < 1, "The confidence level must lie between 0 and 1, as in 0.95.");
        Require(
            Tolerance is null or (> 0 and < double.PositiveInfinity),
            "The tolerance must be a positive share of the largest value, as in 0.01."
        );
        Require(SettleTop is null or >= 1, "The number of top rows to settle must be at least 1.");
        Require(TimeLimit is null || TimeLimit >= TimeSpan.Zero, "The time limit must not be negative.");
        Require(CacheSize is null or >= 0, "The cache size must not be negative; 0 turns the cache off.");
        Require(MaxPlayers >= 1, "The limit on players must be at least 1.");
        Require(MemoryLimit is null or >= 1, "The memory limit must be a positive number of bytes.");
    }

    private static void Require(bool condition, string message)
    {
        if (!condition)
        {
            throw new ShapleyException(ShapleyError.Usage, message);
        }
    }
}
