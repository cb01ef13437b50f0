using CompiledShapley.Engines;
using CompiledShapley.Testing.Tpch;

namespace CompiledShapley.Benchmarks.Queries;

internal sealed class ViewsBenchmark : Benchmark
{
    public override string Name => "views";

    public override string Summary =>
        "The plain query beside Q' over the stored views, for the first answer and a random half of its players.";

    public override async Task RunAsync(BenchmarkSettings settings)
    {
        var scale = settings.Scale ?? 1;
        await using var source = await settings.TpchAsync(scale);
        var table = new MarkdownTable("query", "plain query", "Q'", "players", "views", "build", "size in MB");
        foreach (var number in QueryRun.Chosen(settings, TpchQueries.Numbers))
        {
            var run = new QueryRun(source, number, scale);
            var plain = await Timing.BestOfAsync(2, run.PlainAsync);
            await run.Runner.DropViewAsync(run.Database, CancellationToken.None);
            var build = await Timing.BestOfAsync(1, () =>
                run.Runner.CreateViewAsync(run.Database, CancellationToken.None)
            );
            try
            {
                await using var open = await run.Runner.OpenGameAsync(
                    run.Database,
                    run.Request,
                    new ExplainOptions { UseStoredView = true },
                    CancellationToken.None
                );
                var random = new Random(1);
                bool[] present = [.. Enumerable.Range(0, open.Game.PlayerCount).Select(_ => random.Next(2) == 0)];
                var filtered = open.FilteredStatement(player => present[player]);
                var time = await Timing.BestOfAsync(2, async () =>
                    await open.Session.ReadAllAsync(filtered, CancellationToken.None)
                );
                var size = await open.Session.ReadAllAsync(
                    new Statement(
                        "SELECT sum(pg_total_relation_size(name)) FROM unnest(CAST($1 AS regclass[])) AS name",
                        [run.Runner.ViewNames.ToArray()]
                    ),
                    CancellationToken.None
                );
                table.Row(
                    QueryRun.Name(number),
                    plain,
                    time,
                    open.Game.PlayerCount,
                    run.Runner.ViewNames.Count,
                    build,
                    size[0][0].Double / (1 << 20)
                );
            }
            finally
            {
                await run.Runner.DropViewAsync(run.Database, CancellationToken.None);
            }
        }
    }
}
