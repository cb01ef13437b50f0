using CompiledShapley.Sampling;

namespace CompiledShapley.Benchmarks.Sampling;

/// <summary>
/// Holds the default estimates against plain ARSS, which was the default in 0.1.0. Errors are measured from a reference, the mean
/// of further default runs. Its own error counts against the default, and a bias in it would show in ARSS's coverage.
/// </summary>
internal class EstimatesBenchmark : Benchmark
{
    private const int SmallGame = 10_000;
    private const int Leaders = 10;
    private const double LargestShownGain = 1000;

    // In 0.1.0 there was no pilot, and no correction that makes the estimates add up. Neither applies to this index, whose
    // values are Shapley's to twelve digits.
    private static readonly ExplainOptions PlainArss = new()
    {
        Method = ExplainMethod.Arss,
        Index = PowerIndex.Beta(1, 1 + 1e-14),
    };

    public override string Name => "estimates";

    public override string Summary =>
        "The error of default estimates for four TPC-H queries, beside that of plain ARSS in the same processor time.";

    protected virtual IEnumerable<SampledQuery> Queries => SampledQuery.FromTpch;

    protected virtual double DefaultScale => 1;

    public override async Task RunAsync(BenchmarkSettings settings)
    {
        var scale = settings.Scale ?? DefaultScale;
        await using var source = await settings.TpchAsync(scale);
        var table = new MarkdownTable(
            "query           ",
            "players",
            "ARSS time",
            "our time",
            "ARSS worst",
            "our worst",
            "ARSS bar",
            "our bar",
            "ARSS holds",
            "gain, worst",
            "gain, top ten",
            "gain, all"
        );
        foreach (var query in Queries.Where(query => settings.Includes(query.Name)))
        {
            await using var open = await query.OpenAsync(source, scale);
            int[] all = [.. Enumerable.Range(0, open.Game.PlayerCount)];

            // The error of a few runs is itself uncertain, so games that are quick get more.
            var seeds = settings.Seeds ?? (all.Length < SmallGame ? 24 : 4);

            // These runs, and one of ARSS, also compile the circuit and our code.
            var further = await RepeatAsync(open.Game, new(), seeds + 1, 2 * seeds);
            await RepeatAsync(open.Game, PlainArss, 0, 1);
            var reference = Array.ConvertAll(all, player => further.Results.Average(run => run.Players[player].Value));
            int[] leaders = [.. all.OrderByDescending(player => Math.Abs(reference[player])).Take(Leaders)];
            var largest = Math.Abs(reference[leaders[0]]);
            var ours = await RepeatAsync(open.Game, new(), 1, seeds);
            var plain = await RepeatAsync(open.Game, PlainArss, 1, seeds);

            // Errors fall with the square root of the time.
            object Gain(Func<Repeats, double> error) =>
                Math.Sqrt(plain.Time / ours.Time) * error(plain) / error(ours) is var gain and < LargestShownGain
                    ? gain
                    : $"over {LargestShownGain}";
            table.Row(
                query.Name,
                all.Length,
                plain.Time,
                ours.Time,
                Percent(plain.WorstError(reference) / largest),
                Percent(ours.WorstError(reference) / largest),
                Percent(plain.WidestBar / largest),
                Percent(ours.WidestBar / largest),
                FormattableString.Invariant($"{100 * plain.Coverage(reference):F0} %"),
                Gain(runs => runs.WorstError(reference)),
                Gain(runs => runs.TypicalError(reference, leaders)),
                Gain(runs => runs.TypicalError(reference, all))
            );
        }
    }

    private static string Percent(double share) => FormattableString.Invariant($"{100 * share:G2} %");

    private static async Task<Repeats> RepeatAsync(Game game, ExplainOptions options, int firstSeed, int count)
    {
        var (results, started) = (new GameResult[count], Environment.CpuUsage.TotalTime);
        for (var run = 0; run < count; run++)
        {
            results[run] = await Sampler.RunAsync(
                game,
                new(options, firstSeed + run, Environment.ProcessorCount),
                default
            );
        }

        return new(results, (Environment.CpuUsage.TotalTime - started) / count);
    }

    /// <summary>Some runs, and the processor time of one.</summary>
    private sealed record Repeats(GameResult[] Results, TimeSpan Time)
    {
        /// <summary>The largest half-width of any player's interval in a run, on average.</summary>
        public double WidestBar => Results.Average(run => run.Players.Max(each => each.High - each.Value));

        /// <summary>The largest error of any player in a run, on average.</summary>
        public double WorstError(double[] reference) =>
            Results.Average(run => run.Players.Zip(reference, (each, value) => Math.Abs(each.Value - value)).Max());

        /// <summary>The root mean square of some players' errors.</summary>
        public double TypicalError(double[] reference, int[] players) =>
            Math.Sqrt(
                Results.Average(run =>
                    players.Average(player => Math.Pow(run.Players[player].Value - reference[player], 2))
                )
            );

        /// <summary>The share of the intervals that hold the reference.</summary>
        public double Coverage(double[] reference) =>
            Results.Average(run =>
                run.Players.Zip(reference, (each, value) => each.Low <= value && value <= each.High ? 1 : 0).Average()
            );
    }
}

/// <summary>The same comparison, for the kinds of query on a dashboard that have no exact values.</summary>
internal sealed class DashboardEstimatesBenchmark : EstimatesBenchmark
{
    public override string Name => "dashboard-estimates";

    public override string Summary => "As `estimates`, for a standard deviation, a rank, and thresholds on averages.";

    protected override IEnumerable<SampledQuery> Queries => SampledQuery.FromDashboards;

    protected override double DefaultScale => 0.01;
}
