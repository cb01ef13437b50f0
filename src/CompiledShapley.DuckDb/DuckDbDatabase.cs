using CompiledShapley.DuckDb.Catalog;
using CompiledShapley.DuckDb.Connections;
using CompiledShapley.DuckDb.Files;
using CompiledShapley.DuckDb.Folders;
using CompiledShapley.DuckDb.Sessions;
using CompiledShapley.Engines;
using Microsoft.Extensions.Logging;

namespace CompiledShapley.DuckDb;

/// <summary>The embedded engine, on a DuckDB file, on data files, or in memory. Any number of explanations may run on it at once.</summary>
public sealed partial class DuckDbDatabase : ShapleyDatabase, IDisposable
{
    private readonly string? path;
    private readonly string? pathAsGiven;
    private readonly DataFolderOptions options = new();
    private readonly Lock gate = new();
    private Instance? instance;
    private DataFolder? folder;
    private bool disposed;

    /// <summary>An empty database in memory, to be filled with <see cref="ExecuteAsync"/>.</summary>
    public DuckDbDatabase() { }

    /// <summary>A database on disk. Nothing is read before it is needed.</summary>
    /// <param name="path">
    /// A DuckDB file; a folder of <c>[schema.]table.csv</c>, <c>.tsv</c>, <c>.tbl</c>, <c>.parquet</c>, <c>.jsonl</c> and <c>.xlsx</c>
    /// files or folders of parts, with an optional <c>schema.sql</c>; or one such file.
    /// </param>
    /// <param name="options">How to read text files where they are ambiguous.</param>
    public DuckDbDatabase(string path, DataFolderOptions? options = null)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        (this.path, pathAsGiven, this.options) = (Path.GetFullPath(path), path, options?.Checked() ?? this.options);
    }

    /// <summary>
    /// Whether a DuckDB file is opened for writing, and created if it is missing. Stored views need that; it keeps other processes
    /// from opening the file. Data files are never written.
    /// </summary>
    public bool Writable { get; init; }

    /// <summary>
    /// Whether a DuckDB file that is only read stays open between sessions. Otherwise it does not, because a connection that the
    /// application opened meanwhile would share it, and be read-only too.
    /// </summary>
    internal bool StaysOpen { get; init; }

    /// <summary>Is told of each file that is read, and may object by throwing.</summary>
    internal Action<string> Reading { get; init; } = _ => { };

    internal override Engine Engine => Engine.DuckDb;

    /// <summary>Runs statements in DuckDB's own dialect, for example to create and fill tables. All of them take effect, or none.</summary>
    /// <param name="script">Statements, separated by semicolons.</param>
    /// <param name="cancellationToken">Stops the running statement.</param>
    /// <returns>A task that ends once they are committed.</returns>
    /// <exception cref="ShapleyException">A statement failed.</exception>
    public async Task ExecuteAsync(string script, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(script);
        var session = await OpenAsync(write: true, cancellationToken).ConfigureAwait(false);
        await using (session.ConfigureAwait(false))
        {
            await session.ExecuteAsync(new Statement(script, []), cancellationToken).ConfigureAwait(false);
            await session.CommitAsync(cancellationToken).ConfigureAwait(false);
        }
    }

    /// <summary>Closes the database. Statements that are running keep it open until they end.</summary>
    public void Dispose()
    {
        lock (gate)
        {
            disposed = true;
        }

        folder?.Dispose();
        instance?.Dispose();
    }

    internal override ValueTask<DatabaseSession> OpenAsync(bool write, CancellationToken cancellationToken) =>
        new(
            Task.Run<DatabaseSession>(
                async () =>
                {
                    Start(cancellationToken);
                    if (write && !Writable && path is not null && folder is null)
                    {
                        throw new ShapleyException(
                            ShapleyError.Usage,
                            $"{path} is opened read-only. {DuckDbErrors.SetWritable}"
                        );
                    }

                    // What has been written must never be replaced by a later load.
                    if (write && folder is not null)
                    {
                        await folder.LoadAsync(null, cancellationToken).ConfigureAwait(false);
                    }

                    return DuckDbSession.Open(Connect(), write, write ? null : folder);
                },
                cancellationToken
            )
        );

    internal override Task<string> DescribeSchemaAsync(string? mentions, CancellationToken cancellationToken) =>
        Task.Run(
            async () =>
            {
                Start(cancellationToken);
                var named = mentions is null ? null : new Mentions(mentions);
                if (folder is not null)
                {
                    return await folder.DescribeAsync(named, cancellationToken).ConfigureAwait(false);
                }

                using var connection = Connect();
                return new DuckDbCatalog(connection, named, Reading, cancellationToken).Describe();
            },
            cancellationToken
        );

    /// <summary>A database file's schema, with its views as version 0.1 read them.</summary>
    internal Task<string> DescribeWordForWordAsync(string mentions, CancellationToken cancellationToken) =>
        Task.Run(
            () =>
            {
                Start(cancellationToken);
                using var connection = Connect();
                return new DuckDbCatalog(connection, new Mentions(mentions), Reading, cancellationToken)
                {
                    IsWordForWord = true,
                }.Describe();
            },
            cancellationToken
        );

    [LoggerMessage(EventId = 100, EventName = "DataFileRemark", Level = LogLevel.Warning, Message = "{Remark}")]
    private static partial void LogRemark(ILogger logger, string remark);

    private void Warn(string remark)
    {
        if (LoggerFactory?.CreateLogger("CompiledShapley") is { } logger)
        {
            LogRemark(logger, remark);
        }
    }

    private void Start(CancellationToken cancellationToken)
    {
        lock (gate)
        {
            ObjectDisposedException.ThrowIf(disposed, this);
            if (folder is not null || path is null)
            {
                instance ??= Instance.InMemory();
            }
            else if (Directory.Exists(path) || (File.Exists(path) && DataFileName.Parse(path) is not null))
            {
                // In a new process, each of the two takes about a tenth of a second.
                var contents = Task.Run(
                    () => new FolderContents(path, new ReadingContext(options, Warn, Reading), cancellationToken),
                    cancellationToken
                );
                instance ??= Instance.InMemory();
                folder = new DataFolder(contents.GetAwaiter().GetResult(), Connect, Warn);
            }
            else if (instance is null)
            {
                Reading(path);
                Reading($"{path}.wal");
                instance = Writable || StaysOpen ? Instance.OfFile(path, pathAsGiven!, Writable) : null;
            }
        }
    }

    private Connection Connect()
    {
        lock (gate)
        {
            ObjectDisposedException.ThrowIf(disposed, this);
            using var briefly = instance is null ? Instance.OfFile(path!, pathAsGiven!, writable: false) : null;
            return (instance ?? briefly!).Connect();
        }
    }
}
