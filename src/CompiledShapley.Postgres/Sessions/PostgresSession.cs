using System.Data;
using CompiledShapley.Engines;
using Npgsql;

namespace CompiledShapley.Postgres.Sessions;

/// <summary>
/// A transaction of our own, or a savepoint in the caller's. Settings and prepared statements end with it, so a pooler may
/// hand the server's connection to someone else afterwards.
/// </summary>
internal sealed class PostgresSession : DatabaseSession
{
    private const string Savepoint = "compiled_shapley";

    // JIT compilation of a wide view costs more than it saves, and the views' hash joins and sorts should not spill.
    // The last setting, which not every server has, ends a statement whose client has been killed.
    private const string Tuning = """
        SET LOCAL standard_conforming_strings = on;
        SET LOCAL jit = off;
        SELECT pg_catalog.set_config('work_mem', '64MB', true)
        WHERE pg_catalog.pg_size_bytes(pg_catalog.current_setting('work_mem')) < 67108864;
        SELECT pg_catalog.set_config('client_connection_check_interval', '1s', true)
        WHERE pg_catalog.current_setting('client_connection_check_interval', true) = '0' AND pg_catalog.version() LIKE '%linux%'
        """;

    private readonly ConnectionSource source;
    private readonly NpgsqlConnection connection;
    private readonly bool write;
    private readonly PostgresCommands commands;
    private NpgsqlTransaction? transaction;
    private PostgresReader? reader;
    private bool joined;
    private bool interrupted;
    private bool disposed;

    private PostgresSession(ConnectionSource source, NpgsqlConnection connection, bool write) =>
        (this.source, this.connection, this.write, commands) = (
            source,
            connection,
            write,
            new PostgresCommands(connection)
        );

    public static async ValueTask<PostgresSession> OpenAsync(
        ConnectionSource source,
        bool write,
        CancellationToken cancellationToken,
        int retries = 2
    )
    {
        PostgresSession session;
        try
        {
            session = new PostgresSession(
                source,
                await source.TakeAsync(cancellationToken).ConfigureAwait(false),
                write
            );
        }
        catch (Exception error) when (PostgresErrors.IsFailure(error) || error is ArgumentException)
        {
            cancellationToken.ThrowIfCancellationRequested();
            throw PostgresErrors.Connecting(error);
        }

        try
        {
            await session.BeginAsync(cancellationToken).ConfigureAwait(false);
            return session;
        }
        catch (Exception error)
        {
            // A connection can die while it lies in the pool, and nothing has been read on it yet.
            var stale =
                source.IsPool
                && session.connection.State != ConnectionState.Open
                && !cancellationToken.IsCancellationRequested;
            await session.DisposeAsync().ConfigureAwait(false);
            if (stale && retries > 0)
            {
                return await OpenAsync(source, write, cancellationToken, retries - 1).ConfigureAwait(false);
            }

            if (PostgresErrors.IsFailure(error))
            {
                throw session.Fail(error, cancellationToken);
            }

            throw;
        }
    }

    public override async ValueTask<RowReader> QueryAsync(Statement statement, CancellationToken cancellationToken)
    {
        try
        {
            var command = await CommandAsync(statement, cancellationToken).ConfigureAwait(false);
            var rows = await command.ExecuteReaderAsync(cancellationToken).ConfigureAwait(false);
            var utf8 = connection.PostgresParameters.GetValueOrDefault("client_encoding", "UTF8") == "UTF8";
            return reader = new PostgresReader(this, command, rows, utf8);
        }
        catch (Exception error) when (PostgresErrors.IsFailure(error) || error is OperationCanceledException)
        {
            throw Fail(error, cancellationToken);
        }
    }

    public override async ValueTask ExecuteAsync(Statement statement, CancellationToken cancellationToken)
    {
        try
        {
            var command = await CommandAsync(statement, cancellationToken).ConfigureAwait(false);
            await command.ExecuteNonQueryAsync(cancellationToken).ConfigureAwait(false);
        }
        catch (Exception error) when (PostgresErrors.IsFailure(error) || error is OperationCanceledException)
        {
            throw Fail(error, cancellationToken);
        }
    }

