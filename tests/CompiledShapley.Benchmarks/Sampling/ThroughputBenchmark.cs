using CompiledShapley.Postgres;
using CompiledShapley.Queries;
using static CompiledShapley.Tests.Sampling.SampleGames;

namespace CompiledShapley.Benchmarks.Sampling;

/// <summary>A sample needs two coalitions, so the baseline's samples a second are half its round trips.</summary>
internal sealed class ThroughputBenchmark : Benchmark
{
    private const int RoundTrips = 2000;
    private const int Samples = 4_000_000;
    private const int Runs = 15;

    public override string Name => "sampling";

    public override string Summary => "ARSS's samples a second in memory, beside one prepared Q' round trip for each coalition";

    public override async Task RunAsync(BenchmarkSettings settings)
    {
        var table = new MarkdownTable("setting", "target", "round trip", "ns a sample", "times the baseline", "on two threads", "bytes a sample");
        foreach (var found in settings.Cases("paper").Where(found => found.Name is "nested-H2-Q21" or "flat-H1-Q10"))
        {
            await using var source = await found.LoadAsync();
            var runner = found.Compile();
            await using var open = await runner.OpenGameAsync(new PostgresDatabase(source), found.Request(runner.Shape, targetOnly: true), new(), CancellationToken.None);
            var roundTrip = await RoundTripAsync(open);

            // A target whose few neighbours can be listed is done in microseconds, which says nothing of the sampling loop.
            var options = new ExplainOptions { Method = ExplainMethod.Arss, Samples = Samples };
            var all = (await SampleAsync(open.Game, options with { Samples = 1000 })).Players;
            var target = all[open.Target!.Value].StdError > 0 ? open.Target.Value : all.Index().First(player => player.Item.StdError > 0).Index;

            async Task<TimeSpan> TimeAsync(int threads) => await Timing.BestOfAsync(Runs, async () =>
                ArgumentOutOfRangeException.ThrowIfNotEqual((await SampleAsync(open.Game, options, 1, target, threads)).Report.Samples, Samples));

            await TimeAsync(1);
            var bytes = GC.GetTotalAllocatedBytes(precise: true);
            var one = await TimeAsync(1);
            bytes = GC.GetTotalAllocatedBytes(precise: true) - bytes;
            var two = await TimeAsync(2);
            table.Row(
                found.Name, runner.Shape.Tables[open.Describe(target).Table].Name, roundTrip, one.TotalNanoseconds / Samples,
                2 * roundTrip.TotalNanoseconds * Samples / one.TotalNanoseconds, one / two, (double)bytes / Runs / Samples);
        }
    }

    private static async Task<TimeSpan> RoundTripAsync(OpenGame open)
    {
        var random = new Random(1);
        var statements = Enumerable.Range(0, RoundTrips).Select(i =>
        {
            bool[] present = [.. Enumerable.Range(0, open.Game.PlayerCount).Select(_ => random.Next(RoundTrips) < i)];
            return open.FilteredStatement(player => present[player]);
        }).ToList();

        return await Timing.BestOfAsync(3, async () =>
        {
            foreach (var statement in statements)
            {
                await open.Session.ReadAllAsync(statement, CancellationToken.None);
            }
        }) / RoundTrips;
    }
}
