using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Sql;
using CompiledShapley.DuckDb.Catalog;
using CompiledShapley.DuckDb.Sessions;

namespace CompiledShapley.DuckDb.Files;

/// <summary>Keeps a database in memory supplied with those tables and columns of a folder that statements name.</summary>
internal sealed class DataFolder : IDisposable
{
    // Up to this size, little is lost by loading a table that turns out to be named only in a comment.
    private const long MaxEarlyBytes = 16 << 20;

    private readonly FolderContents contents;
    private readonly Func<Connection> connect;
    private readonly Action<string> warn;
    private readonly SemaphoreSlim gate = new(1);
    private readonly CancellationTokenSource closing = new();
    private Task early = Task.CompletedTask;
    private Mentions? expected;
    private int version;

    public DataFolder(FolderContents contents, Func<Connection> connect, Action<string> warn)
    {
        (this.contents, this.connect, this.warn) = (contents, connect, warn);
        var schemas = contents
            .Tables.Select(table => table.Relation.Schema)
            .Concat(contents.Schema.Types.Current.Select(type => new Relation(type.Schema, "").Schema))
            .Where(schema => schema != "main")
            .Distinct()
            .Select(schema => $"CREATE SCHEMA IF NOT EXISTS {Connection.Name(schema)};");
        var enums = contents.Schema.Enums.Select(type =>
            $"CREATE TYPE {Dialect.DuckDb.TypeName(new SqlType(TypeKind.Enum, Name: type.Key))} AS ENUM ({string.Join(", ", type.Value.Select(Connection.Literal))});"
        );
        using var connection = connect();
        foreach (var statement in schemas.Concat(enums))
        {
            try
            {
                connection.Run(statement, CancellationToken.None);
            }
            catch (ShapleyException error)
            {
                // Only the tables that need this one are affected.
                warn($"schema.sql: {statement} failed. {error.Message}");
            }
        }
    }

    /// <summary>Counts the loads that have been committed. A transaction does not see those that come after its start.</summary>
    public int Version => Volatile.Read(ref version);

    public async Task<string> DescribeAsync(Mentions? mentions, CancellationToken cancellationToken)
    {
        await gate.WaitAsync(cancellationToken).ConfigureAwait(false);
        try
        {
            expected = mentions;
            var views = new Mentions(
                string.Join(
                    ' ',
                    contents
                        .Schema.Relations.Current.OfType<ViewDefinition>()
                        .SelectMany(view => view.Query.Tokens)
                        .Select(token => token.Text)
                )
            );
            var parts = await Task.WhenAll(
                    contents.Tables.Select(table =>
                        Task.Run(
                            () =>
                            {
                                var isNamed =
                                    mentions is null
                                    || mentions.Contains(table.Relation.Name)
                                    || views.Contains(table.Relation.Name);
                                using var connection = isNamed ? connect() : null;
                                return table.Describe(mentions, isNamed, connection!, cancellationToken);
                            },
                            cancellationToken
                        )
                    )
                )
                .ConfigureAwait(false);

            if (mentions is not null && early.IsCompleted)
            {
                early = LoadEarlyAsync(mentions);
            }

            // The user's DDL comes first, so that a message's line is its line there.
            return $"{contents.Ddl}\n;\n{string.Concat(parts)}";
        }
        finally
        {
            gate.Release();
        }
    }

    /// <summary>Loads what a statement may read, or everything for null. Returns the version that a transaction must have to see it.</summary>
    public Task<int> LoadAsync(string? sql, CancellationToken cancellationToken)
    {
        var mentions = sql is null ? null : new Mentions(sql);
        return LoadAsync(Named(mentions), mentions, cancellationToken);
    }

    /// <summary>Stops the early load, so that no thread is inside DuckDB when the process ends.</summary>
    public void Dispose()
    {
        closing.Cancel();
        early.Wait();
    }

    private List<FolderTable> Named(Mentions? mentions) =>
        contents.Tables.FindAll(table => mentions?.Reads(table.Relation.Schema, table.Relation.Name) ?? true);

    /// <summary>Loads on other cores while the query is being compiled. A fault is met again by the statement that it concerns.</summary>
    private async Task LoadEarlyAsync(Mentions mentions)
    {
        var small = Named(mentions).FindAll(table => table.File?.Length < MaxEarlyBytes);
        await ((Task)LoadAsync(small, mentions, closing.Token)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private async Task<int> LoadAsync(List<FolderTable> tables, Mentions? mentions, CancellationToken cancellationToken)
    {
        await gate.WaitAsync(cancellationToken).ConfigureAwait(false);
        try
        {
            await Task.WhenAll(
                    tables
                        .FindAll(table => !table.IsReady(mentions))
                        .Select(table =>
                            Task.Run(() => LoadAsync(table, mentions, cancellationToken), cancellationToken)
                        )
                )
                .ConfigureAwait(false);
            return tables.Select(table => table.Version).DefaultIfEmpty().Max();
        }
        finally
        {
            gate.Release();
        }
    }

    private async Task LoadAsync(FolderTable table, Mentions? mentions, CancellationToken cancellationToken)
    {
        using var connection = connect();
        await table.LoadAsync(mentions, expected, connection, cancellationToken).ConfigureAwait(false);
        table.Version = Interlocked.Increment(ref version);
        if (table is { File: null, Parts.Count: 0 })
        {
            warn($"The table {table.Declared} has no file, so it is empty.");
        }
    }
}
