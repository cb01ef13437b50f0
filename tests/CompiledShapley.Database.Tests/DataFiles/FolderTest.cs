using System.Collections.Concurrent;
using CompiledShapley.DuckDb;
using CompiledShapley.Engines;
using CompiledShapley.Testing;
using Microsoft.Extensions.Logging;

namespace CompiledShapley.Database.Tests.DataFiles;

/// <summary>A test with a folder to put files in.</summary>
public abstract class FolderTest : IDisposable
{
    private readonly Log log = new();

    protected ScratchFolder Folder { get; } = new();

    protected DataFolderOptions Options { get; set; } = new();

    protected IEnumerable<string> Warnings => log.Messages;

    public void Dispose()
    {
        Folder.Dispose();
        log.Dispose();
        GC.SuppressFinalize(this);
    }

    /// <summary>The result as text: fields joined by a bar, and rows by a line break.</summary>
    protected static async Task<string> ReadAsync(ShapleyDatabase database, string sql)
    {
        await using var session = await database.OpenAsync(write: false, CancellationToken.None);
        var rows = await session.ReadAllAsync(new Statement(sql, []), CancellationToken.None);
        return string.Join('\n', rows.Select(row => string.Join('|', row)));
    }

    protected DuckDbDatabase Open() => new(Folder.Path, Options) { LoggerFactory = log };

    protected async Task<string> ReadAsync(string sql = "SELECT * FROM t")
    {
        using var database = Open();
        return await ReadAsync(database, sql);
    }

    protected async Task<string> DescribeAsync(string mentions = null)
    {
        using var database = Open();
        return await database.DescribeSchemaAsync(mentions, CancellationToken.None);
    }

    /// <summary>Checks that reading fails for the data's sake, and that the message has all the parts.</summary>
    protected async Task RefusedAsync(params string[] parts)
    {
        var error = await Assert.ThrowsAsync<ShapleyException>(() => ReadAsync());

        Assert.All(parts, part => Assert.Contains(part, error.Message, StringComparison.Ordinal));
        Assert.Equal(ShapleyError.Data, error.Error);
    }

    /// <summary>Writes Parquet or a database file with DuckDB itself.</summary>
    protected async Task RunDuckDbAsync(string script)
    {
        using var database = new DuckDbDatabase();
        await database.ExecuteAsync(script.Replace("{folder}", Folder.Path, StringComparison.Ordinal));
    }

    private sealed class Log : ILoggerFactory, ILogger
    {
        public ConcurrentQueue<string> Messages { get; } = [];

        public ILogger CreateLogger(string categoryName) => this;

        public bool IsEnabled(LogLevel logLevel) => logLevel >= LogLevel.Warning;

        public IDisposable BeginScope<TState>(TState state) => null;

        public void AddProvider(ILoggerProvider provider) => throw new NotSupportedException();

        public void Dispose() => Messages.Clear();

        void ILogger.Log<TState>(
            LogLevel logLevel,
            EventId eventId,
            TState state,
            Exception exception,
            Func<TState, Exception, string> formatter
        ) => Messages.Enqueue(formatter(state, exception));
    }
}
