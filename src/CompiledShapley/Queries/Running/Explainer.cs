using System.Diagnostics;
using System.Threading.Channels;
using CompiledShapley.Circuits;
using CompiledShapley.Queries.Building;
using CompiledShapley.Queries.Plans;
using CompiledShapley.Queries.Slicing;
using CompiledShapley.Solving;

namespace CompiledShapley.Queries.Running;

/// <summary>Explains one call's answers and hands them on in their order: small ones side by side, a large one on all threads.</summary>
internal sealed class Explainer(
    Snapshot snapshot,
    QueryRequest request,
    ExplainOptions options,
    long started,
    ChannelWriter<AnswerResult[]> output
)
{
    // An answer with more rows than this gains from all threads, and several at once would take too much memory.
    private const int LargeAnswerRows = 100_000;

    // Small answers go to the threads in tasks of many: enough tasks to keep the threads evenly busy, and none so long
    // that its results are held back. Fewer answers than MinAnswersToBatch are handed on one by one.
    private const int TasksPerThread = 8;
    private const int MaxAnswersPerTask = 512;
    private const int MinAnswersToBatch = 64;

    // A longer time limit would overflow a timestamp, and is as good as none.
    private static readonly TimeSpan MaxTimeLimit = TimeSpan.FromDays(10_000);

    // After an interruption, a solver has this long to hand over its estimate. Then its statement is cancelled and its answer dropped.
    private static readonly TimeSpan TimeToHandOver = TimeSpan.FromSeconds(0.6);

    private readonly long seed = options.Seed ?? Random.Shared.Next();
    private readonly int threads = options.ThreadCount;
    private readonly long deadline =
        options.TimeLimit is { } limit && limit < MaxTimeLimit
            ? started + (long)(limit.TotalSeconds * Stopwatch.Frequency)
            : long.MaxValue;
    private readonly Queue<Task<AnswerResult[]>> running = new();
    private long begun;

    public long Finished { get; private set; }

    public async Task RunAsync(CancellationToken cancellationToken)
    {
        using var solving = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken);
        using var loading = CancellationTokenSource.CreateLinkedTokenSource(solving.Token, options.Interrupt);
        using var interruption = options.Interrupt.Register(() => solving.CancelAfter(TimeToHandOver));
        var tokens = new StageTokens(loading.Token, solving.Token, cancellationToken);
        try
        {
            try
            {
                await StartAllAsync(tokens).ConfigureAwait(false);
            }
            catch (OperationCanceledException) when (IsInterrupted(tokens)) { }

            await FinishAsync(0, null, cancellationToken).ConfigureAwait(false);
            if (Finished == 0)
            {
                loading.Token.ThrowIfCancellationRequested();
            }
        }
        finally
        {
            await solving.CancelAsync().ConfigureAwait(false);
            await Task.WhenAll(running.Cast<Task>()).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private bool IsInterrupted(StageTokens tokens) =>
        options.Interrupt.IsCancellationRequested && !tokens.Call.IsCancellationRequested;

    private async Task StartAllAsync(StageTokens tokens)
    {
        var games = await Games.OpenAsync(snapshot, request, options, tokens.Loading).ConfigureAwait(false);
        var closedForm = new ClosedForm(snapshot, request, options, seed);
        var answers =
            closedForm.Applies || !games.CanStream
                ? await games.AnswersAsync(willLoadRows: !closedForm.Applies, tokens.Loading).ConfigureAwait(false)
                : null;
        if (closedForm.Applies && closedForm.Pays(answers!))
        {
            var ranked = await closedForm.RunAsync(answers!, tokens.Loading).ConfigureAwait(false);
            await EmitAsync(ranked, answers!.Count, tokens.Call).ConfigureAwait(false);
            return;
        }

        var batches = games.CanStream ? games.Stream(tokens.Loading) : games.Load(answers!, tokens.Loading);
        await foreach (var batch in batches.ConfigureAwait(false))
        {
            var total = batch.Total ?? answers?.Count;
            var isAlone = RunsAlone(games, batch, total);
            foreach (var some in batch.Answers.Chunk(AnswersPerTask(games, isAlone, total)))
            {
                await FinishAsync(isAlone ? 0 : threads - 1, total, tokens.Call).ConfigureAwait(false);
                tokens.Loading.ThrowIfCancellationRequested();
                var task = new AnswerTask(batch with { Answers = some, Total = total }, begun, isAlone);
                begun += some.Length;
                running.Enqueue(Task.Run(() => ExplainAsync(games, task, tokens), CancellationToken.None));
                await FinishAsync(isAlone ? 0 : threads, total, tokens.Call).ConfigureAwait(false);
            }
        }
    }

    /// <summary>The session runs one statement at a time, and improving estimates of two answers must not mingle.</summary>
    private bool MustTakeTurns(Games games) => games.UseDatabase || request.StreamEstimates;

    /// <summary>Whether a batch's answers are solved one after another, each on all threads, rather than side by side.</summary>
    private bool RunsAlone(Games games, AnswerBatch batch, long? total)
    {
        // Where the key narrows nothing, every answer reads all of the batch's rows.
        var rowsAreDivided = snapshot.Plan.Memory is { FixedKeys.Length: > 0 };
        var rowsPerAnswer = batch.RowCount / (rowsAreDivided ? Math.Max(batch.Answers.Count, 1) : 1);
        return threads == 1 || MustTakeTurns(games) || total < threads || rowsPerAnswer > LargeAnswerRows;
    }

    private int AnswersPerTask(Games games, bool isAlone, long? total) =>
        isAlone && (MustTakeTurns(games) || total < MinAnswersToBatch)
            ? 1
            : (int)Math.Clamp((total ?? long.MaxValue) / (TasksPerThread * threads), 1, MaxAnswersPerTask);

    /// <summary>Hands on what is finished, and waits until no more than some tasks are left.</summary>
    private async Task FinishAsync(int left, long? total, CancellationToken cancellationToken)
    {
        while (running.TryPeek(out var first) && (running.Count > left || first.IsCompleted))
        {
            await EmitAsync(await running.Dequeue().ConfigureAwait(false), total, cancellationToken)
                .ConfigureAwait(false);
        }
    }

    private async Task EmitAsync(AnswerResult[] results, long? total, CancellationToken cancellationToken)
    {
        await output.WriteAsync(results, cancellationToken).ConfigureAwait(false);
        Finished += results.Length;
        Telemetry.Count(snapshot.Plan.Shape.Name, results);
        options.Progress?.Report(new ExplainProgress { AnswersDone = Finished, AnswerCount = total });
    }

    private async Task<AnswerResult[]> ExplainAsync(Games games, AnswerTask task, StageTokens tokens)
    {
        var (builder, results) = (games.NewBuilder(tokens.Loading), new List<AnswerResult>(task.Batch.Answers.Count));
        try
        {
            foreach (var answer in task.Batch.Answers)
            {
                if (
                    games.SlicesOf(task.Batch, answer) is { } slices
                    && TrySolve(games, task, answer, slices, tokens) is { } sliced
                )
                {
                    results.Add(sliced);
                    continue;
                }

                var earlier = await EarlierValueAsync(builder, task.Batch, answer, tokens.Loading)
                    .ConfigureAwait(false);
                var built = await games
                    .BuildAsync(builder, task.Batch, answer.Key, tokens.Loading)
                    .ConfigureAwait(false);

                // A lone answer may be large, and its solver needs the memory that the builder holds.
                builder = task.Batch.Answers.Count == 1 ? null : builder;
                var (game, before) = (games.GameOf(built, answer.Key), task.Before + results.Count);
                var asked = Request(games, task, before, answer, built, tokens.Call);
                if (before == 0 && snapshot.Plan.Memory is null)
                {
                    await ForecastAsync(game, asked, task.Batch.Total, tokens.Solving).ConfigureAwait(false);
                }

                var solved = await RoundingSolver
                    .SolveAsync(game, asked, games.IsDifference, tokens.Solving)
                    .ConfigureAwait(false);
                results.Add(games.ResultOf(answer, built, solved, options.Top) with { Before = earlier });
                Results.Verify(snapshot.Plan, answer, results[^1], built.WholeValue);
            }
        }
        catch (OperationCanceledException) when (IsInterrupted(tokens)) { }

        return [.. results];
    }

    /// <summary>The result of an answer that is solved slice by slice; null if it needs its whole game after all.</summary>
    private AnswerResult? TrySolve(Games games, AnswerTask task, Answer answer, Slices slices, StageTokens tokens)
    {
        var asked = new SolveRequest(options, seed, task.IsAlone ? threads : 1);
        if (
            new SlicedSolver(snapshot.Plan, asked, tokens.Loading).TrySolve(slices, answer.Key)
            is not var (players, solved)
        )
        {
            return null;
        }

        var result = games.ResultOf(answer, new BuiltAnswer(players, null, null), solved, options.Top);
        Results.Verify(snapshot.Plan, answer, result, wholeValue: null);
        return result;
    }

    /// <summary>The answer's value under the setting that it is compared with; null if there is none.</summary>
    private async ValueTask<double?> EarlierValueAsync(
        AnswerBuilder? builder,
        AnswerBatch batch,
        Answer answer,
        CancellationToken cancellationToken
    )
    {
        if (request.Versus is not { } earlier)
        {
            return null;
        }

        if (builder is not null)
        {
            return PlainEvaluator.Evaluate(builder.Build([batch.Settings[1]], answer.Key, null).Circuit!, _ => true);
        }

        var filling = new Filling(earlier) { Keys = [Snapshot.Texts(answer.Key)] };
        var rows = await snapshot.ReadAllAsync(TemplateKind.Value, filling, cancellationToken).ConfigureAwait(false);
        return Snapshot.Number(rows[0][0]);
    }

    private async Task ForecastAsync(Game game, SolveRequest asked, long? total, CancellationToken cancellationToken)
    {
        if (options.Progress is { } progress)
        {
            var notice = await GeneralQueryForecast
                .DescribeAsync(snapshot.Plan, game, asked, total, cancellationToken)
                .ConfigureAwait(false);
            progress.Report(new ExplainProgress { AnswerCount = total, Notice = notice });
        }
    }

    private SolveRequest Request(
        Games games,
        AnswerTask task,
        long before,
        Answer answer,
        BuiltAnswer built,
        CancellationToken cancellationToken
    )
    {
        var soFar = new ExplainProgress { AnswersDone = before, AnswerCount = task.Batch.Total };
        return new SolveRequest(options, seed, task.IsAlone ? threads : 1)
        {
            Target = built.Target,
            Deadline = DeadlineOf(task, before),
            OnEstimate = request.StreamEstimates
                ? estimate =>
                    output.WriteAsync([games.ResultOf(answer, built, estimate, options.Top)], cancellationToken)
                : null,
            OnProgress =
                task.IsAlone && options.Progress is { } progress
                    ? fraction => progress.Report(soFar with { Fraction = fraction })
                    : null,
        };
    }

    /// <summary>Each answer gets an equal part of the time that is left.</summary>
    private long DeadlineOf(AnswerTask task, long before)
    {
        if (deadline == long.MaxValue)
        {
            return deadline;
        }

        var now = Stopwatch.GetTimestamp();
        var turns = Math.Max(((task.Batch.Total ?? 0) - before) / (task.IsAlone ? 1 : threads), 1);
        return now >= deadline ? deadline : now + ((deadline - now) / turns);
    }

    /// <summary>One task's answers, how many come before them, and whether they have the threads to themselves.</summary>
    private sealed record AnswerTask(AnswerBatch Batch, long Before, bool IsAlone);

    /// <summary>An interruption stops loading at once and solving a little later. Only the call's own token stops the output.</summary>
    private readonly record struct StageTokens(
        CancellationToken Loading,
        CancellationToken Solving,
        CancellationToken Call
    );
}
