using System.Globalization;
using CompiledShapley.Engines;
using CompiledShapley.Queries.Plans;

namespace CompiledShapley.Queries.Running;

/// <summary>
/// The life of a query's stored views. Beside them stands a one-row view that holds the time of their last refresh. Readers
/// and writers both take it first, so its lock keeps a reader from seeing some views before a refresh and some after.
/// </summary>
internal static class StoredViews
{
    // DuckDB lets one process write, and fails rather than waits when two of its transactions change one table.
    private static readonly SemaphoreSlim DuckDbWriter = new(1);

    public static ShapleyException Missing(Plan plan) =>
        new(
            ShapleyError.Usage,
            $"The stored view {plan.Stem} does not exist. Create it with 'shapley view create' or CreateViewAsync; a changed query, annotation or schema needs a new one."
        );

    public static Task CreateAsync(Plan plan, ShapleyDatabase database, CancellationToken cancellationToken) =>
        ChangeAsync(plan, database, _ => Create(plan, database.Engine), cancellationToken);

    public static Task RefreshAsync(Plan plan, ShapleyDatabase database, CancellationToken cancellationToken) =>
        ChangeAsync(
            plan,
            database,
            exists =>
                !exists ? throw Missing(plan)
                : database.Engine == Engine.Postgres
                    ? [.. All(plan).Select(view => Sql($"REFRESH MATERIALIZED VIEW {view}")), .. Analyze(plan)]
                : [.. Drop(plan, Engine.DuckDb), .. Create(plan, Engine.DuckDb)],
            cancellationToken
        );

    public static Task DropAsync(Plan plan, ShapleyDatabase database, CancellationToken cancellationToken) =>
        ChangeAsync(plan, database, _ => Drop(plan, database.Engine), cancellationToken);

    public static async Task<DateTimeOffset?> RefreshedAtAsync(
        Plan plan,
        Engine engine,
        DatabaseSession session,
        CancellationToken cancellationToken
    ) =>
        await ExistsAsync(plan, engine, session, cancellationToken).ConfigureAwait(false)
        && await session
            .ReadAllAsync(Sql($"SELECT refreshed_at FROM {plan.Stem}"), cancellationToken)
            .ConfigureAwait(false)
            is [[var time]]
            ? DateTimeOffset.UnixEpoch.AddTicks(time.Integer * TimeSpan.TicksPerMicrosecond)
            : null;

    private static Statement Sql(string text) => new(text, []);

    private static string Kind(Engine engine) => engine == Engine.Postgres ? "MATERIALIZED VIEW" : "TABLE";

    private static IEnumerable<string> All(Plan plan) => plan.Views.Prepend(plan.Stem);

    private static IEnumerable<Statement> Analyze(Plan plan) => plan.Views.Select(view => Sql($"ANALYZE {view}"));

    private static List<Statement> Drop(Plan plan, Engine engine) =>
        [.. All(plan).Select(view => Sql($"DROP {Kind(engine)} IF EXISTS {view}"))];

    private static List<Statement> Create(Plan plan, Engine engine) =>
        [
            Sql($"CREATE {Kind(engine)} IF NOT EXISTS {plan.Stem} AS SELECT now() AS refreshed_at"),
            .. new StatementWriter(plan, engine, stored: false).Create(),
            .. engine == Engine.Postgres ? Analyze(plan) : [],
        ];

    private static async Task<bool> ExistsAsync(
        Plan plan,
        Engine engine,
        DatabaseSession session,
        CancellationToken cancellationToken
    )
    {
        var sql =
            engine == Engine.Postgres
                ? "SELECT to_regclass(CAST($1 AS text)) IS NOT NULL"
                : "SELECT count(*) > 0 FROM duckdb_tables() WHERE table_name = CAST($1 AS VARCHAR) AND database_name = current_database()";
        return (await session.ReadAllAsync(new Statement(sql, [plan.Stem]), cancellationToken).ConfigureAwait(false))[
            0
        ][0].Boolean;
    }

    /// <summary>Runs statements in one transaction, after any other process that is changing the same views.</summary>
    private static async Task ChangeAsync(
        Plan plan,
        ShapleyDatabase database,
        Func<bool, List<Statement>> statements,
        CancellationToken cancellationToken
    )
    {
        var queue = database.Engine == Engine.DuckDb ? DuckDbWriter : null;
        await (queue?.WaitAsync(cancellationToken) ?? Task.CompletedTask).ConfigureAwait(false);
        try
        {
            var session = await database.OpenAsync(true, cancellationToken).ConfigureAwait(false);
            await using (session.ConfigureAwait(false))
            {
                if (queue is null)
                {
                    var hash = long.Parse(
                        plan.Stem.AsSpan(plan.Stem.LastIndexOf('_') + 1),
                        NumberStyles.HexNumber,
                        CultureInfo.InvariantCulture
                    );
                    await session
                        .ExecuteAsync(
                            Sql(string.Create(CultureInfo.InvariantCulture, $"SELECT pg_advisory_xact_lock({hash})")),
                            cancellationToken
                        )
                        .ConfigureAwait(false);
                }

                foreach (
                    var statement in statements(
                        await ExistsAsync(plan, database.Engine, session, cancellationToken).ConfigureAwait(false)
                    )
                )
                {
                    await session.ExecuteAsync(statement, cancellationToken).ConfigureAwait(false);
                }

                await session.CommitAsync(cancellationToken).ConfigureAwait(false);
            }
        }
        finally
        {
            queue?.Release();
        }
    }
}
