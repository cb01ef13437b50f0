using System.Diagnostics;
using System.Runtime.ExceptionServices;
using CompiledShapley.Circuits;

namespace CompiledShapley.Exact.Enumerating;

/// <summary>Computes values by evaluating every coalition that has a weight.</summary>
internal sealed class Enumeration
{
    /// <summary>The most players of a circuit that are ever enumerated.</summary>
    public const int MaxPlayers = 32;

    private readonly Game game;
    private readonly Semivalue semivalue;
    private readonly List<(int[][] Units, int Inner)> passes = [];
    private long evaluated;
    private long ticks;
    private double value;
    private double baseline;

    /// <summary>Only <paramref name="players"/>, which are in ascending order, are ever present. The others are worth 0.</summary>
    public Enumeration(Game game, int[] players, PowerIndex index)
    {
        (this.game, semivalue) = (game, Semivalue.Of(index));
        int[][] tables =
            index.Kind == IndexKind.Owen
                ? [.. players.GroupBy(new Tables(game.TableSizes).Of).Select(table => table.ToArray())]
                : [players];

        // Owen weighs only coalitions that split at most one table. A table of one player is never split, so those share a pass.
        foreach (var table in tables.Where(table => table.Length != 1))
        {
            passes.Add(
                ([.. table.Select(player => new[] { player }), .. tables.Where(other => other != table)], table.Length)
            );
        }

        if (tables.Length == 0 || tables.Any(table => table.Length == 1))
        {
            passes.Add((tables, tables.Length));
        }

        Coalitions = passes.Sum(pass => Math.ScaleB(1, pass.Units.Length));
    }

    public double Coalitions { get; }

    public TimeSpan EvaluationTime => Stopwatch.GetElapsedTime(0, ticks);

    /// <summary>Offers to enumerate a term, all of whose players have a node.</summary>
    public static ExactPlan? TryPlan(ExactProblem problem)
    {
        var circuit = problem.Circuit;
        if (circuit.PlayerCount > MaxPlayers)
        {
            return null;
        }

        var enumeration = new Enumeration(new CircuitGame(circuit), circuit.Players(), problem.Index);
        return new(Techniques.Enumeration, Steps(circuit), progress =>
            enumeration.Run(problem.Budget, problem.Threads, progress)
        )
        {
            Enumeration = enumeration,
        };
    }

    /// <summary>The steps that all coalitions of a circuit take; infinite if there are too many players.</summary>
    public static double Steps(Circuit circuit) =>
        circuit.PlayerCount > MaxPlayers
            ? double.PositiveInfinity
            : Math.ScaleB(StepsPerCoalition(circuit), circuit.PlayerCount);

    /// <summary>The steps that one coalition of a circuit takes.</summary>
    public static double StepsPerCoalition(Circuit circuit)
    {
        // A condition's operand is a bit of a word, and a number's is a lane of a vector. Powers of two keep the sum free of rounding.
        var (steps, hasQuotient) = (2.0, new bool[circuit.Count]);
        for (var node = 0; node < circuit.Count; node++)
        {
            var kind = circuit.Kind(node);
            hasQuotient[node] = kind == NodeKind.Divide;
            foreach (var operand in circuit.Operands(node))
            {
                hasQuotient[node] |= hasQuotient[operand] && kind > NodeKind.Constant;
                steps += kind switch
                {
                    <= NodeKind.Or => 1 / 128.0,

                    // The least or greatest of several quotients always ties with one of them, and only exact arithmetic settles a tie.
                    <= NodeKind.Equal
                        when hasQuotient[operand] && circuit.Kind(operand) is NodeKind.Min or NodeKind.Max => 32,
                    <= NodeKind.Max => 1 / 16.0,
                    _ => 1 / 2.0,
                };
            }
        }

        return steps;
    }

    /// <summary>Plans to enumerate so many coalitions at most; null if there are more.</summary>
    public static Enumeration? Within(double coalitions, Game game, int[] players, PowerIndex index)
    {
        // Owen needs far fewer coalitions than there are, so it may take more players.
        var most = Math.Min(MaxPlayers, Math.ILogB(coalitions));
        if (players.Length <= most)
        {
            return new(game, players, index);
        }

        return
            index.Kind == IndexKind.Owen
            && players.Length <= MaxPlayers * MaxPlayers
            && new Enumeration(game, players, index) is var owen
            && owen.Coalitions <= Math.ScaleB(1, most)
            ? owen
            : null;
    }

