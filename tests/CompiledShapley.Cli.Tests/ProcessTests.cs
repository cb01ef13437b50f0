using System.Diagnostics;
using System.Globalization;
using CompiledShapley.Cli.Hosting;
using CompiledShapley.Testing;

namespace CompiledShapley.Cli.Tests;

/// <summary>What only a process of its own can show: signals, pipes, the locale and a memory cap.</summary>
public sealed class ProcessTests
{
    private const string Endless = "--method mcs --samples 1e14 --threads 1 --format json";

    [Fact]
    public async Task Ctrl_C_gives_the_best_estimate_so_far()
    {
        using var workspace = Workspace.Sales(30, value: "max(amount)");
        using var process = Start([.. workspace.Explain, .. Shell.Words(Endless)]);

        await SignalOnceBusyAsync(process, "INT");

        var outcome = await FinishAsync(process);
        Assert.True(outcome.Json.GetProperty("interrupted").GetBoolean());
        Assert.Equal("interrupted", outcome.Answers[0].Text("stopReason"));
        Assert.Equal(30, outcome.Answers[0].Values().Values.Sum(), 10.0);
    }

    [Fact]
    public async Task Sigterm_leaves_the_output_file_as_it_was()
    {
        using var workspace = Workspace.Sales(30, value: "max(amount)");
        using var process = Start([
            .. workspace.Explain,
            .. Shell.Words(Endless),
            "--output",
            workspace.Write("out.json", "earlier"),
        ]);

        await SignalOnceBusyAsync(process, "TERM");

        (await FinishAsync(process)).AssertRefused(1, "Cancelled");
        Assert.Equal("earlier", File.ReadAllText(workspace["out.json"]));
        Assert.Equal(["out.json", "query.sql"], workspace.Files);
    }

    [Fact]
    public async Task Sigterm_ends_a_command_that_waits_for_its_input()
    {
        using var workspace = Workspace.Sales(3);
        using (var create = Process.Start("mkfifo", [workspace["pipe.sql"]]))
        {
            await create.WaitForExitAsync();
        }

        using var process = Start(["explain", workspace["pipe.sql"], "--db", workspace["data"]]);

        // Opening a named pipe returns once the command has opened the other end.
        await using var writer = await Task.Run(() =>
                new FileStream(workspace["pipe.sql"], FileMode.Open, FileAccess.Write, FileShare.ReadWrite)
            )
            .WaitAsync(TimeSpan.FromMinutes(2));
        await SignalAsync(process, "TERM");

        (await FinishAsync(process)).AssertRefused(1, "Cancelled");
    }

