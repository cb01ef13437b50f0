using CompiledShapley.Engines;
using CompiledShapley.Postgres.Addresses;
using CompiledShapley.Postgres.Catalog;
using CompiledShapley.Postgres.Sessions;
using Npgsql;

namespace CompiledShapley.Postgres;

/// <summary>A PostgreSQL database, reached through the caller's data source or connection, which it never disposes.</summary>
public sealed class PostgresDatabase : ShapleyDatabase
{
    private readonly ConnectionSource connections;

    /// <summary>Each explanation takes one connection from the data source and reads one snapshot. Any number may run at once.</summary>
    /// <param name="dataSource">Where connections come from.</param>
    public PostgresDatabase(NpgsqlDataSource dataSource)
    {
        ArgumentNullException.ThrowIfNull(dataSource);
        connections = new ConnectionSource(dataSource);
    }

    /// <summary>
    /// Explanations run on the connection, one at a time. If a transaction is open on it, they run in a savepoint of that
    /// transaction: they see its changes, have its isolation level, and leave it usable whatever happens. Run nothing else on the
    /// connection until an explanation has been read to its end or its game is disposed: the savepoint is read-only, and is rolled back.
    /// </summary>
    /// <param name="connection">The connection. If it is closed, each explanation opens it and closes it again.</param>
    /// <param name="transaction">The connection's open transaction, if it has one.</param>
    public PostgresDatabase(NpgsqlConnection connection, NpgsqlTransaction? transaction = null)
    {
        ArgumentNullException.ThrowIfNull(connection);
        if (transaction is not null && transaction.Connection != connection)
        {
            throw new ArgumentException(
                "The transaction belongs to another connection, or has ended.",
                nameof(transaction)
            );
        }

        connections = new ConnectionSource(connection, transaction is not null);
    }

    internal override Engine Engine => Engine.Postgres;

    /// <summary>Creates a data source that connects as psql would, since Npgsql itself reads none of libpq's addresses. The caller disposes it.</summary>
    /// <param name="address">
    /// A <c>postgresql://</c> URL, a string such as <c>host=db dbname=shop</c>, or an Npgsql connection string. The service file
    /// and the <c>PG…</c> environment variables fill in what it leaves out.
    /// </param>
    /// <returns>A data source that has not connected yet.</returns>
    /// <exception cref="ShapleyException">The address cannot be read, or asks for a check that cannot be made.</exception>
    public static NpgsqlDataSource CreateDataSource(string address)
    {
        ArgumentNullException.ThrowIfNull(address);
        return DataSourceFactory.Create(address, ClientEnvironment.OfProcess());
    }

    internal override async ValueTask<DatabaseSession> OpenAsync(bool write, CancellationToken cancellationToken) =>
        await PostgresSession.OpenAsync(connections, write, cancellationToken).ConfigureAwait(false);

    internal override async Task<string> DescribeSchemaAsync(string? mentions, CancellationToken cancellationToken)
    {
        var session = await OpenAsync(write: false, cancellationToken).ConfigureAwait(false);
        await using (session.ConfigureAwait(false))
        {
            return await PostgresCatalog.DescribeAsync(session, mentions, cancellationToken).ConfigureAwait(false);
        }
    }
}
