using System.Data;
using Npgsql;

namespace CompiledShapley.Postgres.Sessions;

/// <summary>Lends connections to sessions: any number from a data source, or the caller's own to one session at a time.</summary>
internal sealed class ConnectionSource
{
    private readonly NpgsqlDataSource? dataSource;
    private readonly NpgsqlConnection? shared;
    private int lent;
    private bool wasClosed;

    public ConnectionSource(NpgsqlDataSource dataSource) => this.dataSource = dataSource;

    public ConnectionSource(NpgsqlConnection connection, bool inTransaction) =>
        (shared, InTransaction) = (connection, inTransaction);

    /// <summary>Whether the caller said that a transaction is open.</summary>
    public bool InTransaction { get; }

    public bool IsPool => shared is null;

    public async ValueTask<NpgsqlConnection> TakeAsync(CancellationToken cancellationToken)
    {
        if (shared is null)
        {
            return await dataSource!.OpenConnectionAsync(cancellationToken).ConfigureAwait(false);
        }

        if (Interlocked.Exchange(ref lent, 1) == 1)
        {
            throw PostgresErrors.Busy(null);
        }

        try
        {
            wasClosed = shared.State == ConnectionState.Closed;
            if (wasClosed)
            {
                await shared.OpenAsync(cancellationToken).ConfigureAwait(false);
            }

            return shared;
        }
        catch
        {
            Volatile.Write(ref lent, 0);
            throw;
        }
    }

    public async ValueTask ReturnAsync(NpgsqlConnection connection)
    {
        try
        {
            if (shared is null)
            {
                await connection.DisposeAsync().ConfigureAwait(false);
            }
            else if (wasClosed)
            {
                await connection.CloseAsync().ConfigureAwait(false);
            }
        }
        finally
        {
            Volatile.Write(ref lent, 0);
        }
    }
}
