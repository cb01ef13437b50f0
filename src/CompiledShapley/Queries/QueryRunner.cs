using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Threading.Channels;
using CompiledShapley.Queries.Building;
using CompiledShapley.Queries.Plans;
using CompiledShapley.Queries.Plans.Reading;
using CompiledShapley.Queries.Running;

namespace CompiledShapley.Queries;

/// <summary>Runs one compiled query. Generated classes and the command line are both fronts on it. It is thread-safe.</summary>
internal sealed class QueryRunner
{
    private readonly Plan plan;

    private QueryRunner(Plan plan) => this.plan = plan;

    public QueryShape Shape => plan.Shape;

    /// <summary>The stored views that hold the query's rows.</summary>
    public IReadOnlyList<string> ViewNames => plan.Views;

    public static QueryRunner Load(Plan plan) => new(plan);

    /// <summary>Runs a plan as a generated class holds it.</summary>
    public static QueryRunner Load(string plan) => new(PlanReader.Read(plan));

    /// <inheritdoc cref="PlanPrinter.Print"/>
    public string DescribePlan(Engine engine) => PlanPrinter.Print(plan, engine);

    public async IAsyncEnumerable<AnswerResult> ExplainAsync(
        ShapleyDatabase database,
        QueryRequest request,
        ExplainOptions options,
        [EnumeratorCancellation] CancellationToken cancellationToken
    )
    {
        RequestCheck.Run(plan, request, options, []);
        var results = Channel.CreateBounded<AnswerResult[]>(new BoundedChannelOptions(1) { SingleReader = true });
        using var abandoned = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken);
        var work = Task.Run(
            () => ExplainAsync(database, request, options, results.Writer, abandoned.Token),
            CancellationToken.None
        );
        try
        {
            await foreach (var some in results.Reader.ReadAllAsync(cancellationToken).ConfigureAwait(false))
            {
                foreach (var result in some)
                {
                    yield return result;
                }
            }

            await work.ConfigureAwait(false);
        }
        finally
        {
            await abandoned.CancelAsync().ConfigureAwait(false);
            await work.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    public async Task<IReadOnlyList<WhatIfResult>> WhatIfAsync(
        ShapleyDatabase database,
        QueryRequest request,
        IReadOnlyList<PlayerName> without,
        CancellationToken cancellationToken
    )
    {
        RequestCheck.Run(plan, request, new ExplainOptions(), without);
        var snapshot = await Snapshot.OpenAsync(plan, database, stored: false, cancellationToken).ConfigureAwait(false);
        await using (snapshot.ConfigureAwait(false))
        {
            return await WhatIfRunner.RunAsync(snapshot, request, without, cancellationToken).ConfigureAwait(false);
        }
    }

    /// <summary>The game of the request's answer, or of the query's first.</summary>
    public async Task<OpenGame> OpenGameAsync(
        ShapleyDatabase database,
        QueryRequest request,
        ExplainOptions options,
        CancellationToken cancellationToken
    )
    {
        RequestCheck.Run(plan, request, options, []);
        var snapshot = await Snapshot
            .OpenAsync(plan, database, options.UseStoredView, cancellationToken)
            .ConfigureAwait(false);
        try
        {
            var games = await Games
                .OpenAsync(snapshot, request, options with { FirstAnswers = 1, Shard = null }, cancellationToken)
                .ConfigureAwait(false);
            var answers = await games.AnswersAsync(willLoadRows: true, cancellationToken).ConfigureAwait(false);
            var batch =
                answers.Count > 0
                    ? await games.Load(answers, cancellationToken).FirstAsync(cancellationToken).ConfigureAwait(false)
                    : throw new ShapleyException(
                        ShapleyError.Usage,
                        "The query has no answers. Check its parameters, or name a key to learn why it is missing."
                    );
            return new OpenGame(
                snapshot,
                games,
                batch,
                await games
                    .BuildAsync(games.NewBuilder(cancellationToken), batch, answers[0].Key, cancellationToken)
                    .ConfigureAwait(false)
            );
        }
        catch
        {
            await snapshot.DisposeAsync().ConfigureAwait(false);
            throw;
        }
    }

    public Task CreateViewAsync(ShapleyDatabase database, CancellationToken cancellationToken) =>
        new StoredViews(plan, database).CreateAsync(cancellationToken);

    public Task RefreshViewAsync(ShapleyDatabase database, CancellationToken cancellationToken) =>
        new StoredViews(plan, database).RefreshAsync(cancellationToken);

    public Task DropViewAsync(ShapleyDatabase database, CancellationToken cancellationToken) =>
        new StoredViews(plan, database).DropAsync(cancellationToken);

    /// <summary>Null if the views are not stored.</summary>
    public async Task<DateTimeOffset?> ViewRefreshedAtAsync(
        ShapleyDatabase database,
        CancellationToken cancellationToken
    )
    {
        var session = await database.OpenAsync(false, cancellationToken).ConfigureAwait(false);
        await using (session.ConfigureAwait(false))
        {
            return await new StoredViews(plan, database)
                .RefreshedAtAsync(session, cancellationToken)
                .ConfigureAwait(false);
        }
    }

    private async Task ExplainAsync(
        ShapleyDatabase database,
        QueryRequest request,
        ExplainOptions options,
        ChannelWriter<AnswerResult[]> output,
        CancellationToken cancellationToken
    )
    {
        var started = Stopwatch.GetTimestamp();
        using var activity = Telemetry.Start(Shape);
        try
        {
            var snapshot = await Snapshot
                .OpenAsync(plan, database, options.UseStoredView, cancellationToken)
                .ConfigureAwait(false);
            await using (snapshot.ConfigureAwait(false))
            {
                var explainer = new Explainer(snapshot, request, options, started, output);
                await explainer.RunAsync(cancellationToken).ConfigureAwait(false);
                Telemetry.End(activity, snapshot.Logger, Shape.Name, explainer.Finished, started);
            }
        }
        catch (Exception failure)
        {
            activity
                ?.SetStatus(ActivityStatusCode.Error)
                .SetTag("error.type", (failure as ShapleyException)?.Error.ToString() ?? failure.GetType().FullName);
            if (failure is OutOfMemoryException)
            {
                throw Allowance.OutOfMemory(Allowance.Limit(options), failure);
            }

            throw;
        }
        finally
        {
            output.Complete();
        }
    }
}
