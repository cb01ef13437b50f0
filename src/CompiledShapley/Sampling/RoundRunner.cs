using CompiledShapley.Sampling.Drawing;
using CompiledShapley.Sampling.Marginals;
using CompiledShapley.Sampling.Statistics;
using CompiledShapley.Sampling.Tailored;

namespace CompiledShapley.Sampling;

/// <summary>
/// Works off a round's passes in chunks, a wave of them at a time on all threads. A chunk's random numbers depend on its
/// place alone, and chunks are added up in order, so the threads do not change a single bit.
/// </summary>
internal sealed class RoundRunner
{
    private const int ChunksPerThread = 32;
    private const long MaxBytesInAccumulators = 1 << 26;
    private const long MaxBytesInThreads = 1L << 30;
    private const int BytesPerAccumulatedPlayer = 64;
    private const int BytesPerNodeAndThread = 32;
    private const int BytesPerTailoredPlayer = 256;

    private readonly Game game;
    private readonly SolveRequest request;
    private readonly Schedule schedule;
    private readonly Clock clock;
    private readonly TailoredGame? tailored;
    private readonly double scale;
    private readonly int threads;
    private readonly int waveLength;
    private readonly List<(Lanes Lanes, MarginalSource Source)> workers = [];
    private readonly List<MarginalAccumulator> accumulators = [];
    private readonly List<PassChunk> wave = [];
    private int taken;
    private volatile bool isGivenUp;

    public RoundRunner(
        Game game,
        SolveRequest request,
        Schedule schedule,
        Clock clock,
        double scale,
        SamplingDesign design
    )
    {
        tailored = design.Tailored;
        (this.game, this.request, this.schedule, this.clock, this.scale) = (game, request, schedule, clock, scale);
        var accumulatorBytes = BytesPerAccumulatedPlayer * (design.IsShared ? (long)game.PlayerCount : 1);
        var threadBytes =
            accumulatorBytes
            + ((long)game.PlayerCount * schedule.Batch / 8)
            + (tailored is null ? 0 : (long)BytesPerTailoredPlayer * game.PlayerCount)
            + (BytesPerNodeAndThread * (schedule.InMemory?.Circuit.Count ?? 1L));
        threads = schedule.InMemory is null
            ? 1
            : (int)Math.Min(request.Threads, Math.Max(MaxBytesInThreads / threadBytes, 2));
        waveLength =
            threads == 1
                ? 1
                : (int)Math.Clamp(MaxBytesInAccumulators / accumulatorBytes, threads, (long)ChunksPerThread * threads);
    }

    public IEnumerable<MarginalSource> Sources => workers.Select(worker => worker.Source);

    /// <summary>Brings each estimator up to a number of samples. False if the clock ended the round, which then does not count.</summary>
    public async ValueTask<bool> RunAsync(Estimator[] estimators, long done, long upTo)
    {
        var passes = estimators
            .SelectMany(estimator => estimator.PlanRound(upTo).Select(pass => (estimator, pass)))
            .ToArray();
        var (size, finished) = (passes.Sum(each => each.pass.Count), 0L);
        foreach (var (estimator, pass) in passes)
        {
            // A focused estimator may have the same first target as the one that it adds to.
            var stream = estimator.IsFocused ? ~estimator.Targets[0] : estimator.Targets[0];
            var seed = RandomBits.Mix(RandomBits.Mix((ulong)request.Seed, (ulong)stream), (ulong)done);
            var chunk = schedule.Chunk(pass.Count);
            for (var first = 0L; first < pass.Count; first += chunk)
            {
                wave.Add(
                    new(
                        estimator,
                        pass,
                        first,
                        (int)Math.Min(chunk, pass.Count - first),
                        RandomBits.Mix(seed, (ulong)first)
                    )
                );
                finished += wave[^1].Count;
                if (wave.Count == waveLength || finished == size)
                {
                    if (!await RunWaveAsync().ConfigureAwait(false))
                    {
                        return false;
                    }

                    request.OnProgress?.Invoke((done + ((double)(upTo - done) * finished / size)) / schedule.Budget);
                }
            }
        }

        Array.ForEach(estimators, estimator => estimator.EndRound());
        return true;
    }

    private async ValueTask<bool> RunWaveAsync()
    {
        var count =
            wave.Count == 1 || schedule.IsTooSmallToShare(wave.Sum(chunk => (long)chunk.Count))
                ? 1
                : Math.Min(threads, wave.Count);
        while (workers.Count < count)
        {
            workers.Add((new(game.PlayerCount, schedule.Batch), CreateSource()));
        }

        while (accumulators.Count < wave.Count)
        {
            accumulators.Add(new(scale));
        }

        taken = 0;

        // This thread is the first worker, and starts last.
        var others = Enumerable
            .Range(1, count - 1)
            .Select(worker => Task.Run(() => WorkAsync(worker), CancellationToken.None));
        await Task.WhenAll([.. others, WorkAsync(0)]).ConfigureAwait(false);
        for (var i = 0; i < wave.Count && !isGivenUp; i++)
        {
            wave[i].Estimator.Add(wave[i].Pass, accumulators[i]);
        }

        wave.Clear();
        return !isGivenUp;
    }

    private MarginalSource CreateSource() =>
        tailored is not null ? new TailoredMarginals(tailored, game.PlayerCount, request.Options.Index)
        : schedule.InMemory is { } circuit ? new CircuitMarginals(circuit, schedule.Batch)
        : new BatchedMarginals(game, schedule.Batch, schedule.CacheSize, request.Threads);

    private async Task WorkAsync(int worker)
    {
        var (lanes, source) = workers[worker];
        while (!isGivenUp && Interlocked.Increment(ref taken) - 1 is var place && place < wave.Count)
        {
            var ((estimator, pass, first, count, seed), accumulator) = (wave[place], accumulators[place]);
            lanes.Enter(estimator.Space);
            lanes.Random.Restart(seed);
            estimator.Prepare(accumulator);
            for (var done = 0; done < count; done += schedule.Batch)
            {
                pass.Fill(lanes, first + done, Math.Min(schedule.Batch, count - done));
                accumulator.BeginBatch(lanes);
                if (
                    clock.MustStop()
                    || !await source.MeasureAsync(lanes, estimator.Targets, accumulator, clock).ConfigureAwait(false)
                )
                {
                    isGivenUp = true;
                    return;
                }

                if (pass is StratifiedDraw)
                {
                    accumulator.CountStrata(lanes);
                }
            }
        }
    }

    private readonly record struct PassChunk(Estimator Estimator, Pass Pass, long First, int Count, ulong Seed);
}
