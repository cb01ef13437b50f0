using CompiledShapley.Testing.Tpch;

namespace CompiledShapley.Benchmarks.Queries;

internal sealed class FirstAnswerBenchmark : Benchmark
{
    public override string Name => "first-answer";

    public override string Summary =>
        "The first answer of each TPC-H query, with whole rows as players and default options.";

    public override async Task RunAsync(BenchmarkSettings settings)
    {
        var scale = settings.Scale ?? 1;
        await using var source = await settings.TpchAsync(scale);
        var table = new MarkdownTable(
            "query",
            "players listed",
            "values",
            "samples",
            "widest error bar",
            "plain query",
            "explained",
            "ratio",
            "peak MB"
        );
        foreach (var number in QueryRun.Chosen(settings, TpchQueries.Numbers))
        {
            var (plain, ours) = await new QueryRun(source, number, scale).CompareAsync(
                new ExplainOptions { FirstAnswers = 1 },
                runs: 2
            );
            table.Row(
                QueryRun.Name(number),
                ours.Rows,
                ours.Quality,
                ours.Report.IsExact ? "" : ours.Report.Samples,
                ours.Report.IsExact ? "" : $"{ours.Error:P0}",
                plain,
                ours.Time,
                ours.Time / plain,
                ours.Megabytes
            );
        }
    }
}
