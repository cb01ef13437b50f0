using CompiledShapley.Testing;

namespace CompiledShapley.Benchmarks.Queries;

/// <summary>The queries of <c>queries/dashboard</c>: ratios, windows, percentiles and their like, on the TPC-H tables.</summary>
internal sealed class DashboardBenchmark : Benchmark
{
    private const int Runs = 5;

    // Far beyond what anyone waits for. It only keeps one slow query from holding up the others.
    private static readonly TimeSpan MaxTime = TimeSpan.FromSeconds(45);

    // A run that takes longer than this is not repeated, since warming up is a small part of it.
    private static readonly TimeSpan LongRun = TimeSpan.FromSeconds(6);

    private static readonly ExplainOptions TopTen = new() { Top = 10, FirstAnswers = 1 };

    public override string Name => "dashboard";

    public override string Summary =>
        "The top 10 rows of each dashboard query's first answer, beside the plain query and beside a tenth of the data.";

    public override async Task RunAsync(BenchmarkSettings settings)
    {
        var scale = settings.Scale ?? 1;
        await using var small = await settings.TpchAsync(scale / 10);
        await using var large = await settings.TpchAsync(scale);
        var table = new MarkdownTable(
            "query",
            "values",
            "plain query",
            "explained",
            "ratio",
            "our CPU time",
            "peak MB",
            "CPU ÷ a tenth's",
            "MB ÷ a tenth's"
        );
        var paths = Directory.GetFiles(Path.Combine(Repository.Root, "queries", "dashboard"), "*.sql");
        foreach (var path in paths.Order(StringComparer.Ordinal))
        {
            var name = Path.GetFileNameWithoutExtension(path);
            if (!settings.Includes(name))
            {
                continue;
            }

            var sql = await File.ReadAllTextAsync(path);
            var (_, tenth) = await MeasureAsync(new QueryRun(small, sql, scale / 10));
            var (plain, ours) = await MeasureAsync(new QueryRun(large, sql, scale));
            table.Row(
                name,
                Accuracy(ours),
                plain,
                ours.Time,
                ours.Time / plain,
                ours.ProcessorTime,
                ours.Megabytes,
                ours.ProcessorTime / tenth.ProcessorTime,
                (double)ours.Megabytes / tenth.Megabytes
            );
        }
    }

    /// <summary>The least times of a few runs. The plain query goes first, and brings the tables into the database's cache.</summary>
    private static async Task<(TimeSpan Plain, Outcome Ours)> MeasureAsync(QueryRun run)
    {
        var plain = await Timing.BestOfAsync(Runs, run.PlainAsync);
        List<Outcome> ours = [await ExplainAsync(run)];
        while (ours.Count < Runs && ours[0].Time < LongRun)
        {
            ours.Add(await ExplainAsync(run));
        }

        return (plain, ours.MinBy(each => each.Time) with { ProcessorTime = ours.Min(each => each.ProcessorTime) });
    }

    // A time limit would change what the solvers and samplers attempt, and an interruption does not.
    private static async Task<Outcome> ExplainAsync(QueryRun run)
    {
        using var timeout = new CancellationTokenSource(MaxTime);
        return await run.MeasureAsync(TopTen with { Interrupt = timeout.Token });
    }

    /// <summary>For estimates, the widest half-interval of the ten as a share of the largest value.</summary>
    private static string Accuracy(Outcome outcome) =>
        outcome.Rows == 0 ? "none"
        : outcome.Report.IsExact ? "exact"
        : FormattableString.Invariant($"± {100 * outcome.Error:0.#} %");
}
