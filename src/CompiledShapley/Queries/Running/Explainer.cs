using System.Diagnostics;
using System.Threading.Channels;
using CompiledShapley.Queries.Building;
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
    private const int LargeAnswerRows = 100_000,
        MaxAnswersPerTask = 512;

    private readonly long seed = options.Seed ?? Random.Shared.Next();
    private readonly int threads = options.Threads ?? Environment.ProcessorCount;
    private readonly long deadline = options.TimeLimit is { TotalDays: < 10_000 } limit
        ? started + (long)(limit.TotalSeconds * Stopwatch.Frequency)
        : long.MaxValue;
    private readonly Queue<Task<AnswerResult[]>> running = new();
    private long begun;

    public long Finished { get; private set; }

    public async Task RunAsync(CancellationToken cancellationToken)
    {
        // An interrupt stops loading and building at once; the solver that is running gives its best estimate.
        using var solving = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken);
        using var loading = CancellationTokenSource.CreateLinkedTokenSource(solving.Token, options.Interrupt);
        try
        {
            try
            {
                await StartAllAsync(loading.Token, solving.Token).ConfigureAwait(false);
            }
            catch (OperationCanceledException) when (IsInterrupted(cancellationToken)) { }

            await FinishAsync(0, null, solving.Token).ConfigureAwait(false);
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

    private bool IsInterrupted(CancellationToken cancellationToken) =>
        options.Interrupt.IsCancellationRequested && !cancellationToken.IsCancellationRequested;

    private async Task StartAllAsync(CancellationToken loading, CancellationToken solving)
    {
        var games = await Games.OpenAsync(snapshot, request, options, loading).ConfigureAwait(false);
        var closedForm = new ClosedForm(snapshot, request, options, seed);
        var answers =
            closedForm.Applies || !games.CanStream
                ? await games.AnswersAsync(willLoadRows: !closedForm.Applies, loading).ConfigureAwait(false)
                : null;
        if (closedForm.Applies && closedForm.Pays(answers!))
        {
            await EmitAsync(await closedForm.RunAsync(answers!, loading).ConfigureAwait(false), answers!.Count, solving)
                .ConfigureAwait(false);
            return;
        }

        await foreach (
            var batch in (games.CanStream ? games.Stream(loading) : games.Load(answers!, loading)).ConfigureAwait(false)
        )
        {
            var total = batch.Total ?? answers?.Count;
            var sharers = snapshot.Plan.Memory is { FixedKeys.Length: > 0 } ? Math.Max(batch.Answers.Count, 1) : 1;
            var isAlone =
                threads == 1
                || games.UseDatabase
                || request.StreamEstimates
                || total < threads
                || batch.RowCount / sharers > LargeAnswerRows;
            var size =
                isAlone && (games.UseDatabase || request.StreamEstimates || total < 64)
                    ? 1
                    : (int)Math.Clamp((total ?? long.MaxValue) / (8 * threads), 1, MaxAnswersPerTask);
            foreach (var some in batch.Answers.Chunk(size))
            {
                await FinishAsync(isAlone ? 0 : threads - 1, total, solving).ConfigureAwait(false);
                loading.ThrowIfCancellationRequested();
                var share = new Share(batch with { Answers = some, Total = total }, begun, isAlone);
                begun += some.Length;
                running.Enqueue(Task.Run(() => ExplainAsync(games, share, loading, solving), CancellationToken.None));
                await FinishAsync(isAlone ? 0 : threads, total, solving).ConfigureAwait(false);
            }
        }
    }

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

    private async Task<AnswerResult[]> ExplainAsync(
        Games games,
        Share share,
        CancellationToken loading,
        CancellationToken solving
    )
    {
        var (builder, results) = (games.NewBuilder(loading), new List<AnswerResult>(share.AnswerBatch.Answers.Count));
        try
        {
            foreach (var answer in share.AnswerBatch.Answers)
            {
                var built = await games
                    .BuildAsync(builder, share.AnswerBatch, answer.Key, loading)
                    .ConfigureAwait(false);
                builder = share.AnswerBatch.Answers.Count == 1 ? null : builder;
                var solved = await Solver
                    .SolveAsync(
                        games.GameOf(built, answer.Key),
                        Request(games, share, share.Before + results.Count, answer, built, solving),
                        solving
                    )
                    .ConfigureAwait(false);
                results.Add(Result(games, answer, built, solved));
                Results.Verify(snapshot.Plan, answer, built, results[^1]);
            }
        }
        catch (OperationCanceledException) when (IsInterrupted(solving)) { }

        return [.. results];
    }

    private SolveRequest Request(
        Games games,
        Share share,
        long before,
        Answer answer,
        BuiltAnswer built,
        CancellationToken cancellationToken
    )
    {
        // Each answer gets an equal part of the time that is left.
        var now = deadline == long.MaxValue ? 0 : Stopwatch.GetTimestamp();
        var turns = Math.Max(((share.AnswerBatch.Total ?? 0) - before) / (share.IsAlone ? 1 : threads), 1);
        return new SolveRequest(options, seed, share.IsAlone ? threads : 1)
        {
            Target = built.Target,
            Deadline = deadline == long.MaxValue || now >= deadline ? deadline : now + ((deadline - now) / turns),
            OnEstimate = request.StreamEstimates
                ? estimate => output.WriteAsync([Result(games, answer, built, estimate)], cancellationToken)
                : null,
            OnProgress =
                share.IsAlone && options.Progress is { } progress
                    ? fraction =>
                        progress.Report(
                            new ExplainProgress
                            {
                                AnswersDone = before,
                                AnswerCount = share.AnswerBatch.Total,
                                Fraction = fraction,
                            }
                        )
                    : null,
        };
    }

    private AnswerResult Result(Games games, Answer answer, BuiltAnswer built, GameResult solved) =>
        Results.Of(
            answer.Key,
            built,
            solved,
            options.Top,
            solved.Report with
            {
                Evaluator =
                    solved.Report.Evaluator != EvaluatorKind.Auto ? solved.Report.Evaluator
                    : games.UseDatabase ? EvaluatorKind.Database
                    : EvaluatorKind.Memory,
                ViewRefreshedAt = snapshot.ViewRefreshedAt,
            }
        ) with
        {
            ResultRows = answer.ResultRows!.Value,
        };

    /// <summary>One task's answers, how many come before them, and whether they have the threads to themselves.</summary>
    private sealed record Share(AnswerBatch AnswerBatch, long Before, bool IsAlone);
}
