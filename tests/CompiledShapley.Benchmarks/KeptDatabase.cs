using CompiledShapley.Testing;
using Npgsql;

namespace CompiledShapley.Benchmarks;

/// <summary>A database that one run loads and later runs reuse.</summary>
internal static class KeptDatabase
{
    /// <summary>Loads under another name and then renames, so that a database with the final name is always complete.</summary>
    public static async Task<NpgsqlDataSource> OpenAsync(
        string? address,
        string name,
        Func<NpgsqlDataSource, Task> load,
        bool parallel = true
    )
    {
        var server = address is null ? await PostgresServer.SharedAsync() : new PostgresServer(address);
        var settings = new NpgsqlConnectionStringBuilder(server.ConnectionString) { CommandTimeout = 0 };
        await using var admin = NpgsqlDataSource.Create(settings);
        await using var connection = await admin.OpenConnectionAsync();

        // The lock ends with the connection. It makes a second process wait for the first one's load.
        await RunAsync(connection, $"SELECT pg_advisory_lock(hashtext('{name}'))");
        if (await RunAsync(connection, $"SELECT 1 FROM pg_database WHERE datname = '{name}'") is null)
        {
            await Console.Error.WriteLineAsync($"Loading the database {name}, which later runs reuse.");
            settings.Database = name + "_loading";
            await RunAsync(connection, $"DROP DATABASE IF EXISTS {settings.Database}");
            await RunAsync(connection, $"CREATE DATABASE {settings.Database}");
            await using (var loading = NpgsqlDataSource.Create(settings))
            {
                await load(loading);
            }

            await RunAsync(connection, $"ALTER DATABASE {settings.Database} RENAME TO {name}");
        }

        settings.Database = name;
        settings.Options += parallel ? null : " -c max_parallel_workers_per_gather=0";
        return NpgsqlDataSource.Create(settings);
    }

    private static async Task<object?> RunAsync(NpgsqlConnection connection, string sql)
    {
        await using var command = new NpgsqlCommand(sql, connection);
        return await command.ExecuteScalarAsync();
    }
}