    public override async ValueTask CommitAsync(CancellationToken cancellationToken)
    {
        try
        {
            await SettleAsync().ConfigureAwait(false);

            // COMMIT would roll back a failed transaction and report success; RELEASE reports the failure.
            await RunAsync($"{(write ? "" : $"ROLLBACK TO {Savepoint}; ")}RELEASE {Savepoint}", cancellationToken)
                .ConfigureAwait(false);
            joined = false;
            if (transaction is not null)
            {
                await transaction.CommitAsync(cancellationToken).ConfigureAwait(false);
            }
        }
        catch (Exception error) when (PostgresErrors.IsFailure(error))
        {
            throw Fail(error, cancellationToken);
        }
    }

    public override async ValueTask DisposeAsync()
    {
        if (disposed)
        {
            return;
        }

        disposed = true;
        try
        {
            await SettleAsync().ConfigureAwait(false);
            if (transaction is not null)
            {
                await transaction.DisposeAsync().ConfigureAwait(false);
            }
            else if (joined)
            {
                await RunAsync($"ROLLBACK TO {Savepoint}; RELEASE {Savepoint}", CancellationToken.None)
                    .ConfigureAwait(false);
            }
        }
        catch (Exception error) when (PostgresErrors.IsFailure(error))
        {
            // The connection is gone and the server has rolled back. The statement that met the failure has reported it.
        }
        finally
        {
            await source.ReturnAsync(connection).ConfigureAwait(false);
        }
    }

    /// <summary>Notes that a statement did not run to its end, which may have aborted the savepoint.</summary>
    public void Interrupt() => interrupted = true;

    public Exception Fail(Exception error, CancellationToken cancellationToken)
    {
        Interrupt();
        return error is OperationCanceledException || cancellationToken.IsCancellationRequested
            ? new OperationCanceledException("The statement was cancelled.", error, cancellationToken)
            : PostgresErrors.Running(error);
    }

    private async ValueTask BeginAsync(CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();
        if (!source.InTransaction)
        {
            try
            {
                transaction = await connection
                    .BeginTransactionAsync(IsolationLevel.RepeatableRead, cancellationToken)
                    .ConfigureAwait(false);
            }
            catch (InvalidOperationException) when (connection.FullState == ConnectionState.Open)
            {
                // This is Npgsql's only way of saying that a transaction is open: the caller's own, or an ambient TransactionScope.
            }
        }

        if (transaction is not null)
        {
            await RunAsync(
                    $"{(write ? "" : "SET TRANSACTION READ ONLY; ")}{Tuning}; SAVEPOINT {Savepoint}",
                    cancellationToken
                )
                .ConfigureAwait(false);
            return;
        }

        // A cancellation that reached the server before the savepoint existed would abort the caller's transaction.
        await RunAsync($"SAVEPOINT {Savepoint}", CancellationToken.None).ConfigureAwait(false);
        joined = interrupted = true;
    }

    private async ValueTask<NpgsqlCommand> CommandAsync(Statement statement, CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();
        if (interrupted && !write)
        {
            // The snapshot belongs to the transaction, so it outlives the rollback. What was set inside the savepoint does not.
            await RunAsync(
                    $"ROLLBACK TO {Savepoint}; SET LOCAL transaction_read_only = on; SET LOCAL standard_conforming_strings = on",
                    CancellationToken.None
                )
                .ConfigureAwait(false);
            interrupted = false;
        }

        return await commands.GetAsync(statement, cancellationToken).ConfigureAwait(false);
    }

    // Prepared statements must go while the transaction still holds the server's connection.
    private async ValueTask SettleAsync()
    {
        if (reader is not null)
        {
            await reader.DisposeAsync().ConfigureAwait(false);
        }

        await commands.UnprepareAsync().ConfigureAwait(false);
    }

    private async ValueTask RunAsync(string sql, CancellationToken cancellationToken)
    {
        // A batch works also where the application has turned off Npgsql's splitting of statements.
        using var batch = new NpgsqlBatch(connection) { Timeout = 0 };
        foreach (var part in sql.Split(';'))
        {
            batch.BatchCommands.Add(new NpgsqlBatchCommand(part));
        }

        await batch.ExecuteNonQueryAsync(cancellationToken).ConfigureAwait(false);
    }
}
