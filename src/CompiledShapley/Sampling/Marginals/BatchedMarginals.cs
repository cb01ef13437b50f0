using System.Diagnostics;
using CompiledShapley.Sampling.Drawing;
using CompiledShapley.Sampling.Statistics;

namespace CompiledShapley.Sampling.Marginals;

/// <summary>
/// Asks any game for each drawn coalition, and for the same with each target switched. Those that the cache does not have
/// go to the game in batches, which grow for as long as the game answers quickly enough to be stopped in time.
/// </summary>
internal sealed class BatchedMarginals : MarginalSource
{
    private const int FirstBatch = 4;
    private const int BatchGrowth = 4;
    private const int MaxThreads = 64;
    private const int LargestBatch = 4096;
    private const int MaxBitsInBatch = 1 << 26;
    private const int MaxValuesAtOnce = 1 << 16;
    private static readonly TimeSpan QuickBatch = TimeSpan.FromSeconds(0.25);

    private readonly Game game;
    private readonly CoalitionCache? cache;

    // One batch for each thread that the game may run on; the waiting coalitions go to them in turn.
    private readonly CoalitionBatch[] batches;
    private readonly double[][] results;
    private readonly Dictionary<UInt128, int> waiting = [];
    private readonly List<(int Value, int Waiting)> wanted = [];
    private readonly UInt128[] keys;
    private readonly double[] marginals;
    private double[] values = [];
    private int waitingCount;
    private int batchSize = FirstBatch;

    public BatchedMarginals(Game game, int capacity, int cacheSize, int threads)
    {
        this.game = game;
        cache = cacheSize > 0 ? new(cacheSize) : null;
        var count = game.IsThreadSafe ? Math.Min(threads, MaxThreads) : 1;
        var size = Math.Clamp(MaxBitsInBatch / Math.Max(game.PlayerCount, 1), 1, LargestBatch);
        batches =
        [
            .. Enumerable.Range(0, count).Select(_ => new CoalitionBatch(game.PlayerCount, Math.Max(size / count, 1))),
        ];
        results = [.. batches.Select(batch => new double[batch.Capacity])];
        (keys, marginals) = (new UInt128[capacity], new double[capacity]);
    }

    public override async ValueTask<bool> MeasureAsync(
        Lanes lanes,
        int[] targets,
        MarginalAccumulator accumulator,
        Clock clock
    )
    {
        // The values come in rows: the coalitions as drawn, then one row for each target of a group.
        var count = lanes.Batch.Count;
        var group = Math.Min(targets.Length, MaxValuesAtOnce / count);
        values = values.Length < (group + 1) * count ? new double[(group + 1) * count] : values;
        Hash(lanes.Batch);
        for (var first = 0; first < targets.Length; first += group)
        {
            var rows = Math.Min(group, targets.Length - first);
            for (var row = first == 0 ? 0 : 1; row <= rows; row++)
            {
                for (var lane = 0; lane < count; lane++)
                {
                    if (lanes.Weights[lane] != 0)
                    {
                        Ask(lanes.Batch, lane, row == 0 ? null : targets[first + row - 1], (row * count) + lane);
                    }

                    if (waitingCount >= batchSize * batches.Length && !await EvaluateAsync(clock).ConfigureAwait(false))
                    {
                        return false;
                    }
                }
            }

            if (!await EvaluateAsync(clock).ConfigureAwait(false))
            {
                return false;
            }

            for (var row = 1; row <= rows; row++)
            {
                Report(lanes, targets[first + row - 1], values.AsSpan(row * count, count), accumulator);
            }
        }

        return true;
    }

    /// <summary>A coalition's key is the exclusive or of its players' keys.</summary>
    private static UInt128 Key(int player) => new(RandomBits.Mix(1, (ulong)player), RandomBits.Mix(2, (ulong)player));

    private static ulong Bit(CoalitionBatch batch, int lane, int player) =>
        (batch.Bits[(player * batch.Stride) + (lane >> 6)] >> lane) & 1;

    private void Hash(CoalitionBatch drawn)
    {
        Array.Clear(keys);
        for (var player = 0; player < drawn.PlayerCount && cache is not null; player++)
        {
            var key = Key(player);
            for (var lane = 0; lane < drawn.Count; lane++)
            {
                keys[lane] ^= Bit(drawn, lane, player) == 0 ? default : key;
            }
        }
    }

    private void Ask(CoalitionBatch drawn, int lane, int? switched, int slot)
    {
        if (cache is not null)
        {
            var key = keys[lane] ^ (switched is null ? default : Key(switched.Value));
            if (cache.TryGet(key, out values[slot]))
            {
                CacheHits++;
                return;
            }

            if (!waiting.TryAdd(key, waitingCount))
            {
                CacheHits++;
                wanted.Add((slot, waiting[key]));
                return;
            }
        }

        var batch = batches[waitingCount % batches.Length];
        var place = batch.Count++;
        for (var player = 0; player < drawn.PlayerCount; player++)
        {
            ref var word = ref batch.Bits[(player * batch.Stride) + (place >> 6)];
            word = (word & ~(1UL << place)) | ((Bit(drawn, lane, player) ^ (player == switched ? 1UL : 0)) << place);
        }

        wanted.Add((slot, waitingCount++));
    }

    private async ValueTask<bool> EvaluateAsync(Clock clock)
    {
        if (waitingCount == 0)
        {
            return true;
        }

        if (clock.MustStop())
        {
            return false;
        }

        var started = Stopwatch.GetTimestamp();
        try
        {
            await EvaluateWaitingAsync(clock.Abort).ConfigureAwait(false);
        }
        catch (OperationCanceledException)
            when (clock.Abort.IsCancellationRequested && !clock.Cancellation.IsCancellationRequested)
        {
            return false;
        }

        if (CountTimeSince(started) < QuickBatch && waitingCount >= batchSize * batches.Length)
        {
            batchSize = Math.Min(BatchGrowth * batchSize, batches[0].Capacity);
        }

        foreach (var (slot, place) in wanted)
        {
            values[slot] = Result(place);
        }

        foreach (var (key, place) in waiting)
        {
            cache!.Add(key, Result(place));
        }

        Evaluations += waitingCount;
        waitingCount = 0;
        waiting.Clear();
        wanted.Clear();
        Array.ForEach(batches, batch => batch.Count = 0);
        return true;
    }

    private ValueTask EvaluateWaitingAsync(CancellationToken cancellationToken)
    {
        if (waitingCount == 1 || batches.Length == 1)
        {
            return EvaluateAsync(0, cancellationToken);
        }

        var options = new ParallelOptions
        {
            MaxDegreeOfParallelism = batches.Length,
            CancellationToken = cancellationToken,
        };
        return new(Parallel.ForAsync(0, Math.Min(batches.Length, waitingCount), options, EvaluateAsync));
    }

    private ValueTask EvaluateAsync(int batch, CancellationToken cancellationToken) =>
        game.EvaluateAsync(batches[batch], results[batch].AsMemory(0, batches[batch].Count), cancellationToken);

    private double Result(int place) => results[place % batches.Length][place / batches.Length];

    private void Report(Lanes lanes, int target, ReadOnlySpan<double> switched, MarginalAccumulator accumulator)
    {
        for (var lane = 0; lane < switched.Length; lane++)
        {
            var change = lanes.Weights[lane] == 0 ? 0 : switched[lane] - values[lane];
            marginals[lane] = Bit(lanes.Batch, lane, target) == 0 ? change : -change;
            Largest = Math.Max(Largest, Math.Abs(change));
        }

        accumulator.Add(target, 0, marginals.AsSpan(0, switched.Length));
    }
}
