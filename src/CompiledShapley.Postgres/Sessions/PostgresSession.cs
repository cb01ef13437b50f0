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

    // A connection can die while it lies in the pool. Then another is tried, as nothing has been read yet.
    private const int MaxRetries = 2;

    private readonly ConnectionSource source;
    private readonly NpgsqlConnection connection;
    private readonly bool write;
    private readonly PostgresCommands commands;
    private NpgsqlTransaction? transaction;
    private PostgresReader? reader;
    private bool isInCallersTransaction;
    private bool hasStatementTimeout;

    // Set when the savepoint may be aborted, or lacks our settings.
    private bool needsReset;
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
        int retries = MaxRetries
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
        catch (Exception error) when (PostgresErrors.IsFailureToConnect(error))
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
            var wasStale =
                source.IsPool
                && session.connection.State != ConnectionState.Open
                && !cancellationToken.IsCancellationRequested;
            await session.DisposeAsync().ConfigureAwait(false);
            if (wasStale && retries > 0)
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
            reader = new PostgresReader(this, command, rows, utf8);

            // A statement runs until its last row is sent, so the time that is spent between rows would count against it.
            if (hasStatementTimeout)
            {
                await reader.SpoolAsync(cancellationToken).ConfigureAwait(false);
            }

            return reader;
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
            isInCallersTransaction = false;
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
            else if (isInCallersTransaction)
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
    public void Interrupt() => needsReset = true;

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
            var access = write ? "" : "SET TRANSACTION READ ONLY; ";
            var setUp =
                $"{access}{SessionSettings.HasStatementTimeout}; {SessionSettings.Fidelity}; {SessionSettings.Tuning}; SAVEPOINT {Savepoint}";
            hasStatementTimeout = await RunAsync(setUp, cancellationToken).ConfigureAwait(false) is true;
            return;
        }

        // A cancellation that reached the server before the savepoint existed would abort the caller's transaction.
        var begin = $"SAVEPOINT {Savepoint}; {SessionSettings.HasStatementTimeout}";
        hasStatementTimeout = await RunAsync(begin, CancellationToken.None).ConfigureAwait(false) is true;
        isInCallersTransaction = needsReset = true;
    }

    private async ValueTask<NpgsqlCommand> CommandAsync(Statement statement, CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();
        if (needsReset && !write)
        {
            // The snapshot belongs to the transaction, so it outlives the rollback. What was set inside the savepoint does not.
            await RunAsync(
                    $"ROLLBACK TO {Savepoint}; SET LOCAL transaction_read_only = on; {SessionSettings.Fidelity}",
                    CancellationToken.None
                )
                .ConfigureAwait(false);
            needsReset = false;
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

    /// <summary>Runs statements in one round trip, and returns the first value that any of them gives.</summary>
    private async ValueTask<object?> RunAsync(string sql, CancellationToken cancellationToken)
    {
        // A batch works also where the application has turned off Npgsql's splitting of statements.
        using var batch = new NpgsqlBatch(connection) { Timeout = 0 };
        foreach (var part in sql.Split(';'))
        {
            batch.BatchCommands.Add(new NpgsqlBatchCommand(part));
        }

        return await batch.ExecuteScalarAsync(cancellationToken).ConfigureAwait(false);
    }
}
