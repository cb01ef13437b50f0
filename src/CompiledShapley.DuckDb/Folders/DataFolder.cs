using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Sql;
using CompiledShapley.Compiler.Text;
using CompiledShapley.DuckDb.Catalog;
using CompiledShapley.DuckDb.Connections;
using CompiledShapley.DuckDb.Files;

namespace CompiledShapley.DuckDb.Folders;

/// <summary>Keeps a database in memory supplied with those tables and columns of a folder that statements name.</summary>
internal sealed class DataFolder : IDisposable
{
    // Up to this size, little is lost by loading a table that turns out to be named only in a comment.
    private const long MaxEarlyBytes = 16 << 20;

    private readonly FolderContents contents;
    private readonly ComputedViews computed;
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
        computed = new ComputedViews(contents);
        var schemas = contents
            .Tables.Select(table => table.Name.Schema)
            .Concat(contents.Schema.Types.Current.Select(type => new DuckDbName(type.Schema, "").Schema))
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
            var reach = mentions is null ? null : Reach(mentions);
            var parts = await Task.WhenAll(
                    contents
                        .Tables.Where(table => !table.IsComputed)
                        .Select(table =>
                            Task.Run(() => Describe(table, mentions, reach, cancellationToken), cancellationToken)
                        )
                )
                .ConfigureAwait(false);

            // These read other tables, and so wait for them.
            string[] views =
            [
                .. contents
                    .Tables.Where(table => table.IsComputed)
                    .Select(view => Describe(view, mentions, reach, cancellationToken)),
            ];

            if (mentions is not null && early.IsCompleted)
            {
                early = LoadEarlyAsync(mentions);
            }

            // The user's DDL comes first, so that a message's line is its line there.
            return $"{contents.Ddl}\n;\n{string.Concat(parts)}{string.Concat(views)}";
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

    /// <summary>Whether a table that fails can be passed over, because nothing asks for it by name and it may not be meant to be read.</summary>
    private static bool IsDispensable(FolderTable table, Mentions? mentions) =>
        (table.IsIncidental || table.IsComputed) && mentions?.Reads(table.Name.Schema, table.Name.Name) != true;

    /// <summary>The text together with that of the views which it names, directly or through others.</summary>
    private Mentions Reach(Mentions mentions) =>
        mentions.With(
            contents.Schema.Relations.Current.OfType<ViewDefinition>().Select(view => (view.Name.Name, view.Query.Text))
        );

    private LoadContext Context(Connection connection, CancellationToken cancellationToken) =>
        new(
            connection,
            more =>
                Schema.ReadCancellably(
                    [new SourceFile("schema.sql", $"{contents.Ddl}\n;\n{more}")],
                    [],
                    cancellationToken
                ),
            cancellationToken
        );

    private string Describe(FolderTable table, Mentions? mentions, Mentions? reach, CancellationToken cancellationToken)
    {
        if (reach?.Contains(table.Name.Name) == false)
        {
            return table.List(mentions);
        }

        using var connection = connect();
        var context = Context(connection, cancellationToken);
        try
        {
            return table.IsComputed
                ? computed.Plan(table, context).Scales
                : table.Describe(table.Declared is null ? mentions : reach, context);
        }
        catch (ShapleyException) when (IsDispensable(table, reach))
        {
            return table.List(mentions);
        }
    }

    private List<FolderTable> Named(Mentions? mentions) =>
        contents.Tables.FindAll(table => mentions?.Reads(table.Name.Schema, table.Name.Name) ?? true);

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
            await LoadInTurnAsync(tables, mentions, cancellationToken).ConfigureAwait(false);
            return tables.Select(table => table.Version).DefaultIfEmpty().Max();
        }
        finally
        {
            gate.Release();
        }
    }

    /// <summary>Loads the files side by side, and then computes the materialized views. The caller holds the gate.</summary>
    private async Task LoadInTurnAsync(
        List<FolderTable> tables,
        Mentions? mentions,
        CancellationToken cancellationToken
    )
    {
        var files = tables.FindAll(table => !table.IsComputed && !table.IsReady(mentions));
        await Task.WhenAll(
                files.Select(table => Task.Run(() => LoadAsync(table, mentions, cancellationToken), cancellationToken))
            )
            .ConfigureAwait(false);
        foreach (var view in tables.Where(table => table is { IsComputed: true, Version: 0 }))
        {
            await LoadAsync(view, mentions, cancellationToken).ConfigureAwait(false);
        }
    }

    private async Task LoadAsync(FolderTable table, Mentions? mentions, CancellationToken cancellationToken)
    {
        using var connection = connect();
        var context = Context(connection, cancellationToken);
        try
        {
            if (table.IsComputed)
            {
                var plan = computed.Plan(table, context);
                await LoadInTurnAsync(plan.Reads, new Mentions(plan.Query), cancellationToken).ConfigureAwait(false);
                ComputedViews.Fill(table, plan, context);
            }
            else
            {
                await table.LoadAsync(mentions, expected, context).ConfigureAwait(false);
            }
        }
        catch (ShapleyException error) when (mentions is null && IsDispensable(table, mentions))
        {
            warn($"{error.Message} The table {table.Name.Name} is left out.");
            return;
        }

        var remark = table switch
        {
            { Version: > 0 } => null,
            { IsComputed: true } =>
                $"The materialized view {table.Declared} has no file, so it is computed from its query.",
            { File: null, Partitions.Count: 0 } => $"The table {table.Declared} has no file, so it is empty.",
            _ => table.Remark,
        };
        table.Version = Interlocked.Increment(ref version);
        if (remark is not null)
        {
            warn(remark);
        }
    }
}
