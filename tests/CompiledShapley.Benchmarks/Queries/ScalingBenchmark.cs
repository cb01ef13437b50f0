namespace CompiledShapley.Benchmarks.Queries;

internal sealed class ScalingBenchmark : Benchmark
{
    public override string Name => "scaling";

    public override string Summary => "The work of all-answers and top-rows on a tenth of the data and on all of it.";

    public override async Task RunAsync(BenchmarkSettings settings)
    {
        var scale = settings.Scale ?? 1;
        await using var small = await settings.TpchAsync(scale / 10);
        await using var large = await settings.TpchAsync(scale);
        var table = new MarkdownTable("query", "a tenth", "all", "time ratio", "the plain query's", "memory ratio");
        foreach (var number in TpchRun.Chosen(settings, AllAnswersBenchmark.Numbers.Concat(TopRowsBenchmark.Numbers).Order()))
        {
            var isTop = TopRowsBenchmark.Numbers.Contains(number);
            var options = new ExplainOptions { Method = ExplainMethod.Exact, Top = isTop ? 10 : null };
            var tenth = await new TpchRun(small, number, scale / 10, withoutLimit: !isTop).CompareAsync(options, runs: 3);
            var all = await new TpchRun(large, number, scale, withoutLimit: !isTop).CompareAsync(options, runs: 2);
            table.Row(TpchRun.Name(number), tenth.Ours.Time, all.Ours.Time, all.Ours.Time / tenth.Ours.Time, all.Plain / tenth.Plain, (double)all.Ours.Megabytes / tenth.Ours.Megabytes);
        }
    }
}