    public ExactResult Result(double[] values) =>
        new(value, baseline, values, Techniques.Enumeration, (long)Coalitions, EvaluationTime);

    /// <summary>Enumerates a <see cref="CircuitGame"/>, and gives each player's value by its number.</summary>
    public double[] Run(Budget budget, int threads, Action<double>? onProgress)
    {
        var values = new double[game.PlayerCount];
        foreach (var (units, inner) in passes)
        {
            var pass = new EnumerationPass(
                units,
                inner,
                semivalue,
                game.PlayerCount,
                batchBits: game.PlayerCount < 4096 ? 12 : 9
            );
            if (threads == 1 || pass.Chunks == 1)
            {
                var worker = pass.NewWorker();
                for (var chunk = 0; chunk < pass.Chunks; chunk++)
                {
                    RunChunk(worker, chunk, budget, onProgress);
                }
            }
            else
            {
                RunInParallel(pass, budget, threads, onProgress);
            }

            (value, baseline) = pass.Finish(values);
        }

        return values;
    }

    /// <summary>Enumerates any game, and gives each player's value by its number.</summary>
    public async ValueTask<double[]> RunAsync(Budget budget, int threads, Action<double>? onProgress)
    {
        var values = new double[game.PlayerCount];
        foreach (var (units, inner) in passes)
        {
            var pass = new EnumerationPass(units, inner, semivalue, game.PlayerCount, batchBits: 10);
            if (game.IsThreadSafe && threads > 1 && pass.Chunks > 1)
            {
                var options = new ParallelOptions { MaxDegreeOfParallelism = threads };
                await Parallel
                    .ForAsync(0, pass.Chunks, options, (chunk, _) =>
                        RunChunkAsync(pass.NewWorker(), chunk, budget, onProgress)
                    )
                    .ConfigureAwait(false);
            }
            else
            {
                var worker = pass.NewWorker();
                for (var chunk = 0; chunk < pass.Chunks; chunk++)
                {
                    await RunChunkAsync(worker, chunk, budget, onProgress).ConfigureAwait(false);
                }
            }

            (value, baseline) = pass.Finish(values);
        }

        return values;
    }

    private void RunInParallel(EnumerationPass pass, Budget budget, int threads, Action<double>? onProgress)
    {
        try
        {
            var options = new ParallelOptions { MaxDegreeOfParallelism = threads };
            Parallel.For(
                0,
                pass.Chunks,
                options,
                pass.NewWorker,
                (chunk, _, worker) => RunChunk(worker, chunk, budget, onProgress),
                _ => { }
            );
        }
        catch (AggregateException failure)
        {
            ExceptionDispatchInfo.Throw(failure.InnerExceptions[0]);
        }
    }

    private EnumerationPass.EnumerationWorker RunChunk(
        EnumerationPass.EnumerationWorker worker,
        int chunk,
        Budget budget,
        Action<double>? onProgress
    )
    {
        for (worker.Begin(chunk); worker.Next(); worker.Absorb())
        {
            var start = BeforeBatch(budget);
            ((CircuitGame)game).Evaluate(worker.Batch, worker.Values.Span);
            AfterBatch(start, worker.Batch.Count);
        }

        Report(onProgress);
        return worker;
    }

    private async ValueTask RunChunkAsync(
        EnumerationPass.EnumerationWorker worker,
        int chunk,
        Budget budget,
        Action<double>? onProgress
    )
    {
        for (worker.Begin(chunk); worker.Next(); worker.Absorb())
        {
            var start = BeforeBatch(budget);
            await game.EvaluateAsync(worker.Batch, worker.Values, budget.Cancellation).ConfigureAwait(false);
            AfterBatch(start, worker.Batch.Count);
            Report(onProgress);
        }
    }

    // The first batch always runs: it costs no more than a sampler's first estimate would, and may be all there is.
    private long BeforeBatch(Budget budget)
    {
        if (Volatile.Read(ref evaluated) > 0)
        {
            budget.ThrowIfStopped();
        }

        return Stopwatch.GetTimestamp();
    }

    private void AfterBatch(long start, int count)
    {
        Interlocked.Add(ref ticks, Stopwatch.GetTimestamp() - start);
        Interlocked.Add(ref evaluated, count);
    }

    private void Report(Action<double>? onProgress)
    {
        lock (passes)
        {
            onProgress?.Invoke(Volatile.Read(ref evaluated) / Coalitions);
        }
    }
}
