using CompiledShapley.DuckDb.Catalog;
using CompiledShapley.DuckDb.Files;
using CompiledShapley.DuckDb.Sessions;
using CompiledShapley.Engines;
using Microsoft.Extensions.Logging;

namespace CompiledShapley.DuckDb;

/// <summary>The embedded engine, on a DuckDB file, on data files, or in memory. Any number of explanations may run on it at once.</summary>
public sealed partial class DuckDbDatabase : ShapleyDatabase, IDisposable
{
    private readonly string? path;
    private readonly DataFolderOptions options = new();
    private readonly Lock gate = new();
    private Instance? instance;
    private DataFolder? folder;
    private bool disposed;

    /// <summary>An empty database in memory, to be filled with <see cref="ExecuteAsync"/>.</summary>
    public DuckDbDatabase() { }

    /// <summary>A database on disk. Nothing is read before it is needed.</summary>
    /// <param name="path">
    /// A DuckDB file; a folder of <c>[schema.]table.csv</c>, <c>.tsv</c>, <c>.tbl</c> and <c>.parquet</c> files with an optional
    /// <c>schema.sql</c>; or one such file.
    /// </param>
    /// <param name="options">How to read text files where they are ambiguous.</param>
    public DuckDbDatabase(string path, DataFolderOptions? options = null)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        (this.path, this.options) = (Path.GetFullPath(path), options?.Checked() ?? this.options);
    }

    /// <summary>
    /// Whether a DuckDB file is opened for writing, and created if it is missing. Stored views need that; it keeps other processes
    /// from opening the file. Data files are never written.
    /// </summary>
    public bool Writable { get; init; }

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
                    Start();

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
                Start();
                var named = mentions is null ? null : new Mentions(mentions);
                if (folder is not null)
                {
                    return await folder.DescribeAsync(named, cancellationToken).ConfigureAwait(false);
                }

                using var connection = Connect();
                return DuckDbCatalog.Describe(connection, named, cancellationToken);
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

    private void Start()
    {
        lock (gate)
        {
            ObjectDisposedException.ThrowIf(disposed, this);
            if (folder is not null)
            {
                return;
            }

            if (path is null || !(Directory.Exists(path) || (File.Exists(path) && FolderContents.IsDataFile(path))))
            {
                instance ??= new Instance(path, Writable);
            }
            else
            {
                // In a new process, each of the two takes about a tenth of a second.
                var contents = Task.Run(() => new FolderContents(path, options, Warn));
                instance ??= new Instance(null, Writable);
                folder = new DataFolder(contents.GetAwaiter().GetResult(), Connect, Warn);
            }
        }
    }

    private Connection Connect()
    {
        lock (gate)
        {
            ObjectDisposedException.ThrowIf(disposed, this);
            return instance!.Connect();
        }
    }
}
