using CompiledShapley.Engines;
using CompiledShapley.Queries.Dialects;
using CompiledShapley.Queries.Plans;

namespace CompiledShapley.Queries.Running;

/// <summary>
/// The life of a query's stored views. Beside them stands a one-row view, named by the plan's stem, that holds the time of
/// their last refresh. Readers and writers both take it first, so its lock keeps a reader from seeing some views before a
/// refresh and some after.
/// </summary>
internal sealed class StoredViews(Plan plan, ShapleyDatabase database)
{
    private readonly StatementDialect dialect = StatementDialect.Of(database.Engine);

    private IEnumerable<string> AllViews => plan.Views.Prepend(plan.Stem);

    public Task CreateAsync(CancellationToken cancellationToken) =>
        ChangeAsync(_ => ValueTask.FromResult(Create()), cancellationToken);

    /// <summary>Views of an earlier release that this plan cannot read are replaced.</summary>
    public Task RefreshAsync(CancellationToken cancellationToken) =>
        ChangeAsync(
            async session =>
                await ExistsAsync(plan.Stem, session, cancellationToken).ConfigureAwait(false) ? Refresh()
                : await HasOutdatedAsync(session, cancellationToken).ConfigureAwait(false) ? Create()
                : throw Missing(),
            cancellationToken
        );

    public Task DropAsync(CancellationToken cancellationToken) =>
        ChangeAsync(_ => ValueTask.FromResult(Drop(AllViews.Concat(plan.OutdatedViews))), cancellationToken);

    /// <summary>Null if the views are not stored.</summary>
    public async Task<DateTimeOffset?> RefreshedAtAsync(DatabaseSession session, CancellationToken cancellationToken)
    {
        if (!await ExistsAsync(plan.Stem, session, cancellationToken).ConfigureAwait(false))
        {
            return null;
        }

        var statement = new Statement($"SELECT refreshed_at FROM {plan.Stem}", []);
        return await session.ReadAllAsync(statement, cancellationToken).ConfigureAwait(false) is [[var time]]
            ? DateTimeOffset.UnixEpoch.AddTicks(time.Integer * TimeSpan.TicksPerMicrosecond)
            : null;
    }

    /// <summary>The time of the last refresh of views that are about to be read, or an error that says how to get them.</summary>
    public async Task<DateTimeOffset> RequireAsync(DatabaseSession session, CancellationToken cancellationToken) =>
        await RefreshedAtAsync(session, cancellationToken).ConfigureAwait(false)
        ?? throw (await HasOutdatedAsync(session, cancellationToken).ConfigureAwait(false) ? Outdated() : Missing());

    private ShapleyException Missing() =>
        new(
            ShapleyError.Usage,
            $"The stored view {plan.Stem} does not exist. Create it with 'shapley view create' or CreateViewAsync; a changed query, annotation or schema needs a new one."
        );

    private ShapleyException Outdated() =>
        new(
            ShapleyError.Usage,
            $"The stored view {plan.OutdatedViews[0]} is from an earlier release, and may hold wrong rows for this query. "
                + "Refresh it once with 'shapley view refresh' or RefreshViewAsync, which replaces it."
        );

    private IEnumerable<Statement> Create() =>
        [
            new Statement(
                $"CREATE {dialect.StoredViewKind} IF NOT EXISTS {plan.Stem} AS SELECT now() AS refreshed_at",
                []
            ),
            .. new StatementWriter(plan, database.Engine, stored: false).Create(),
            .. dialect.Analyze(plan.Views),
            .. Drop(plan.OutdatedViews),
        ];

    private IEnumerable<Statement> Refresh() =>
        dialect.Refresh(AllViews)?.Concat(dialect.Analyze(plan.Views)) ?? Drop(AllViews).Concat(Create());

    private IEnumerable<Statement> Drop(IEnumerable<string> views) =>
        views.Select(view => new Statement($"DROP {dialect.StoredViewKind} IF EXISTS {view}", []));

    private async Task<bool> HasOutdatedAsync(DatabaseSession session, CancellationToken cancellationToken) =>
        plan.OutdatedViews is [var stem, ..]
        && await ExistsAsync(stem, session, cancellationToken).ConfigureAwait(false);

    private async Task<bool> ExistsAsync(string view, DatabaseSession session, CancellationToken cancellationToken)
    {
        var statement = new Statement(dialect.StoredViewExists, [view]);
        var rows = await session.ReadAllAsync(statement, cancellationToken).ConfigureAwait(false);
        return rows[0][0].Boolean;
    }

    /// <summary>Runs statements in one transaction, after any other process that is changing the same views.</summary>
    private async Task ChangeAsync(
        Func<DatabaseSession, ValueTask<IEnumerable<Statement>>> choose,
        CancellationToken cancellationToken
    )
    {
        await (dialect.WriterQueue?.WaitAsync(cancellationToken) ?? Task.CompletedTask).ConfigureAwait(false);
        try
        {
            var session = await database.OpenAsync(true, cancellationToken).ConfigureAwait(false);
            await using (session.ConfigureAwait(false))
            {
                foreach (var statement in dialect.LockStoredViews(plan.Stem))
                {
                    await session.ExecuteAsync(statement, cancellationToken).ConfigureAwait(false);
                }

                foreach (var statement in await choose(session).ConfigureAwait(false))
                {
                    await session.ExecuteAsync(statement, cancellationToken).ConfigureAwait(false);
                }

                await session.CommitAsync(cancellationToken).ConfigureAwait(false);
            }
        }
        finally
        {
            dialect.WriterQueue?.Release();
        }
    }
}
