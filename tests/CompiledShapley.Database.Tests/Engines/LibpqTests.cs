using System.Diagnostics;
using CompiledShapley.Engines;
using CompiledShapley.Postgres;
using CompiledShapley.Postgres.Addresses;
using CompiledShapley.Testing;

namespace CompiledShapley.Database.Tests.Engines;

/// <summary>
/// With psql as the oracle: the same address, variables and files reach the same server, database and role, or both fail.
/// In a case, ~ is the home folder, {1} and {2} are the primary's and the standby's ports, and {socket} is the primary's socket.
/// </summary>
public sealed class LibpqTests : IClassFixture<SecuredServers>, IDisposable
{
    private const string Whereabouts = """
        SELECT concat_ws(' ', current_user, current_database(), CASE WHEN pg_is_in_recovery() THEN 'standby' ELSE 'primary' END,
            (SELECT coalesce(version, 'plain') FROM pg_stat_ssl WHERE pid = pg_backend_pid()),
            CAST('01/02/2024' AS date), current_setting('TimeZone'), current_setting('work_mem'), current_setting('transaction_read_only'), chr(233))
        """;

    private const string Login = @"user=ann password='a b:c\\d'";

    private readonly SecuredServers servers;
    private readonly ScratchFolder home = new();

    public LibpqTests(SecuredServers servers)
    {
        this.servers = servers;
        Write("authority.crt", servers.Authority);
        Write("stranger.crt", servers.Stranger);
        Write(
            ".pg_service.conf",
            "# Ours\n[other]\ndbname=ann\n\n[shop]\n  dbname=shop\ndbname=ann\nport={2}\n[bad]\ndbname = shop\n"
        );
        Write("etc/pg_service.conf", "[shop]\ndbname=ann\n[system]\ndbname=shop\n");
        Write(
            "private",
            "broken line\n#db.test:*:*:*:x\n*:*:shop:ann:wrong\ndb.test:{1}:ann:ann:a b\\:c\\\\d\n*:*:*:*:wrong\n"
        );
        Write("public", "*:*:*:*:a b\\:c\\\\d\n", UnixFileMode.OtherRead);
    }

    [Theory]
    [InlineData("host=127.0.0.1 port={1} dbname=shop " + Login, "", "ann shop primary")]
    [InlineData("postgresql://ann:a%20b%3Ac%5Cd@127.0.0.1:{2}/shop?sslmode=disable", "", "ann shop standby plain")]
    [InlineData("host={socket} sslmode=verify-full " + Login, "", "ann ann primary plain")]
    [InlineData("service=shop", "PGDATABASE=ann", "shop standby")]
    [InlineData("postgresql://", "PGSERVICE=shop", "shop standby")]
    [InlineData("postgresql://:{1}/ann?service=shop", "PGSERVICE=other", "ann primary")]
    [InlineData("service=system", "PGSYSCONFDIR=~/etc", "shop primary")]
    [InlineData("service=shop", "PGSERVICEFILE=~/etc/pg_service.conf", "ann primary")]
    [InlineData("port={1},{2} host=127.0.0.1,127.0.0.1 target_session_attrs=standby", "", "standby")]
    [InlineData("host=127.0.0.1,127.0.0.1", "PGPORT={2},{1}|PGTARGETSESSIONATTRS=read-write", "primary")]
    [InlineData("postgresql://127.0.0.1:{1},127.0.0.1:{2}?target_session_attrs=prefer-standby", "", "standby")]
    [InlineData("target_session_attrs=read-write", "", "primary")]
    [InlineData("target_session_attrs=prefer-standby", "", "primary")]
    [InlineData("port={2}", "PGTARGETSESSIONATTRS=read-only", "standby")]
    [InlineData("sslmode=require", "", "TLS")]
    [InlineData("sslmode=require sslrootcert=~/authority.crt", "", "TLS")]
    [InlineData("sslmode=require sslrootcert=~/missing.crt", "", "TLS")]
    [InlineData("sslmode=verify-ca", "PGSSLROOTCERT=~/authority.crt", "TLS")]
    [InlineData("host=db.test hostaddr=127.0.0.1 sslmode=verify-full sslrootcert=~/authority.crt", "", "TLS")]
    [InlineData("hostaddr=127.0.0.1 host=db.test sslmode=verify-full sslrootcert=~/authority.crt", "", "TLS")]
    [InlineData("ssl_max_protocol_version=TLSv1.2", "", "TLSv1.2")]
    [InlineData("channel_binding=require " + Login, "", "ann ann primary TLS")]
    [InlineData("host=db.test user=ann", "PGHOSTADDR=127.0.0.1|PGPASSFILE=~/private", "ann ann")]
    [InlineData("user=ann passfile=~/private", @"PGPASSWORD=a b:c\d", "ann ann")]
    [InlineData("dbname=shop", "PGDATESTYLE=German, DMY|PGTZ=Asia/Tokyo", "01.02.2024 Asia/Tokyo")]
    [InlineData("options='-c work_mem=99MB'", "PGOPTIONS=-c work_mem=77MB", "99MB")]
    [InlineData("options=''", "PGOPTIONS=-c DateStyle=German", "2024-01-02")]
    [InlineData("keepalives_interval=5 tcp_user_timeout=9000 connect_timeout=-1 sslcompression=0", "", "primary")]
    public async Task It_connects_where_psql_does(string address, string variables, string expected)
    {
        var ours = await ConnectAsync(address, variables);

        Assert.Contains(expected, ours, StringComparison.Ordinal);
        Assert.Equal(await PsqlAsync(address, variables), ours);
    }

