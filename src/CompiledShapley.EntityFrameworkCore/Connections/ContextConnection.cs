using System.Runtime.CompilerServices;
using CompiledShapley.Postgres;
using CompiledShapley.Postgres.Sessions;
using Microsoft.EntityFrameworkCore;
using Npgsql;

namespace CompiledShapley.EntityFrameworkCore.Connections;

/// <summary>
/// A context's connection, held open. The context opens it, so that its interceptors run: they may set the role or the
/// tenant that row-level security goes by.
/// </summary>
internal sealed class ContextConnection : IAsyncDisposable
{
    // A PostgresDatabase lets one session at a time use its connection, which holds only if all sessions go through the same one.
    private static readonly ConditionalWeakTable<NpgsqlConnection, PostgresDatabase> Databases = [];

    private readonly DbContext context;
    private bool isDisposed;

    private ContextConnection(DbContext context, NpgsqlConnection connection) =>
        (this.context, Connection) = (context, connection);

    public NpgsqlConnection Connection { get; }

    /// <summary>Its sessions are savepoints where a transaction is open on the connection.</summary>
    public PostgresDatabase Database => Databases.GetValue(Connection, connection => new PostgresDatabase(connection));

    public static async Task<ContextConnection> OpenAsync(DbContext context, CancellationToken cancellationToken)
    {
        if (context.Database.GetDbConnection() is not NpgsqlConnection connection)
        {
            throw new ShapleyException(
                ShapleyError.Usage,
                $"The connection of {context.GetType().Name} is a {context.Database.GetDbConnection().GetType().Name}. Give UseNpgsql the NpgsqlConnection itself."
            );
        }

        try
        {
            await context.Database.OpenConnectionAsync(cancellationToken).ConfigureAwait(false);
        }
        catch (Exception error)
            when ((error as NpgsqlException ?? error.InnerException as NpgsqlException) is { } cause)
        {
            // The context's execution strategy wraps failures that may pass.
            cancellationToken.ThrowIfCancellationRequested();
            throw PostgresErrors.Connecting(cause);
        }

        return new ContextConnection(context, connection);
    }

    /// <summary>The context counts openings, so a connection that the application opened stays open.</summary>
    public async ValueTask DisposeAsync()
    {
        if (!isDisposed)
        {
            isDisposed = true;
            await context.Database.CloseConnectionAsync().ConfigureAwait(false);
        }
    }
}
