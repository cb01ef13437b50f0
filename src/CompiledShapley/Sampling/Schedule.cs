using System.Numerics;
using CompiledShapley.Circuits;
using CompiledShapley.Sampling.Drawing;
using CompiledShapley.Sampling.Statistics;

namespace CompiledShapley.Sampling;

/// <summary>
/// The budget, and how it is cut into rounds, chunks and batches. All follow from the game's size and the options, never
/// from the clock or the threads, so a seed fixes the result.
/// </summary>
internal sealed class Schedule
{
    /// <summary>A core does about this much work in a nanosecond.</summary>
    public const int WorkPerNanosecond = 20;

    // Work is in the units of CircuitGame.CostPerCoalition.
    private const long MaxDefaultWork = 1L << 40;
    private const long RoundWork = 1L << 32;
    private const long ChunkWork = 1L << 23;
    private const long MinSharedWork = 1L << 20;
    private const int WorkPerDraw = 6;

    // The database and a user's game are taken to need this for a coalition (50 µs), and this for each of its players.
    private const int WorkPerCall = 1 << 20;
    private const int WorkPerCalledPlayer = 1 << 12;

    private const int MaxDefaultSamples = 1 << 16;
    private const double DefaultSamplesAtUnitWork = 1 << 24;
    private const int MoreWithStoppingRule = 32;

    // Part of what a game's own sampler gains goes into time.
    private const int FewerIfTailored = 2;
    private const int FirstRound = 256;
    private const int LeastFirstRound = 4;

    // Without a circuit each contribution is a call, and the first estimate should come after about this many.
    private const int ContributionsInFirstRound = 4096;

    // A pilot takes at most a quarter of the budget, and is halved where it would take more than an eighth.
    private const int LeastPilotsInBudget = 4;
    private const int FullPilotBudget = 8 * FirstRound;

    private const int LargestRound = 1 << 21;
    private const int LargestChunk = 1 << 14;
    private const int LeastChunksInPass = 16;
    private const int LargestBatch = 1024;
    private const int MaxBitsInBatch = 1 << 22;
    private const int DefaultCacheSize = 1 << 20;

    // Among more players, only the few smallest and largest coalitions ever come twice.
    private const int MaxPlayersWorthCaching = 4096;

    private readonly long firstRound;
    private readonly long largestRound;
    private readonly long workPerEstimator;
    private readonly int largestChunk;
    private readonly int? cycles;

    public Schedule(Game game, SolveRequest request, SamplingDesign design)
    {
        var options = request.Options;
        InMemory = options.CacheSize > 0 && !design.IsShared ? null : game as CircuitGame;
        CacheSize = options.CacheSize
            ?? (game is CircuitGame || design.Players.Length > MaxPlayersWorthCaching ? 0 : DefaultCacheSize);

        var targets = Math.Max(design.Targets.Length, 1);
        var estimators = design.IsShared ? design.Distributions : targets;
        WorkPerDrawnCoalition = (WorkPerDraw * (long)design.Players.Length) + 1;
        var work = WorkOfOneSample(game, design, targets);
        WorkPerSample = work * estimators;
        workPerEstimator = work;

        firstRound =
            game is CircuitGame
                ? FirstRound
                : Math.Clamp(PowerOfTwo(ContributionsInFirstRound / targets), LeastFirstRound, FirstRound);
        largestRound = Math.Clamp(PowerOfTwo(RoundWork / WorkPerSample), firstRound, LargestRound);
        var hasStoppingRule = options.Tolerance is not null || options.SettleTop is not null;
        var usual = DefaultBudget(WorkPerSample, least: game is CircuitGame ? Lanes.PerTile : firstRound);
        if (design.Tailored is not null && usual > ErrorBars.LeastReliableSamplesWithTails)
        {
            usual /= FewerIfTailored;
        }

        Budget = options.Samples ?? (hasStoppingRule ? MoreWithStoppingRule * usual : usual);
        cycles = MethodTraits.Of(options.Method).IsAdaptive ? options.Cycles : null;

        var hasUseForPilot =
            (options.Method == ExplainMethod.Auto && game.Structure is not null)
            || (design.AddsUp && request.Target is null);
        var pilot = Math.Min(firstRound, Budget < FullPilotBudget ? Lanes.PerTile : FirstRound);
        HasPilot = hasUseForPilot && Budget >= LeastPilotsInBudget * pilot;
        firstRound = HasPilot ? pilot : firstRound;

        var fitting = Math.Min(PowerOfTwo(MaxBitsInBatch / (game.PlayerCount + 1L)), PowerOfTwo((2 * Budget) - 1));
        Batch = design.IsShared ? Lanes.PerTile : (int)Math.Clamp(fitting, Lanes.PerTile, LargestBatch);
        largestChunk = (int)Math.Clamp(PowerOfTwo(ChunkWork / work), Batch, LargestChunk);
    }