    [Theory]
    [InlineData("sslmode=require sslrootcert=~/stranger.crt", "", "sslrootcert")]
    [InlineData("postgresql://?ssl=true", "PGSSLROOTCERT=~/stranger.crt", "sslrootcert")]
    [InlineData("sslrootcert=~/stranger.crt", "PGREQUIRESSL=1", "sslrootcert")]
    [InlineData("sslmode=verify-ca", "", "sslrootcert")]
    [InlineData("sslmode=verify-full sslrootcert=~/authority.crt", "", "for this host")]
    [InlineData("host=other.test hostaddr=127.0.0.1 sslmode=verify-full sslrootcert=~/authority.crt", "", "this host")]
    [InlineData("host=db.test hostaddr=127.0.0.1 sslmode=verify-full", "PGSSLROOTCERT=system", "sslrootcert")]
    [InlineData("host='' hostaddr=127.0.0.1 sslmode=verify-full sslrootcert=~/authority.crt", "", "beside hostaddr")]
    [InlineData("channel_binding=require", "", "ScramSHA256")]
    [InlineData("require_auth=scram-sha-256", "", "ScramSHA256")]
    [InlineData("service=missing", "", "no such section")]
    [InlineData("service=bad", "", "line 10")]
    [InlineData("service=shop", "PGSERVICEFILE=~/missing", "PGSERVICEFILE")]
    [InlineData("port={2} target_session_attrs=read-write", "", "the session is read-only")]
    [InlineData("port={2}", "PGTARGETSESSIONATTRS=primary", "the server is a standby")]
    [InlineData("target_session_attrs=standby", "", "no standby")]
    [InlineData("target_session_attrs=read-write options=-cdefault_transaction_read_only=on", "", "read-only")]
    [InlineData("host=127.0.0.1,127.0.0.1 target_session_attrs=standby", "", "suitable host")]
    [InlineData("port={1},{2}", "", "one for each host")]
    [InlineData("user=ann passfile=~/public", "", "chmod 600")]
    [InlineData("user=ann", "", "asks for a password")]
    [InlineData("user=ann dbname=shop passfile=~/private", "", "refused the login")]
    [InlineData("dbname=shop", "PGDATESTYLE=nonsense", "DateStyle")]
    public async Task It_fails_where_psql_does(string address, string variables, string cause)
    {
        var error = await Assert.ThrowsAsync<ShapleyException>(() => ConnectAsync(address, variables));

        Assert.Contains(cause, error.Message, StringComparison.Ordinal);
        Assert.Null(await PsqlAsync(address, variables));
    }

    [Fact]
    public async Task The_root_certificate_in_the_home_folder_is_checked_in_every_form()
    {
        Write(".postgresql/root.crt", servers.Stranger);

        Assert.Null(await PsqlAsync("sslmode=require", ""));
        await Assert.ThrowsAsync<ShapleyException>(() => ConnectAsync("sslmode=require", ""));
        await Assert.ThrowsAsync<ShapleyException>(() => ConnectAsync("Database=shop;SSL Mode=Require", ""));
        Assert.Contains(
            "TLS",
            await ConnectAsync("Database=shop;SSL Mode=Require;Trust Server Certificate=true", ""),
            StringComparison.Ordinal
        );
    }

