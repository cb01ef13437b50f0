using CompiledShapley.Engines;

namespace CompiledShapley.DuckDb.Sessions;

/// <summary>One transaction on a connection of its own.</summary>
internal sealed class DuckDbSession : DatabaseSession
{
    // The machine's time zone and locale would choose the first two. The buffer lets DuckDB's threads work ahead of the reader.
    public const string Settings = "SET SESSION TimeZone = 'UTC'; SET SESSION Calendar = 'gregorian'; SET streaming_buffer_size = '16MB'";

    private readonly Connection connection;
    private readonly Dictionary<string, Command> prepared = [];
    private DuckDbReader? reader;

    private DuckDbSession(Connection connection) => this.connection = connection;

    public static DuckDbSession Open(Connection connection, bool write)
    {
        try
        {
            connection.Run($"{Settings}; BEGIN TRANSACTION{(write ? "" : " READ ONLY")}", CancellationToken.None);
            return new DuckDbSession(connection);
        }
        catch
        {
            connection.Dispose();
            throw;
        }
    }

    public override async ValueTask<RowReader> QueryAsync(Statement statement, CancellationToken cancellationToken) =>
        await Task.Run(() => Start(statement, cancellationToken), cancellationToken).ConfigureAwait(false);

    public override ValueTask ExecuteAsync(Statement statement, CancellationToken cancellationToken) => new(Task.Run(
        () =>
        {
            if (statement.Arguments.Count == 0)
            {
                connection.Run(statement.Sql, cancellationToken);
            }
            else
            {
                Start(statement, cancellationToken).Dispose();
            }
        },
        cancellationToken));

    // COMMIT would roll back a failed transaction and report success; the SELECT reports the failure.
    public override ValueTask CommitAsync(CancellationToken cancellationToken) => ExecuteAsync(new Statement("SELECT 1; COMMIT", []), cancellationToken);

    public override ValueTask DisposeAsync()
    {
        reader?.Dispose();
        foreach (var command in prepared.Values)
        {
            command.Dispose();
        }

        connection.Dispose();
        return ValueTask.CompletedTask;
    }

    private DuckDbReader Start(Statement statement, CancellationToken cancellationToken)
    {
        reader?.Dispose();
        if (!prepared.TryGetValue(statement.Sql, out var command))
        {
            command = new Command(connection, statement);
            if (!statement.Repeats)
            {
                using (command)
                {
                    return reader = command.Start(statement.Arguments, cancellationToken);
                }
            }

            prepared.Add(statement.Sql, command);
        }

        return reader = command.Start(statement.Arguments, cancellationToken);
    }
}
