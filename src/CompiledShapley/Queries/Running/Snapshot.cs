using CompiledShapley.Data;
using CompiledShapley.Engines;
using CompiledShapley.Queries.Building;
using CompiledShapley.Queries.Plans;
using Microsoft.Extensions.Logging;

namespace CompiledShapley.Queries.Running;

/// <summary>One call's session, and the small statements that every kind of call runs on it.</summary>
internal sealed class Snapshot : IAsyncDisposable
{
    private const int BufferedValues = 4096;

    private Snapshot(Plan plan, StatementWriter sql, DatabaseSession session, ILogger logger) =>
        (Plan, Sql, Session, Logger) = (plan, sql, session, logger);

    public Plan Plan { get; }

    public StatementWriter Sql { get; }

    public DatabaseSession Session { get; }

    public ILogger Logger { get; }

    public DateTimeOffset? ViewRefreshedAt { get; private set; }

    public static async Task<Snapshot> OpenAsync(
        Plan plan,
        ShapleyDatabase database,
        bool stored,
        CancellationToken cancellationToken
    )
    {
        var sql = new StatementWriter(plan, database.Engine, stored);
        var snapshot = new Snapshot(
            plan,
            sql,
            await database.OpenAsync(false, cancellationToken).ConfigureAwait(false),
            Telemetry.Logger(database)
        );
        try
        {
            snapshot.ViewRefreshedAt = !stored
                ? null
                : await new StoredViews(plan, database)
                    .RequireAsync(snapshot.Session, cancellationToken)
                    .ConfigureAwait(false);
            return snapshot;
        }
        catch
        {
            await snapshot.DisposeAsync().ConfigureAwait(false);
            throw;
        }
    }

    public static string?[] Texts(IEnumerable<Datum> values) => [.. values.Select(value => value.ToText())];

    public static double Number(Datum value) => value.IsNull ? 0 : value.Double;

    public ValueTask DisposeAsync() => Session.DisposeAsync();

    public ValueTask<List<Datum[]>> ReadAllAsync(
        TemplateName template,
        Filling filling,
        CancellationToken cancellationToken
    ) => Session.ReadAllAsync(Logged(template, filling), cancellationToken);

    /// <summary>A statement's rows, some at a time. Each batch is valid until the next is asked for.</summary>
    public async IAsyncEnumerable<(ReadOnlyMemory<Datum> Rows, int Width)> ReadAsync(
        TemplateName template,
        Filling filling,
        [System.Runtime.CompilerServices.EnumeratorCancellation] CancellationToken cancellationToken
    )
    {
        var reader = await Session.QueryAsync(Logged(template, filling), cancellationToken).ConfigureAwait(false);
        await using (reader.ConfigureAwait(false))
        {
            var buffer = new Datum[reader.Width * Math.Max(BufferedValues / reader.Width, 1)];
            while (await reader.ReadAsync(buffer, cancellationToken).ConfigureAwait(false) is > 0 and var count)
            {
                yield return (buffer.AsMemory(0, count * reader.Width), reader.Width);
            }
        }
    }

    /// <summary>Finds a named player in its table. A stored view may outlive a row, so with one the name is only converted.</summary>
    public async Task<KnownPlayer> FindAsync(PlayerName name, CancellationToken cancellationToken)
    {
        var table = Plan.Shape.Tables[name.Table];
        var filling = new Filling([])
        {
            Argument = placeholder =>
                name.Id[
                    int.Parse(
                        placeholder.AsSpan(placeholder.IndexOf('_', StringComparison.Ordinal) + 1),
                        provider: null
                    )
                ],
        };
        var onlyConverts = Sql.IsStored && !name.Id.TakeLast(table.TieBreakers).Contains(null);
        var rows = await ReadAllAsync(
                new(onlyConverts ? TemplateKind.Id : TemplateKind.Find, name.Table),
                filling,
                cancellationToken
            )
            .ConfigureAwait(false);
        if (rows is [var first, var second])
        {
            throw new ShapleyException(
                ShapleyError.Usage,
                $"Several rows have that primary key, among them {Wording.Player(table, first)} and {Wording.Player(table, second)}. Give the whole id of one."
            );
        }

        return rows is [var row, ..]
            ? new KnownPlayer(name.Table, [.. row, .. new Datum[table.Id.Count + table.Shown.Count - row.Length]])
            : throw new ShapleyException(
                ShapleyError.Usage,
                $"There is no player {Wording.Player(table, [.. name.Id.Select(Datum.Of)])}. Check the id, and the order of its columns."
            );
    }

    private Statement Logged(TemplateName template, Filling filling)
    {
        var statement = Sql.Write(template, filling);
        Telemetry.Running(Logger, Plan.Shape.Name, template, statement.Sql);
        return statement;
    }
}
