using System.Diagnostics;
using CompiledShapley.Testing;

namespace CompiledShapley.Benchmarks.Tool;

internal sealed class ToolBenchmark : Benchmark
{
    private const int Rows = 1_000_000;

    // This program's folder ends in the configuration and the framework, as the tool's does.
    private static readonly DirectoryInfo Built = new(AppContext.BaseDirectory);
    private static readonly string Tool = Path.Combine(
        Repository.Root,
        "src",
        "CompiledShapley.Cli",
        "bin",
        Built.Parent!.Name,
        Built.Name,
        "shapley.dll"
    );

    public override string Name => "tool";

    public override string Summary =>
        "whole runs of the shapley command: its start, and a million players in each format";

    public override async Task RunAsync(BenchmarkSettings settings)
    {
        var table = new MarkdownTable("command", "time", "output, MB");
        string[] example = ["queries/example/OrderRevenue.sql", "--db", "samples/data"];
        await MeasureAsync(table, "--version", 5, "--version");
        await MeasureAsync(table, "compile the example", 5, ["compile", .. example]);
        await MeasureAsync(table, "explain the example", 5, ["explain", .. example, "--param", "order_key=23417"]);

        var folder = Directory.CreateTempSubdirectory("shapley-tool-");
        try
        {
            var query = Path.Combine(folder.FullName, "total.sql");
            await File.WriteAllTextAsync(query, "SELECT sum(amount) AS total FROM sale");
            await File.WriteAllLinesAsync(
                Path.Combine(folder.FullName, "sale.csv"),
                Enumerable.Range(1, Rows).Select(id => $"{id},{(id % 9973) + 1}.25").Prepend("id,amount")
            );
            foreach (var format in (string[])["table", "csv", "json", "html"])
            {
                await MeasureAsync(
                    table,
                    $"a million rows from CSV, as {format}",
                    2,
                    "explain",
                    query,
                    "--db",
                    folder.FullName,
                    "--format",
                    format
                );
            }
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static async Task MeasureAsync(MarkdownTable table, string name, int runs, params string[] arguments)
    {
        var (buffer, bytes) = (new byte[1 << 16], 0L);
        var time = await Timing.BestOfAsync(runs, async () =>
        {
            using var process = Process.Start(
                new ProcessStartInfo("dotnet", [Tool, .. arguments])
                {
                    WorkingDirectory = Repository.Root,
                    RedirectStandardOutput = true,
                }
            )!;
            bytes = 0;
            while (await process.StandardOutput.BaseStream.ReadAsync(buffer) is > 0 and var read)
            {
                bytes += read;
            }

            await process.WaitForExitAsync();
            if (process.ExitCode != 0)
            {
                throw new InvalidOperationException($"'{name}' ended with exit code {process.ExitCode}.");
            }
        });
        table.Row(name, time, bytes / 1_000_000);
    }
}
