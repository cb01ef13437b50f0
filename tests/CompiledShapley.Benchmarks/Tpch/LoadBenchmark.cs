using CompiledShapley.Testing.Tpch;

namespace CompiledShapley.Benchmarks.Tpch;

internal sealed class LoadBenchmark : Benchmark
{
    public override string Name => "tpch-data";

    public override string Summary => "loads the TPC-H-shaped data, and times the 22 plain queries";

    public override async Task RunAsync(BenchmarkSettings settings)
    {
        var scale = settings.Scale ?? 0.01;
        await using var source = await settings.TpchAsync(scale);
        var table = new MarkdownTable("query", "answers", "time");
        foreach (var number in TpchQueries.Numbers.Where(number => settings.Includes($"Q{number:00}")))
        {
            await using var command = source.CreateCommand(TpchQueries.PlainText(number, scale));
            var answers = 0;
            var time = await Timing.BestOfAsync(1, async () =>
            {
                await using var reader = await command.ExecuteReaderAsync();
                while (await reader.ReadAsync())
                {
                    answers++;
                }
            });
            table.Row($"Q{number:00}", answers, time);
        }
    }
}
