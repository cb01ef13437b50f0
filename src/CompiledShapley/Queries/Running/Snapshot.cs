using CompiledShapley.Data;
using CompiledShapley.Engines;
using CompiledShapley.Queries.Building;
using CompiledShapley.Queries.Plans;
using CompiledShapley.Queries.Rows;
using Microsoft.Extensions.Logging;

namespace CompiledShapley.Queries.Running;

/// <summary>An answer to explain.</summary>
/// <param name="Key">Its key.</param>
/// <param name="Expected">The value that the database gives it, where that has been asked.</param>
internal readonly record struct Answer(Datum[] Key, double? Expected = null);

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
                : await StoredViews
                    .RefreshedAtAsync(plan, database.Engine, snapshot.Session, cancellationToken)
                    .ConfigureAwait(false)
                    ?? throw StoredViews.Missing(plan);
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

    /// <summary>The answers that a request names, in the result's order. With two settings, the second's own answers follow the first's.</summary>
    public async Task<List<Answer>> AnswersAsync(QueryRequest request, CancellationToken cancellationToken)
    {
        var (width, settings) = (Plan.Shape.Key.Count, request.Settings);
        if (width == 0 || request.Key is not null)
        {
            // A flat query's circuit is too simple to be worth running the query once more.
            var key =
                width == 0
                    ? []
                    : (
                        await ReadAllAsync(
                                TemplateKind.Key,
                                new Filling([]) { Keys = [request.Key!] },
                                cancellationToken
                            )
                            .ConfigureAwait(false)
                    )[0];
            return
            [
                new Answer(
                    key,
                    Plan.Shape.Class == QueryClass.Flat || settings.Length > 1
                        ? null
                        : Number(
                            (
                                await ReadAllAsync(
                                        TemplateKind.Value,
                                        new Filling(settings[0]) { Keys = [Texts(key)] },
                                        cancellationToken
                                    )
                                    .ConfigureAwait(false)
                            )[0][0]
                        )
                ),
            ];
        }

        var (keys, answers) = (new TupleSet(width), new List<Answer>());
        foreach (var parameters in settings)
        {
            await foreach (
                var (rows, rowWidth) in ReadAsync(TemplateKind.Answers, new Filling(parameters), cancellationToken)
                    .ConfigureAwait(false)
            )
            {
                for (var start = 0; start < rows.Length; start += rowWidth)
                {
                    var row = rows.Span.Slice(start, rowWidth);
                    var number = keys.Add(row[..width]);
                    if (number == answers.Count)
                    {
                        answers.Add(
                            new Answer(
                                row[..width].ToArray(),
                                Plan.ListsWholeAnswers && settings.Length == 1 ? 0 : null
                            )
                        );
                    }

                    answers[number] = answers[number] with
                    {
                        Expected = Plan.Shape.Value is null
                            ? (answers[number].Expected * 0) + 1
                            : answers[number].Expected + Number(row[width]),
                    };
                }
            }
        }

        return answers;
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
        var rows = await ReadAllAsync(
                new(Sql.IsStored ? TemplateKind.Id : TemplateKind.Find, name.Table),
                filling,
                cancellationToken
            )
            .ConfigureAwait(false);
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
