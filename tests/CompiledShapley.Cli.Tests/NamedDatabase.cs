using CompiledShapley.DuckDb;
using CompiledShapley.Testing;

namespace CompiledShapley.Cli.Tests;

/// <summary>A scratch database that <c>--db</c> can name, which on DuckDB takes a closed file.</summary>
internal sealed class NamedDatabase : IAsyncDisposable
{
    private readonly Workspace folder = new();
    private ScratchDatabase server;

    public string Source => server?.Source ?? folder["shop.duckdb"];

    public static async Task<NamedDatabase> CreateAsync(string engine, string script)
    {
        var database = new NamedDatabase();
        if (engine == "postgres")
        {
            database.server = await ScratchDatabase.CreateAsync(engine, script);
        }
        else
        {
            using var file = new DuckDbDatabase(database.Source) { Writable = true };
            await file.ExecuteAsync(script);
        }

        return database;
    }

    public async ValueTask DisposeAsync()
    {
        folder.Dispose();
        await (server?.DisposeAsync() ?? ValueTask.CompletedTask);
    }
}
