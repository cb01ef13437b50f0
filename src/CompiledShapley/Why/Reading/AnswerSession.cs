using System.Diagnostics;
using CompiledShapley.Data;
using CompiledShapley.Engines;
using CompiledShapley.Queries.Building;
using CompiledShapley.Solving;
using CompiledShapley.Why.Model;
using Microsoft.Extensions.Logging;

namespace CompiledShapley.Why.Reading;

/// <summary>Is given one row of a result, which is valid until it returns.</summary>
internal delegate void RowVisitor(ReadOnlySpan<Datum> row);

/// <summary>A call's one snapshot of the database, with the two settings of the answer that is being explained.</summary>
/// <param name="Plan">The plan.</param>
/// <param name="Engine">The engine.</param>
/// <param name="Session">The session.</param>
/// <param name="Options">The caller's options.</param>
/// <param name="Logger">Where statements are logged.</param>
internal sealed record AnswerSession(
    WhyPlan Plan,
    Engine Engine,
    DatabaseSession Session,
    ExplainOptions Options,
    ILogger Logger
)
{
    private const int BufferedRows = 256;

    private long Started { get; } = Stopwatch.GetTimestamp();

    /// <summary>The values of the parameters and then of the key.</summary>
    public IReadOnlyList<object?> Later { get; init; } = [];

    /// <summary>The same in the earlier setting; with only one setting, that one.</summary>
    public IReadOnlyList<object?> Earlier { get; init; } = [];

    /// <summary>The arguments of the plan's templates and games.</summary>
    public IReadOnlyList<object?> Arguments => [.. Later, .. Earlier];

    public WhyStatement NewStatement(IEnumerable<object?>? taken = null) => new(Plan, Engine, Arguments, taken);

    public ValueTask<List<Datum[]>> ReadAllAsync(Statement statement, CancellationToken cancellationToken)
    {
        WhyLog.Running(Logger, Plan.Name, statement.Sql);
        return Session.ReadAllAsync(statement, cancellationToken);
    }

    public async Task ReadAsync(Statement statement, RowVisitor visit, CancellationToken cancellationToken)
    {
        WhyLog.Running(Logger, Plan.Name, statement.Sql);
        var reader = await Session.QueryAsync(statement, cancellationToken).ConfigureAwait(false);
        await using (reader.ConfigureAwait(false))
        {
            var buffer = new Datum[reader.Width * BufferedRows];
            while (await reader.ReadAsync(buffer, cancellationToken).ConfigureAwait(false) is > 0 and var count)
            {
                for (var row = 0; row < count; row++)
                {
                    visit(buffer.AsSpan(row * reader.Width, reader.Width));
                }
            }
        }
    }

    /// <summary>Solves a game as <c>explain</c> would, within what is left of the call's time.</summary>
    public ValueTask<GameResult> SolveAsync(Game game, bool isDifference, CancellationToken cancellationToken)
    {
        var request = new SolveRequest(Options, Options.Seed ?? Random.Shared.Next(), Options.ThreadCount)
        {
            Deadline = Options.TimeLimit is { TotalDays: < 10_000 } limit
                ? Started + (long)(limit.TotalSeconds * Stopwatch.Frequency)
                : long.MaxValue,
        };
        return RoundingSolver.SolveAsync(game, request, isDifference, cancellationToken);
    }

    /// <summary>Refuses a table that has outgrown the limits on players or memory.</summary>
    public void CheckSize(CellTable table)
    {
        if (table.Count > Options.MaxPlayers || table.Bytes > Allowance.Limit(Options) / 2)
        {
            throw TooManyCells(table.Count - 1);
        }
    }

    public ShapleyException TooManyCells(int most) =>
        new(
            ShapleyError.Limit,
            $"Too many cells: the dimensions divide {Plan.Facts} into more than {most:N0}. Use fewer dimensions or coarser ones, such as date_trunc('month', …) in place of a time, or none, to have the drivers found."
        );
}

internal static partial class WhyLog
{
    [LoggerMessage(20, LogLevel.Debug, "Running a statement of why for {Query}:\n{Sql}")]
    public static partial void Running(ILogger logger, string query, string sql);
}
