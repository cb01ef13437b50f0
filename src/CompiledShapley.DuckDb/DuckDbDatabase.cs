using CompiledShapley.DuckDb.Catalog;
using CompiledShapley.DuckDb.Sessions;
using CompiledShapley.Engines;

namespace CompiledShapley.DuckDb;

/// <summary>The embedded engine, on a DuckDB file, on data files, or in memory. Any number of explanations may run on it at once.</summary>
public sealed class DuckDbDatabase : ShapleyDatabase, IDisposable
{
    private readonly string? file;
    private readonly Lock gate = new();
    private Instance? instance;
    private bool disposed;

    /// <summary>An empty database in memory, to be filled with <see cref="ExecuteAsync"/>.</summary>
    public DuckDbDatabase()
    {
    }

    /// <summary>A database on disk. Nothing is read before it is needed.</summary>
    /// <param name="path">
    /// A DuckDB file; a folder of <c>[schema.]table.csv</c>, <c>.tsv</c>, <c>.tbl</c> and <c>.parquet</c> files with an optional
    /// <c>schema.sql</c>; or one such file.
    /// </param>
    /// <param name="options">How to read text files where they are ambiguous.</param>
    public DuckDbDatabase(string path, DataFolderOptions? options = null)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        options?.Checked();
        file = Path.GetFullPath(path);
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

    /// <summary>Closes the database once the explanations that are running have ended.</summary>
    public void Dispose()
    {
        lock (gate)
        {
            disposed = true;
            instance?.Dispose();
        }
    }

    internal override async ValueTask<DatabaseSession> OpenAsync(bool write, CancellationToken cancellationToken) =>
        await Task.Run(() => DuckDbSession.Open(Connect(), write), cancellationToken).ConfigureAwait(false);

    internal override Task<string> DescribeSchemaAsync(string? mentions, CancellationToken cancellationToken) => Task.Run(
        () =>
        {
            using var connection = Connect();
            return DuckDbCatalog.Describe(connection, mentions is null ? null : new Mentions(mentions), cancellationToken);
        },
        cancellationToken);

    private Connection Connect()
    {
        lock (gate)
        {
            ObjectDisposedException.ThrowIf(disposed, this);
            return (instance ??= new Instance(file, Writable)).Connect();
        }
    }
}