    /// <summary>The game, if its circuit is evaluated directly rather than through batches and the cache.</summary>
    public CircuitGame? InMemory { get; }

    public int CacheSize { get; }

    /// <summary>The most samples for each player.</summary>
    public long Budget { get; private set; }

    /// <summary>Whether the first round only tunes the later ones, and is then dropped from the estimate.</summary>
    public bool HasPilot { get; }

    /// <summary>What one sample of all targets costs.</summary>
    public long WorkPerSample { get; }

    /// <summary>What it costs to draw one coalition, without evaluating it.</summary>
    public long WorkPerDrawnCoalition { get; }

    /// <summary>How many coalitions are drawn at a time.</summary>
    public int Batch { get; }

    /// <summary>How many coalitions of a pass a thread takes on at a time. Each chunk has its own random numbers.</summary>
    public int Chunk(long passLength) =>
        (int)Math.Clamp(PowerOfTwo(passLength / LeastChunksInPass), Batch, largestChunk);

    /// <summary>Whether a part of the budget would still give reliable intervals, and not go mostly to the pilot.</summary>
    public bool CanCutBudget(int divisor) =>
        Budget / divisor >= Math.Max(ErrorBars.LeastReliableSamplesWithTails, LeastPilotsInBudget * firstRound);

    /// <summary>Frees work for other samples.</summary>
    public void CutBudget(int divisor) => Budget /= divisor;

    /// <summary>Whether so many samples take less time than waking a thread.</summary>
    public bool IsTooSmallToShare(long samples) => (double)samples * workPerEstimator < MinSharedWork;

    /// <summary>The samples after the next round. They double until a round takes a fraction of a second, and then grow by a quarter.</summary>
    public long NextRoundEnd(long done)
    {
        var (size, cycleEnd) = (Math.Clamp(done, firstRound, Math.Max(largestRound, done / 8 * 2)), CycleEnd(done));
        return cycleEnd - done < size + (size / 2) ? cycleEnd : done + size;
    }

    /// <summary>Whether an adaptive method renews its allocation after a round. Unless cycles are asked for, it always does.</summary>
    public bool EndsCycle(long done) => cycles is null || CycleEnd(done - 1) == done;

    /// <summary>A game of a hundred times the size gets a tenth of the samples in ten times the time, but enough for its error bars.</summary>
    private static long DefaultBudget(long work, long least)
    {
        var wanted = Math.Clamp(
            PowerOfTwo((long)(DefaultSamplesAtUnitWork / Math.Sqrt(work))),
            ErrorBars.LeastReliableSamplesWithTails,
            MaxDefaultSamples
        );
        return Math.Max(Math.Min(wanted, PowerOfTwo(MaxDefaultWork / work)), least);
    }

    private static long PowerOfTwo(long atMost) => atMost < 1 ? 1 : 1L << BitOperations.Log2((ulong)atMost);

    /// <summary>For one estimator: a sweep, or a call for each target, if coalitions are shared; else two evaluations.</summary>
    private long WorkOfOneSample(Game game, SamplingDesign design, int targets)
    {
        if (design.Tailored is { } tailored)
        {
            return WorkPerNanosecond * tailored.NanosecondsPerSample;
        }

        if (game is CircuitGame inMemory)
        {
            return WorkPerDrawnCoalition
                + (
                    design.IsShared
                        ? new MarginalSweep(inMemory.Circuit).CostPerCoalition
                        : 2 * inMemory.CostPerCoalition
                );
        }

        var calls = design.IsShared ? (targets / design.Distributions) + 1 : 2;
        return (WorkPerCall + (WorkPerCalledPlayer * (long)design.Players.Length)) * calls;
    }

    private long CycleEnd(long done)
    {
        // A cycle has at least a pair of groups.
        var count = Math.Clamp(Budget / Lanes.PerPair, 1, cycles ?? 1);
        var length = Budget / count / 2 * 2;
        return count == 1 || (done / length) + 1 >= count ? Budget : ((done / length) + 1) * length;
    }
}
