using System.Diagnostics;
using Npgsql;

namespace CompiledShapley.Testing;

/// <summary>A PgBouncer in transaction mode in front of a local cluster, which does not keep track of prepared statements.</summary>
public sealed class PgBouncer : IAsyncDisposable
{
    // The shell ends PgBouncer when its input closes, which it also does when the test host is killed.
    private const string Supervisor =
        """trap '' INT; "$0" -q "$1/pgbouncer.ini" & read -r line; kill -KILL $!; rm -rf "$1" """;

    private readonly Process supervisor;

    private PgBouncer(Process supervisor, int port) => (this.supervisor, Port) = (supervisor, port);

    public int Port { get; }

    public static async Task<PgBouncer> StartAsync(LocalCluster cluster, int poolSize)
    {
        var (folder, port) = (await Programs.CreateFolderAsync(), Programs.FreePort());
        await File.WriteAllTextAsync(
            Path.Combine(folder, "pgbouncer.ini"),
            $"""
            [databases]
            * = host=127.0.0.1 port={cluster.Port} user=postgres
            [pgbouncer]
            listen_addr = 127.0.0.1
            listen_port = {port}
            unix_socket_dir =
            auth_type = any
            pool_mode = transaction
            default_pool_size = {poolSize}
            """
        );
        var start = Programs.Unprivileged("sh", ["-c", Supervisor, Programs.Find("pgbouncer", ["/usr/sbin"]), folder]);
        start.RedirectStandardInput = start.RedirectStandardOutput = start.RedirectStandardError = true;
        var bouncer = new PgBouncer(Process.Start(start), port);
        await Wait.UntilAsync("PgBouncer accepts connections", async () =>
        {
            try
            {
                return await new PostgresServer(
                    $"postgresql://postgres@127.0.0.1:{port}/postgres?pooling=false"
                ).ExecuteAsync("SELECT true")
                    is true;
            }
            catch (NpgsqlException)
            {
                return false;
            }
        });
        return bouncer;
    }

    public async ValueTask DisposeAsync()
    {
        supervisor.StandardInput.Close();
        await supervisor.WaitForExitAsync();
        supervisor.Dispose();
    }
}
