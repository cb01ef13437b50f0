using CompiledShapley.Engines;
using CompiledShapley.Postgres;
using CompiledShapley.Queries;
using CompiledShapley.Solving;

namespace CompiledShapley.Benchmarks.Circuits;

/// <summary>
/// The baseline is one prepared Q' round trip for each coalition, over the stored view, with its arguments made beforehand.
/// A sample is a marginal contribution, so it takes the baseline two coalitions.
/// </summary>
internal sealed class SamplingSpeedBenchmark : Benchmark
{
    private const int Coalitions = 2048;
    private const int Samples = 4_000_000;
    private const int Runs = 7;
    private static readonly string[] Settings = ["flat-H1-Q10", "nested-H2-Q21"];
    private static readonly CancellationToken None = CancellationToken.None;

    public override string Name => "sampling-speed";

    public override string Summary =>
        "ARSS in memory and the batched database evaluator, beside one prepared Q' round trip per coalition";

    public override async Task RunAsync(BenchmarkSettings settings)
    {
        var table = new MarkdownTable(
            "setting",
            "work".PadRight(36),
            "a second".PadRight(11),
            "times the baseline",
            "times one thread"
        );
        foreach (var setting in settings.Cases("paper").Where(found => Settings.Contains(found.Name)))
        {
            await using var source = await setting.LoadAsync();
            var (database, runner) = (new PostgresDatabase(source), setting.Compile());
            await runner.DropViewAsync(database, None);
            await runner.CreateViewAsync(database, None);
            try
            {
                var request = setting.Request(runner.Shape);
                await using var memory = await runner.OpenGameAsync(
                    database,
                    request,
                    new() { Evaluator = EvaluatorKind.Memory, UseStoredView = true },
                    None
                );
                await using var batched = await runner.OpenGameAsync(
                    database,
                    request,
                    new() { Evaluator = EvaluatorKind.Database, UseStoredView = true },
                    None
                );
                await MeasureAsync(setting, memory, batched, table);
            }
            finally
            {
                await runner.DropViewAsync(database, None);
            }
        }
    }

    private static async Task MeasureAsync(
        BenchmarkCase setting,
        OpenGame memory,
        OpenGame batched,
        MarkdownTable table
    )
    {
        var batch = EvenCoalitions.Draw(memory.Game.PlayerCount, Coalitions);
        var (expected, values) = (new double[Coalitions], new double[Coalitions]);
        await memory.Game.EvaluateAsync(batch, expected, None);
        async Task<double> CoalitionsASecondAsync(Func<Task> evaluate)
        {
            Array.Fill(values, double.NaN);
            var time = await Timing.BestOfAsync(Runs, evaluate);
            return expected.Zip(values).All(pair => Math.Abs(pair.First - pair.Second) <= 1e-9 * Math.Abs(pair.First))
                ? Coalitions / time.TotalSeconds
                : throw new InvalidOperationException($"The evaluators disagree on {setting.Name}.");
        }

        Statement[] statements =
        [
            .. Enumerable
                .Range(0, Coalitions)
                .Select(i => batched.FilteredStatement(player => batch.Contains(i, player)) with { Repeats = true }),
        ];
        var baseline = await CoalitionsASecondAsync(async () =>
        {
            for (var i = 0; i < Coalitions; i++)
            {
                values[i] = await batched.Session.ReadAllAsync(statements[i], None) is [[{ IsNull: false } value]]
                    ? value.Double
                    : 0;
            }
        });
        table.Row(setting.Name, "baseline, coalitions", baseline, 1, "");

        var together = await CoalitionsASecondAsync(() => batched.Game.EvaluateAsync(batch, values, None).AsTask());
        table.Row(setting.Name, "database evaluator, coalitions", together, together / baseline, "");
        table.Row(setting.Name, "baseline, samples", baseline / 2, 1, "");

        // In turns, so that all meet the same noise. Two runs that share nothing show what the machine's second core is worth.
        var (one, two, apart) = (0.0, 0.0, 0.0);
        for (var turn = 0; turn < Runs; turn++)
        {
            one = Math.Max(one, await SamplesASecondAsync(setting, memory, threads: 1));
            two = Math.Max(two, await SamplesASecondAsync(setting, memory, threads: 2));
            apart = Math.Max(apart, await SamplesASecondAsync(setting, memory, threads: 1, copies: 2));
        }

        table.Row(setting.Name, "ARSS on one thread, samples", one, one / (baseline / 2), 1);
        table.Row(setting.Name, "ARSS on two threads, samples", two, two / (baseline / 2), two / one);
        table.Row(setting.Name, "two runs of one thread, samples", apart, apart / (baseline / 2), apart / one);
    }

    private static async Task<double> SamplesASecondAsync(
        BenchmarkCase setting,
        OpenGame open,
        int threads,
        int copies = 1
    )
    {
        // The player of the largest value meets all the others. One that meets few has its coalitions listed, not sampled.
        var all = await Solver.SolveAsync(
            open.Game,
            new(new() { Method = ExplainMethod.Exact }, Seed: 1, threads),
            None
        );
        var (target, exact) = all.Players.Select(player => player.Value).Index().MaxBy(player => player.Item);
        var request = new SolveRequest(new() { Method = ExplainMethod.Arss, Samples = Samples }, Seed: 1, threads)
        {
            Target = target,
        };
        GameResult result = null;
        var time = await Timing.BestOfAsync(Runs, () =>
            Task.WhenAll(
                Enumerable
                    .Range(0, copies)
                    .Select(_ => Task.Run(async () => result = await Solver.SolveAsync(open.Game, request, None)))
            )
        );
        var estimate = result.Players[0];
        return result.Report.Samples == Samples && Math.Abs(estimate.Value - exact) <= 6 * estimate.StdError
            ? copies * Samples / time.TotalSeconds
            : throw new InvalidOperationException(
                $"ARSS gives {estimate} from {result.Report.Samples} samples on {setting.Name}, where the value is {exact}."
            );
    }
}