    // psql's default socket is compiled in, so it cannot be the oracle here.
    [Theory]
    [InlineData("postgresql://ann@/shop")]
    [InlineData("Username=ann;Database=shop")]
    public async Task The_password_file_calls_the_default_socket_localhost(string address)
    {
        Write(".pgpass", "localhost:{1}:shop:ann:a b\\:c\\\\d\n");

        Assert.StartsWith("ann shop primary plain", await ConnectAsync(address, "PGHOST="), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("Host=127.0.0.1:{1};Username=ann;Passfile=~/public", "", "ann ann primary")]
    [InlineData("host=127.0.0.1:{1},127.0.0.1:{2};Target Session Attributes=standby", "", "standby")]
    [InlineData("Port={2};Target Session Attributes=standby", "", "standby")]
    [InlineData("Database=ann", "PGSERVICE=shop", "ann standby")]
    [InlineData("Database=shop;No Reset On Close=false", "PGDATESTYLE=German, DMY", "01.02.2024")]
    [InlineData("Database=shop;Multiplexing=true", "PGDATESTYLE=German", "01.02.2024")]
    public async Task An_Npgsql_connection_string_connects(string address, string variables, string expected) =>
        Assert.Contains(expected, await ConnectAsync(address, variables), StringComparison.Ordinal);

    public void Dispose() => home.Dispose();

    private string Fill(string text) =>
        text.Replace("~", home.Path, StringComparison.Ordinal)
            .Replace("{1}", $"{servers.Primary.Port}", StringComparison.Ordinal)
            .Replace("{2}", $"{servers.Standby.Port}", StringComparison.Ordinal)
            .Replace("{socket}", servers.Primary.SocketFolder, StringComparison.Ordinal);

    private void Write(string name, string text, UnixFileMode others = UnixFileMode.None)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(Path.Combine(home.Path, name)));
        var path = home.Write(name, Fill(text));
        if (!OperatingSystem.IsWindows())
        {
            File.SetUnixFileMode(path, UnixFileMode.UserRead | UnixFileMode.UserWrite | others);
        }
    }

    /// <summary>A case's variables, over defaults that lead to the primary.</summary>
    private Dictionary<string, string> Variables(string variables)
    {
        const string Defaults = "HOME=~|PGSYSCONFDIR=~|PGHOST=127.0.0.1|PGPORT={1}|PGUSER=postgres|";
        Dictionary<string, string> all = [];
        foreach (var variable in Fill(Defaults + variables).Split('|', StringSplitOptions.RemoveEmptyEntries))
        {
            all[variable.Split('=')[0]] = variable.Split('=', 2)[1];
        }

        return all;
    }

    /// <summary>Where a session finds itself. The second one is asked, whose connection has been through the pool.</summary>
    private async Task<string> ConnectAsync(string address, string variables)
    {
        var environment = new ClientEnvironment(Variables(variables).GetValueOrDefault, servers.Primary.SocketFolder);
        await using var dataSource = DataSourceFactory.Create(Fill(address), environment);
        await using (var session = await new PostgresDatabase(dataSource).OpenAsync(false, CancellationToken.None))
        {
            await session.ExecuteAsync(new Statement("SELECT 1", []), CancellationToken.None);
        }

        await using var command = dataSource.CreateCommand(Whereabouts);
        return (string)await command.ExecuteScalarAsync();
    }

    /// <summary>Where psql finds itself, or null if it cannot connect.</summary>
    private async Task<string> PsqlAsync(string address, string variables)
    {
        const int BadConnection = 2;
        var start = new ProcessStartInfo(LocalCluster.Program("psql"), ["-XwAt", "-c", Whereabouts, Fill(address)])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        start.Environment.Clear();
        foreach (var (name, value) in Variables(variables))
        {
            start.Environment[name] = value;
        }

        using var psql = Process.Start(start);
        var output = await psql.StandardOutput.ReadToEndAsync();
        await psql.WaitForExitAsync();
        return psql.ExitCode == BadConnection ? null : output.Trim();
    }
}
