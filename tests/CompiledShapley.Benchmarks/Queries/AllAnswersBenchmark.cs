namespace CompiledShapley.Benchmarks.Queries;

internal sealed class AllAnswersBenchmark : Benchmark
{
    public static readonly int[] Numbers = [3, 5, 7, 10, 12, 19];

    public override string Name => "all-answers";

    public override string Summary =>
        "Exact values for all rows of all answers, without the LIMIT, beside the plain query.";

    public override async Task RunAsync(BenchmarkSettings settings)
    {
        var scale = settings.Scale ?? 1;
        await using var source = await settings.TpchAsync(scale);
        var table = new MarkdownTable("query", "answers", "players", "plain query", "explained", "ratio");
        foreach (var number in QueryRun.Chosen(settings, Numbers))
        {
            var (plain, ours) = await new QueryRun(source, number, scale, withoutLimit: true).CompareAsync(
                new ExplainOptions { Method = ExplainMethod.Exact },
                runs: 5
            );
            table.Row(QueryRun.Name(number), ours.Answers, ours.Rows, plain, ours.Time, ours.Time / plain);
        }
    }
}
