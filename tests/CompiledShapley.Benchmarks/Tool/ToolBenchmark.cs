using System.Diagnostics;
using CompiledShapley.Testing;

namespace CompiledShapley.Benchmarks.Tool;

/// <summary>Packs and installs the tool as a user would, and takes turns with the baseline so that a busy machine slows both alike.</summary>
internal sealed class ToolBenchmark : Benchmark
{
    private const int ManyRows = 1_000_000;
    private const int SampledRows = 300;
    private const int ShortRuns = 15;
    private const int LongRuns = 3;

    private const string Example = "queries/example/OrderRevenue.sql --db samples/data";

    public override string Name => "tool";

    public override string Summary => "whole runs of the installed shapley command, beside that of --baseline";

    public override async Task RunAsync(BenchmarkSettings settings)
    {
        using var folder = new ScratchFolder();
        string[] tool = [await InstallAsync(folder.Path)];
        var baseline = settings.Baseline?.Split(' ', StringSplitOptions.RemoveEmptyEntries);
        var table = new MarkdownTable("command", "time", "baseline", "ratio");
        foreach (var run in await RunsAsync(folder.Path))
        {
            if (settings.Includes(run.Name))
            {
                await MeasureAsync(table, run, tool, run.IsInFirstRelease ? baseline : null);
            }
        }
    }

    private static async Task<string> InstallAsync(string folder)
    {
        var (feed, installed) = (Path.Combine(folder, "feed"), Path.Combine(folder, "tool"));
        await Dotnet.RunAsync(Repository.Root, "pack", "src/CompiledShapley.Cli", "--output", feed);
        await Dotnet.RunAsync(
            folder,
            "tool",
            "install",
            "CompiledShapley.Tool",
            "--source",
            feed,
            "--tool-path",
            installed
        );

        var table = new MarkdownTable("package", "MB");
        foreach (var package in new DirectoryInfo(feed).GetFiles().OrderBy(file => file.Length))
        {
            table.Row(package.Name, package.Length / 1e6);
        }

        return Path.Combine(installed, "shapley");
    }

    private static async Task<List<Run>> RunsAsync(string folder)
    {
        var total = await SalesAsync(folder, ManyRows, "sum(amount)");
        var spread = await SalesAsync(folder, SampledRows, "sqrt(sum(amount * amount)) * max(amount) / (1 + count(*))");
        const string Why =
            "why samples/shop/revenue.sql --db samples/shop --answer month=2026-03-01 --versus month=2026-02-01";
        return
        [
            new("--version", ShortRuns, ["--version"]),
            new("compile the example", ShortRuns, $"compile {Example}".Split(' ')),
            new("the README's explain", ShortRuns, $"explain {Example} --param order_key=23417 --top 2".Split(' ')),
            new("the README's why", ShortRuns, Why.Split(' ')) { IsInFirstRelease = false },
            .. from format in (string[])["table", "csv", "json", "html"]
            select new Run($"a million rows as {format}", LongRuns, [.. total, "--format", format]),
            new(
                $"500,000 samples for each of {SampledRows} rows",
                LongRuns,
                [.. spread, .. "--method arss --samples 500000 --seed 1 --format json".Split(' ')]
            ),
        ];
    }

    /// <summary>Writes a CSV file and a query over it, and gives the arguments that explain them.</summary>
    private static async Task<string[]> SalesAsync(string folder, int rows, string value)
    {
        var data = Directory.CreateDirectory(Path.Combine(folder, $"sales{rows}")).FullName;
        var query = Path.Combine(data, "total.sql");
        await File.WriteAllTextAsync(query, $"SELECT {value} AS total FROM sale");
        await File.WriteAllLinesAsync(
            Path.Combine(data, "sale.csv"),
            Enumerable.Range(1, rows).Select(id => $"{id},{(id % 9973) + 1}.25").Prepend("id,amount")
        );
        return ["explain", query, "--db", data];
    }

    private static async Task MeasureAsync(MarkdownTable table, Run run, string[] tool, string[]? baseline)
    {
        var (times, baselineTimes) = (new List<TimeSpan>(), new List<TimeSpan>());
        for (var turn = 0; turn < run.Repeats; turn++)
        {
            times.Add(await TimeAsync([.. tool, .. run.Arguments]));
            if (baseline is not null)
            {
                baselineTimes.Add(await TimeAsync([.. baseline, .. run.Arguments]));
            }
        }

        var (time, before) = (times.Min(), baseline is null ? (TimeSpan?)null : baselineTimes.Min());
        table.Row(run.Name, time, before, time / before);
    }

    private static async Task<TimeSpan> TimeAsync(string[] command)
    {
        var start = Stopwatch.GetTimestamp();
        using var process = Process.Start(
            new ProcessStartInfo(command[0], command[1..])
            {
                WorkingDirectory = Repository.Root,
                RedirectStandardOutput = true,
            }
        )!;
        await process.StandardOutput.BaseStream.CopyToAsync(Stream.Null);
        await process.WaitForExitAsync();
        return process.ExitCode == 0
            ? Stopwatch.GetElapsedTime(start)
            : throw new InvalidOperationException(
                $"{string.Join(' ', command)} ended with exit code {process.ExitCode}."
            );
    }

    private sealed record Run(string Name, int Repeats, string[] Arguments)
    {
        /// <summary>Whether version 0.1 has the command, and so any baseline can run it.</summary>
        public bool IsInFirstRelease { get; init; } = true;
    }
}
