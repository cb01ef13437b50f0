using System.Diagnostics;
using System.Globalization;

namespace CompiledShapley.Testing;

/// <summary>A throw-away PostgreSQL cluster from local binaries, which a test may stop and start.</summary>
public sealed class LocalCluster : IAsyncDisposable
{
    private const string DebianFolder = "/usr/lib/postgresql";

    // Nothing needs to survive a crash of the machine.
    private const string Settings = """
        listen_addresses = '127.0.0.1'
        unix_socket_directories = ''
        fsync = off
        synchronous_commit = off
        full_page_writes = off
        max_connections = 300
        """;

    // A test host can be killed without notice. This shell then sees its input close, and cleans up.
    private const string Janitor =
        """trap '' INT TERM; read -r line; kill -QUIT "$(head -n 1 "$0/data/postmaster.pid")" 2>/dev/null && sleep 1; rm -rf "$0" """;

    private readonly string folder;
    private readonly Process? janitor;

    private LocalCluster(string folder)
    {
        this.folder = folder;
        Server = new PostgresServer($"postgresql://postgres@127.0.0.1:{Port}/postgres?pooling=false");
        janitor = OperatingSystem.IsWindows()
            ? null
            : Process.Start(
                new ProcessStartInfo("sh", ["-c", Janitor, folder])
                {
                    RedirectStandardInput = true,
                    RedirectStandardOutput = true,
                    RedirectStandardError = true,
                }
            );
    }

    public int Port { get; } = Programs.FreePort();

    /// <summary>The server, as its superuser.</summary>
    public PostgresServer Server { get; }

    /// <summary>The folder of the server's socket, if it was started with a certificate.</summary>
    public string SocketFolder => folder;

    private string Data => Path.Combine(folder, "data");

    private string Log => Path.Combine(folder, "server.log");

    /// <summary>Starts a new cluster. <c>postgres</c> needs no password, and every other role needs its own.</summary>
    /// <param name="certificate">The server's certificate and its key, as PEM. With it, the server also offers TLS and a socket.</param>
    public static async Task<LocalCluster> StartAsync(string? certificate = null)
    {
        var cluster = new LocalCluster(await Programs.CreateFolderAsync());
        await Programs.RunAsync(
            Program("initdb"),
            "-D",
            cluster.Data,
            "-U",
            "postgres",
            "-A",
            "trust",
            "-E",
            "UTF8",
            "--locale=C",
            "--no-sync"
        );
        await File.WriteAllLinesAsync(
            Path.Combine(cluster.Data, "pg_hba.conf"),
            [
                "host all postgres 127.0.0.1/32 trust",
                "host replication postgres 127.0.0.1/32 trust",
                "host all all 127.0.0.1/32 scram-sha-256",
                .. certificate is null ? (string[])[] : ["local all all scram-sha-256"],
            ]
        );
        if (certificate is not null)
        {
            await cluster.OfferTlsAndSocketAsync(certificate);
        }

        await cluster.ConfigureAndStartAsync();
        return cluster;
    }

    /// <summary>Starts a hot standby that follows this cluster.</summary>
    public async Task<LocalCluster> StartReplicaAsync()
    {
        var replica = new LocalCluster(await Programs.CreateFolderAsync());
        await Programs.RunAsync(
            Program("pg_basebackup"),
            "-D",
            replica.Data,
            "-h",
            "127.0.0.1",
            "-p",
            $"{Port}",
            "-U",
            "postgres",
            "-R",
            "-c",
            "fast",
            "--no-sync"
        );
        await replica.ConfigureAndStartAsync();
        return replica;
    }

    /// <summary>Ends all connections, and returns once the server accepts new ones.</summary>
    public Task RestartAsync() => ControlAsync("restart", "-m", "fast");

    /// <summary>All that the server has logged.</summary>
    public string ReadLog() => File.ReadAllText(Log);

    public async ValueTask DisposeAsync()
    {
        await ControlAsync("stop", "-m", "immediate");
        Directory.Delete(folder, recursive: true);
        janitor?.StandardInput.Close();
        janitor?.Dispose();
    }

    /// <summary>The path of one of PostgreSQL's programs.</summary>
    public static string Program(string name) =>
        Programs.Find(
            name,
            (Directory.Exists(DebianFolder) ? Directory.GetDirectories(DebianFolder) : [])
                .OrderByDescending(version => double.Parse(Path.GetFileName(version), CultureInfo.InvariantCulture))
                .Select(version => Path.Combine(version, "bin"))
        );

    private async Task OfferTlsAndSocketAsync(string certificate)
    {
        // The server wants a key that is its own user's alone, so that user makes the copy.
        var given = Path.Combine(folder, "server.pem");
        await File.WriteAllTextAsync(given, certificate);
        await Programs.RunAsync("install", "-m", "600", given, Path.Combine(Data, "server.pem"));
        await File.AppendAllLinesAsync(
            Path.Combine(Data, "postgresql.auto.conf"),
            [
                "ssl = on",
                "ssl_cert_file = 'server.pem'",
                "ssl_key_file = 'server.pem'",
                $"unix_socket_directories = '{folder}'",
            ]
        );
    }

    private async Task ConfigureAndStartAsync()
    {
        await File.AppendAllTextAsync(Path.Combine(Data, "postgresql.conf"), $"\n{Settings}\nport = {Port}\n");
        await ControlAsync("start");
    }

    private Task ControlAsync(params string[] arguments) =>
        Programs.RunAsync(Program("pg_ctl"), [.. arguments, "-w", "-D", Data, "-l", Log]);
}
