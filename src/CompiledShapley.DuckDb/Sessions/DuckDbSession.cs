using CompiledShapley.DuckDb.Connections;
using CompiledShapley.DuckDb.Folders;
using CompiledShapley.Engines;

namespace CompiledShapley.DuckDb.Sessions;

/// <summary>One transaction on a connection of its own.</summary>
internal sealed class DuckDbSession : DatabaseSession
{
    private readonly Connection connection;
    private readonly DataFolder? folder;
    private readonly Dictionary<string, Command> prepared = [];
    private DuckDbReader? reader;
    private int version;

    private DuckDbSession(Connection connection, DataFolder? folder) =>
        (this.connection, this.folder, version) = (connection, folder, folder?.Version ?? 0);

    /// <param name="connection">The connection, which the session then owns.</param>
    /// <param name="write">Whether statements may write.</param>
    /// <param name="folder">What loads data files as statements name them; null if nothing is left to load.</param>
    public static DuckDbSession Open(Connection connection, bool write, DataFolder? folder)
    {
        try
        {
            var session = new DuckDbSession(connection, folder);
            connection.Run(
                $"{Connection.Settings}; BEGIN TRANSACTION{(write ? "" : " READ ONLY")}",
                CancellationToken.None
            );
            return session;
        }
        catch
        {
            connection.Dispose();
            throw;
        }
    }

    public override async ValueTask<RowReader> QueryAsync(Statement statement, CancellationToken cancellationToken)
    {
        await SupplyAsync(statement, cancellationToken).ConfigureAwait(false);
        return await Task.Run(() => Start(statement, cancellationToken), cancellationToken).ConfigureAwait(false);
    }

    public override async ValueTask ExecuteAsync(Statement statement, CancellationToken cancellationToken)
    {
        await SupplyAsync(statement, cancellationToken).ConfigureAwait(false);
        await Task.Run(
                statement.Arguments.Count == 0
                    ? () => connection.Run(statement.Sql, cancellationToken)
                    : (Action)(() => Start(statement, cancellationToken).Dispose()),
                cancellationToken
            )
            .ConfigureAwait(false);
    }

    // COMMIT would roll back a failed transaction and report success; the SELECT reports the failure.
    public override ValueTask CommitAsync(CancellationToken cancellationToken) =>
        ExecuteAsync(new Statement("SELECT 1; COMMIT", []), cancellationToken);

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

    // Loading changes no row that was there before, so a transaction that starts anew to see more has the same snapshot.
    private async ValueTask SupplyAsync(Statement statement, CancellationToken cancellationToken)
    {
        reader?.Dispose();
        if (
            folder is not null
            && !prepared.ContainsKey(statement.Sql)
            && await folder.LoadAsync(statement.Sql, cancellationToken).ConfigureAwait(false) > version
        )
        {
            version = folder.Version;
            connection.Run("ROLLBACK; BEGIN TRANSACTION READ ONLY", CancellationToken.None);
        }
    }

    /// <summary>Few statements need stand-in views, so the catalog is searched only once a name has not been found.</summary>
    private Command Prepare(Statement statement, CancellationToken cancellationToken)
    {
        try
        {
            return new Command(connection, statement);
        }
        catch (ShapleyException error) when (folder is null && DuckDbErrors.IsUnknownName(error))
        {
            if (!StandInViews.Create(connection, statement.Sql, cancellationToken))
            {
                throw;
            }

            return new Command(connection, statement);
        }
    }

    private DuckDbReader Start(Statement statement, CancellationToken cancellationToken)
    {
        if (!prepared.TryGetValue(statement.Sql, out var command))
        {
            command = Prepare(statement, cancellationToken);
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
