using CompiledShapley.Engines;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.Extensions.Logging;

namespace CompiledShapley.EntityFrameworkCore.Connections;

/// <summary>The database behind a context, reached through the connection and the transaction that it has when a session starts.</summary>
internal sealed class ContextDatabase : ShapleyDatabase
{
    private readonly DbContext context;

    public ContextDatabase(DbContext context)
    {
        if (!context.Database.IsNpgsql())
        {
            throw new ShapleyException(
                ShapleyError.Usage,
                $"{context.GetType().Name} uses {context.Database.ProviderName}. Queries can be explained only on PostgreSQL: configure it with UseNpgsql."
            );
        }

        this.context = context;
        LoggerFactory = context.GetService<ILoggerFactory>();
    }

    internal override Engine Engine => Engine.Postgres;

    internal override async ValueTask<DatabaseSession> OpenAsync(bool write, CancellationToken cancellationToken)
    {
        var connection = await ContextConnection.OpenAsync(context, cancellationToken).ConfigureAwait(false);
        try
        {
            var session = await connection.Database.OpenAsync(write, cancellationToken).ConfigureAwait(false);
            return new ContextSession(session, connection);
        }
        catch
        {
            await connection.DisposeAsync().ConfigureAwait(false);
            throw;
        }
    }

    internal override async Task<string> DescribeSchemaAsync(string? mentions, CancellationToken cancellationToken)
    {
        var connection = await ContextConnection.OpenAsync(context, cancellationToken).ConfigureAwait(false);
        await using (connection.ConfigureAwait(false))
        {
            return await connection.Database.DescribeSchemaAsync(mentions, cancellationToken).ConfigureAwait(false);
        }
    }

    /// <summary>A session that gives the connection back to the context when it ends.</summary>
    private sealed class ContextSession(DatabaseSession session, ContextConnection connection) : DatabaseSession
    {
        public override ValueTask<RowReader> QueryAsync(Statement statement, CancellationToken cancellationToken) =>
            session.QueryAsync(statement, cancellationToken);

        public override ValueTask ExecuteAsync(Statement statement, CancellationToken cancellationToken) =>
            session.ExecuteAsync(statement, cancellationToken);

        public override ValueTask CommitAsync(CancellationToken cancellationToken) =>
            session.CommitAsync(cancellationToken);

        public override async ValueTask DisposeAsync()
        {
            await using (connection.ConfigureAwait(false))
            {
                await session.DisposeAsync().ConfigureAwait(false);
            }
        }
    }
}