    [Theory]
    [InlineData("/dev/stdout", 1)]
    [InlineData("/dev/fd/3", 3)]
    public async Task A_log_that_the_shell_appends_to_is_kept(string output, int descriptor)
    {
        using var workspace = Workspace.Sales(3);
        var log = workspace.Write("log", "earlier\n");
        var tool = Path.Combine(AppContext.BaseDirectory, "shapley.dll");

        using var process = Process.Start(
            "sh",
            [
                "-c",
                $"dotnet \"$@\" {descriptor}>> \"$0\"",
                log,
                tool,
                .. workspace.Explain,
                "--format",
                "csv",
                "--output",
                output,
            ]
        );
        await process.WaitForExitAsync();

        Assert.StartsWith("earlier\nkey.shop,", File.ReadAllText(log), StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_closed_pipe_ends_the_work_quietly()
    {
        using var workspace = Workspace.Sales(20_000);
        using var process = Start([.. workspace.Explain, "--format", "csv"]);

        Assert.StartsWith("key.shop,", await process.StandardOutput.ReadLineAsync(), StringComparison.Ordinal);
        process.StandardOutput.Close();

        Assert.Empty(await process.StandardError.ReadToEndAsync());
        await process.WaitForExitAsync();
        Assert.Equal(0, process.ExitCode);
    }

    [Theory]
    [MemberData(nameof(ScratchDatabase.Engines), MemberType = typeof(ScratchDatabase))]
    public async Task The_locale_and_the_time_zone_change_nothing(string engine)
    {
        await using var scratch = await NamedDatabase.CreateAsync(
            engine,
            """
            CREATE TABLE visit (id integer PRIMARY KEY, came timestamptz NOT NULL, price numeric(8, 2) NOT NULL);
            INSERT INTO visit VALUES (1, '2024-03-01 23:30:00+00', 1234.5), (2, '2024-03-02 00:30:00+00', 0.25), (3, '2024-03-01 20:00:00+00', 7);
            """
        );
        using var workspace = new Workspace();
        var query = workspace.Write(
            "query.sql",
            "SELECT came::date AS day, sum(price * @rate) AS total FROM visit WHERE came >= @since GROUP BY 1 ORDER BY 1"
        );
        string[] command =
        [
            "explain",
            query,
            "--db",
            scratch.Source,
            .. Shell.Words(
                "--param rate=1.5 --param since=2024-03-01T22:00 --show visit.came --index BANZHAF --confidence 0.9"
            ),
        ];

        using var process = Start(command, ("LC_ALL", "tr_TR.UTF-8"), ("TZ", "Pacific/Kiritimati"));

        var text = (await FinishAsync(process)).Text;
        Assert.Equal((await Shell.Run(command)).Text, text);
        Assert.Contains("1,851.75", text, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Under_a_memory_cap_too_many_players_are_refused()
    {
        await using var scratch = await ScratchDatabase.CreateAsync(
            "postgres",
            """
            CREATE TABLE a AS SELECT id FROM generate_series(1, 3000) id;
            CREATE TABLE b AS TABLE a;
            """
        );
        using var workspace = new Workspace();
        var query = workspace.Write("query.sql", "-- @players a(id), b(id)\nSELECT max(a.id * b.id) AS most FROM a, b");

        using var process = Start(["explain", query, "--db", scratch.Source], ("DOTNET_GCHeapHardLimit", "0x4000000"));

        (await FinishAsync(process)).AssertRefused(1, "--memory-limit");
    }

    [Fact]
    public void The_query_that_warms_up_the_compiler_still_compiles() =>
        Assert.Equal(2, WarmUp.Compile().Shape.Tables.Count);

    private static Process Start(string[] arguments, params (string Name, string Value)[] variables)
    {
        // A shell's background job inherits an ignored SIGINT, which a terminal's user would not have.
        string[] command =
        [
            "--default-signal=INT",
            "dotnet",
            Path.Combine(AppContext.BaseDirectory, "shapley.dll"),
            .. arguments,
        ];
        var start = new ProcessStartInfo("env", command)
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        Array.ForEach(variables, variable => start.Environment[variable.Name] = variable.Value);
        return Process.Start(start);
    }

    /// <summary>Waits for more processor time than starting takes, which a busy machine does not change.</summary>
    private static async Task SignalOnceBusyAsync(Process process, string signal)
    {
        for (; !process.HasExited && process.TotalProcessorTime < TimeSpan.FromSeconds(3); process.Refresh())
        {
            await Task.Delay(50);
        }

        await SignalAsync(process, signal);
    }

    private static async Task SignalAsync(Process process, string signal)
    {
        using var kill = Process.Start(
            "sh",
            ["-c", string.Create(CultureInfo.InvariantCulture, $"kill -s {signal} {process.Id}")]
        );
        await kill.WaitForExitAsync();
    }

    private static async Task<Outcome> FinishAsync(Process process)
    {
        using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(2));
        await using var stop = patience.Token.Register(process.Kill);
        var streams = await Task.WhenAll(
            process.StandardOutput.ReadToEndAsync(),
            process.StandardError.ReadToEndAsync()
        );
        await process.WaitForExitAsync();
        return new Outcome(process.ExitCode, streams[0], streams[1]);
    }
}
