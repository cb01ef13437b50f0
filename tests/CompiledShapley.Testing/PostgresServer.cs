using System.Runtime.InteropServices;
using CompiledShapley.Postgres.Addresses;
using Npgsql;
using Testcontainers.PostgreSql;

namespace CompiledShapley.Testing;

/// <summary>A PostgreSQL server on which tests may create databases.</summary>
public sealed class PostgresServer(string address)
{
    private const string Variable = "SHAPLEY_TEST_POSTGRES";
    private static readonly Lazy<Task<PostgresServer>> Shared = new(() => Task.Run(FindAsync));

    /// <summary>An Npgsql connection string for the server's maintenance database.</summary>
    public string ConnectionString { get; } =
        DataSourceFactory.Configure(address, ClientEnvironment.OfProcess()).ConnectionString;

    /// <summary>The one that the environment names, else a container, else a cluster from local binaries. The last two end with the process.</summary>
    public static Task<PostgresServer> SharedAsync() => Shared.Value;

    /// <summary>The connection string for another database on this server.</summary>
    public string ConnectionStringFor(string database) =>
        new NpgsqlConnectionStringBuilder(ConnectionString) { Database = database }.ConnectionString;

    /// <summary>Runs SQL on the maintenance database, and returns the first value of its result.</summary>
    public async Task<object> ExecuteAsync(string sql)
    {
        await using var connection = new NpgsqlConnection(ConnectionString);
        await connection.OpenAsync();
        await using var command = new NpgsqlCommand(sql, connection) { CommandTimeout = 0 };
        return await command.ExecuteScalarAsync();
    }

    private static async Task<PostgresServer> FindAsync()
    {
        if (Environment.GetEnvironmentVariable(Variable) is { Length: > 0 } address)
        {
            return new PostgresServer(address);
        }

        if (await Programs.SucceedsAsync("docker", "info"))
        {
            // Testcontainers removes the container when this process has gone.
            var container = new PostgreSqlBuilder("postgres:18-alpine").Build();
            await container.StartAsync();
            return new PostgresServer(container.GetConnectionString());
        }

        // A cluster that is collected as garbage stops.
        var cluster = await LocalCluster.StartAsync();
        GCHandle.Alloc(cluster);
        return cluster.Server;
    }
}
