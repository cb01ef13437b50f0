namespace CompiledShapley.Benchmarks.Queries;

internal sealed class TopRowsBenchmark : Benchmark
{
    public static readonly int[] Numbers = [1, 4, 6, 9, 21];

    public override string Name => "top-rows";

    public override string Summary => "The exact top 10 rows of each answer, beside the plain query.";

    public override async Task RunAsync(BenchmarkSettings settings)
    {
        var scale = settings.Scale ?? 1;
        await using var source = await settings.TpchAsync(scale);
        var table = new MarkdownTable("query", "answers", "ranked in", "plain query", "explained", "ratio", "peak MB");
        foreach (var number in QueryRun.Chosen(settings, Numbers))
        {
            var (plain, ours) = await new QueryRun(source, number, scale).CompareAsync(
                new ExplainOptions { Method = ExplainMethod.Exact, Top = 10 },
                runs: 3
            );
            table.Row(
                QueryRun.Name(number),
                ours.Answers,
                ours.Report.Evaluator.ToString().ToLowerInvariant(),
                plain,
                ours.Time,
                ours.Time / plain,
                ours.Megabytes
            );
        }
    }
}
