using CompiledShapley.Postgres;
using CompiledShapley.Solving;

namespace CompiledShapley.Benchmarks.Exact;

/// <summary>The three IMDB lineages, from loaded rows to every player's Shapley value on one thread.</summary>
internal sealed class ImdbBenchmark : Benchmark
{
    private const int Runs = 30;
    private const int WarmUpRuns = 300;

    public override string Name => "imdb";

    public override string Summary =>
        "exact values of the IMDB lineages, warm, from loaded rows (--folder holds the suite imdb)";

    public override async Task RunAsync(BenchmarkSettings settings)
    {
        var table = new MarkdownTable(
            "case",
            "players",
            "building the circuit",
            "building and solving",
            "largest error"
        );
        var options = new ExplainOptions { Method = ExplainMethod.Exact, Evaluator = EvaluatorKind.Memory };
        foreach (var lineage in settings.Cases("imdb"))
        {
            await using var source = await lineage.LoadAsync();
            var runner = lineage.Compile();
            await using var open = await runner.OpenGameAsync(
                new PostgresDatabase(source),
                lineage.Request(runner.Shape),
                options,
                default
            );
            Task<GameResult> SolveAsync() =>
                Solver.SolveAsync(open.Rebuild(), new SolveRequest(options, Seed: 1, Threads: 1), default).AsTask();

            var result = await SolveAsync();
            await Timing.BestOfAsync(WarmUpRuns, SolveAsync);

            var expected = lineage
                .Expected.GetProperty("answers")[0]
                .GetProperty("rows")
                .EnumerateArray()
                .ToDictionary(
                    row => row.GetProperty("id").GetProperty("id").GetInt64(),
                    row => row.GetProperty("shapley").GetDouble()
                );
            var computed = result
                .Players.Index()
                .ToDictionary(player => open.Describe(player.Index).Id[0].Integer, player => player.Item.Value);
            var error = expected
                .Keys.Union(computed.Keys)
                .Max(id => Math.Abs(expected.GetValueOrDefault(id) - computed.GetValueOrDefault(id)));
            table.Row(
                lineage.Name,
                computed.Count,
                await Timing.BestOfAsync(Runs, () => Task.FromResult(open.Rebuild())),
                await Timing.BestOfAsync(Runs, SolveAsync),
                error
            );
        }
    }
}
