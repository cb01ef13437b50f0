using CompiledShapley.Circuits;
using CompiledShapley.Exact;

namespace CompiledShapley.Benchmarks.Exact;

/// <summary>The solvers alone, on circuits of rows with distinct random amounts.</summary>
internal sealed class OrderStatisticsBenchmark : Benchmark
{
    private const int RowsPerParent = 4;
    private const int RowsPerPeriod = 500;

    private static readonly (string Name, int Rows, Func<CircuitBuilder, Term[], int> Value)[] Games =
    [
        ("median", 300_000, (builder, rows) => builder.PercentileCont(rows, 0.5, descending: false)),
        ("95th percentile", 300_000, (builder, rows) => builder.PercentileDisc(rows, 0.95, descending: false)),
        ("variance", 300_000, (builder, rows) => builder.Variance(rows, sample: true)),
        ("first 10", 300_000, (builder, rows) => builder.Sum(First(builder, rows, 10))),
        ("moving average", 300_000, MovingAverage),
        ("first 3 of a join", 100_000, (builder, rows) => builder.Sum(First(builder, UnderParents(builder, rows), 3))),
    ];

    public override string Name => "order-statistics";

    public override string Summary => "Exact percentiles, variance and first rows, on a tenth of the rows and on all.";

    public override Task RunAsync(BenchmarkSettings settings)
    {
        var table = new MarkdownTable("game", "rows", "time", "CPU time", "CPU ÷ a tenth's");
        foreach (var (name, rows, value) in Games.Where(game => settings.Includes(game.Name)))
        {
            var count = (int)(rows * (settings.Scale ?? 1));
            var tenth = Measure(Build(count / 10, value), runs: 5);
            var all = Measure(Build(count, value), runs: 2);
            table.Row(name, count, all.Time, all.ProcessorTime, all.ProcessorTime / tenth.ProcessorTime);
        }

        return Task.CompletedTask;
    }

    private static Circuit Build(int count, Func<CircuitBuilder, Term[], int> value)
    {
        var (builder, random) = (new CircuitBuilder(), new Random(1));
        Term[] rows =
        [
            .. Enumerable.Range(0, count).Select(row => new Term(builder.Player(row), builder.Constant(random.Next()))),
        ];
        return builder.Build(value(builder, rows), [count, count / RowsPerParent]);
    }

    private static (TimeSpan Time, TimeSpan ProcessorTime) Measure(Circuit circuit, int runs)
    {
        var request = new SolveRequest(new ExplainOptions(), Seed: 1, Environment.ProcessorCount);
        (TimeSpan Time, TimeSpan ProcessorTime) Once(int run)
        {
            var (start, processorTime) = (TimeProvider.System.GetTimestamp(), Environment.CpuUsage.TotalTime);
            CircuitSolver.Solve(new CircuitGame(circuit), request, CancellationToken.None);
            return (TimeProvider.System.GetElapsedTime(start), Environment.CpuUsage.TotalTime - processorTime);
        }

        return Enumerable.Range(0, runs).Select(Once).MinBy(run => run.ProcessorTime);
    }

    private static Term[] First(CircuitBuilder builder, Term[] rows, int limit)
    {
        var before = new RowCounter(builder);
        return Array.ConvertAll(rows, row =>
        {
            var kept = builder.And(row.Condition, before.FewerThan(limit));
            before.Add(row.Condition);
            return row with { Condition = kept };
        });
    }

    private static Term[] UnderParents(CircuitBuilder builder, Term[] rows)
    {
        var random = new Random(2);
        int Parent() => builder.Player(rows.Length + random.Next(rows.Length / RowsPerParent));
        return Array.ConvertAll(rows, row => row with { Condition = builder.And(row.Condition, Parent()) });
    }

    private static int MovingAverage(CircuitBuilder builder, Term[] rows)
    {
        Term[] periods =
        [
            .. rows.Chunk(RowsPerPeriod)
                .Select(period => new Term(builder.Or([.. period.Select(row => row.Condition)]), builder.Sum(period))),
        ];
        Term[] frame = [periods[0], .. First(builder, periods[1..], 6)];
        return builder.When(
            periods[0].Condition,
            builder.Apply(NodeKind.Divide, builder.Sum(frame), builder.Count(frame))
        );
    }
}
