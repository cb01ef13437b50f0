using CompiledShapley.Testing.Tpch;
using Npgsql;

namespace CompiledShapley.Benchmarks.Queries;

internal sealed class ScalingBenchmark : Benchmark
{
    private const double Target = 12;

    public override string Name => "scaling";

    public override string Summary =>
        "The work of all-answers and top-rows, and the other queries' first answers, on a tenth of the data and on all of it.";

    public override async Task RunAsync(BenchmarkSettings settings)
    {
        var scale = settings.Scale ?? 1;
        await using var small = await settings.TpchAsync(scale / 10);
        await using var large = await settings.TpchAsync(scale);
        await using var smallSerial = await settings.TpchAsync(scale / 10, parallel: false);
        await using var largeSerial = await settings.TpchAsync(scale, parallel: false);
        var table = new MarkdownTable(
            "query",
            "a tenth",
            "all",
            "time ratio",
            "memory ratio",
            "plain query",
            "serial plans",
            "stored views"
        );
        foreach (var number in QueryRun.Chosen(settings, TpchQueries.Numbers))
        {
            var isAll = AllAnswersBenchmark.Numbers.Contains(number);
            var options =
                isAll ? new ExplainOptions { Method = ExplainMethod.Exact }
                : TopRowsBenchmark.Numbers.Contains(number)
                    ? new ExplainOptions { Method = ExplainMethod.Exact, Top = 10 }
                : new ExplainOptions { FirstAnswers = 1 };
            var tenth = await Run(small, scale / 10).CompareAsync(options, runs: 5);
            var all = await Run(large, scale).CompareAsync(options, runs: 3);
            var ratio = all.Ours.Time / tenth.Ours.Time;

            // A miss is measured in two more ways, which show how much of it is the database's plan.
            object serial =
                ratio <= Target
                    ? ""
                    : await BestAsync(Run(largeSerial, scale), options)
                        / await BestAsync(Run(smallSerial, scale / 10), options);
            object stored =
                ratio <= Target
                    ? ""
                    : await StoredAsync(Run(large, scale), options)
                        / await StoredAsync(Run(small, scale / 10), options);
            table.Row(
                QueryRun.Name(number),
                tenth.Ours.Time,
                all.Ours.Time,
                ratio,
                (double)all.Ours.Megabytes / tenth.Ours.Megabytes,
                all.Plain / tenth.Plain,
                serial,
                stored
            );

            QueryRun Run(NpgsqlDataSource source, double size) => new(source, number, size, withoutLimit: isAll);
        }
    }

    private static async Task<TimeSpan> BestAsync(QueryRun run, ExplainOptions options)
    {
        Outcome[] outcomes =
        [
            await run.MeasureAsync(options),
            await run.MeasureAsync(options),
            await run.MeasureAsync(options),
        ];
        return outcomes.Min(outcome => outcome.Time);
    }

    private static async Task<TimeSpan> StoredAsync(QueryRun run, ExplainOptions options)
    {
        await run.Runner.CreateViewAsync(run.Database, CancellationToken.None);
        try
        {
            return await BestAsync(run, options with { UseStoredView = true });
        }
        finally
        {
            await run.Runner.DropViewAsync(run.Database, CancellationToken.None);
        }
    }
}
