using CompiledShapley.Data;
using CompiledShapley.DuckDb;
using CompiledShapley.Engines;
using CompiledShapley.Postgres;
using Npgsql;

namespace CompiledShapley.Testing;

/// <summary>A database of a test's own, on either engine, that is gone once it is disposed.</summary>
public sealed class ScratchDatabase : IAsyncDisposable
{
    private readonly Func<Task> drop;

    private ScratchDatabase(ShapleyDatabase database, string source, Func<Task> drop) =>
        (Database, Source, this.drop) = (database, source, drop);

    /// <summary>The engines' names, as a theory's data.</summary>
    public static IEnumerable<object[]> Engines =>
        [
            ["postgres"],
            ["duckdb"],
        ];

    public ShapleyDatabase Database { get; }

    /// <summary>What the command line takes as <c>--db</c>.</summary>
    public string Source { get; }

    /// <summary>Null on DuckDB.</summary>
    public NpgsqlDataSource? DataSource { get; private init; }

    /// <summary>Creates a database from a script of PostgreSQL DDL and INSERTs. On DuckDB it is a data folder.</summary>
    public static async Task<ScratchDatabase> CreateAsync(string engine, string script)
    {
        if (Enum.Parse<Engine>(engine, ignoreCase: true) == Engine.Postgres)
        {
            return await CreateAsync(await PostgresServer.SharedAsync(), script);
        }

        // PostgreSQL runs the script, so that it means the same on both engines.
        var folder = new ScratchFolder();
        await using (var origin = await CreateAsync(await PostgresServer.SharedAsync(), script))
        {
            await origin.ExportAsync(folder);
        }

        var database = new DuckDbDatabase(folder.Path);
        return new ScratchDatabase(database, folder.Path, () =>
        {
            database.Dispose();
            folder.Dispose();
            return Task.CompletedTask;
        });
    }

    /// <summary>Creates a database on a given PostgreSQL server.</summary>
    public static async Task<ScratchDatabase> CreateAsync(PostgresServer server, string script)
    {
        var name = $"scratch_{Guid.NewGuid():N}";
        await server.ExecuteAsync($"CREATE DATABASE {name} TEMPLATE template0 ENCODING 'UTF8' LOCALE 'C'");
        var source = new NpgsqlConnectionStringBuilder(server.ConnectionStringFor(name))
        {
            Timezone = "UTC",
            Pooling = true,
        }.ConnectionString;
        var dataSource = PostgresDatabase.CreateDataSource(source);
        var scratch = new ScratchDatabase(new PostgresDatabase(dataSource), source, Drop) { DataSource = dataSource };
        try
        {
            await scratch.ExecuteAsync(script);
            return scratch;
        }
        catch
        {
            await Drop();
            throw;
        }

        async Task Drop()
        {
            await dataSource.DisposeAsync();
            await server.ExecuteAsync($"DROP DATABASE {name} WITH (FORCE)");
        }
    }

    /// <summary>Runs statements in the engine's own dialect.</summary>
    public async Task ExecuteAsync(string script)
    {
        if (Database is DuckDbDatabase duckDb)
        {
            await duckDb.ExecuteAsync(script);
        }
        else if (script.Length > 0)
        {
            await using var command = DataSource.CreateCommand(script);
            command.CommandTimeout = 0;
            await command.ExecuteNonQueryAsync();
        }
    }

    public async ValueTask DisposeAsync() => await drop();

    internal static Task<ScratchDatabase> CreateAsync(Engine engine, string script) =>
        CreateAsync(engine.ToString(), script);

    /// <summary>Runs a query in the engine's own dialect, in a session of its own.</summary>
    internal async Task<List<Datum[]>> QueryAsync(string sql, params object?[] arguments)
    {
        await using var session = await Database.OpenAsync(write: false, CancellationToken.None);
        return await session.ReadAllAsync(new Statement(sql, arguments), CancellationToken.None);
    }

    private async Task ExportAsync(ScratchFolder folder)
    {
        folder.Write("schema.sql", await Database.DescribeSchemaAsync(CancellationToken.None));
        const string Tables = """
            SELECT n.nspname || '.' || c.relname, format('%s%I.%I', CASE c.relkind WHEN 'r' THEN 'ONLY ' END, n.nspname, c.relname)
            FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
            WHERE c.relkind IN ('r', 'p', 'm') AND n.nspname !~ '^(pg_|information_schema$)'
            """;
        var tables = await QueryAsync(Tables);
        await using var connection = await DataSource.OpenConnectionAsync();
        foreach (var table in tables)
        {
            using var rows = await connection.BeginTextExportAsync(
                $"COPY (SELECT * FROM {table[1].Text}) TO STDOUT (FORMAT csv, HEADER)"
            );
            folder.Write($"{table[0].Text}.csv", await rows.ReadToEndAsync());
        }
    }
}
