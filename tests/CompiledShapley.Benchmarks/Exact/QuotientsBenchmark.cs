using System.Diagnostics;
using CompiledShapley.Circuits;
using CompiledShapley.Solving;

namespace CompiledShapley.Benchmarks.Exact;

/// <summary>The solver's share of explaining a quotient, on generated circuits, at one size and at ten times that.</summary>
internal sealed class QuotientsBenchmark : Benchmark
{
    private const int RowsAtScaleOne = 1_000_000;

    private static readonly (string Name, int[] Fanouts, Func<Join, int> Value)[] Games =
    [
        ("weighted average, one table", [], join => join.Divide(join.Prices(join.Rows), join.Prices(join.Rows))),
        ("average over a join", [10], join => join.Divide(join.Prices(join.Rows), join.Count(join.Rows))),
        ("weighted average over a join", [2], join => join.Divide(join.Prices(join.Rows), join.Prices(join.Rows))),
        ("average over three tables", [4, 15], join => join.Divide(join.Prices(join.Rows), join.Count(join.Rows))),
        ("sum for each distinct value", [], join =>
            join.Divide(join.Prices(join.Rows), join.Count(join.Groups.Select(join.Any)))
        ),
        ("share of groups with several rows", [], join =>
            join.Divide(join.Count(join.Groups.Select(join.Several)), join.Count(join.Groups.Select(join.Any)))
        ),
    ];

    public override string Name => "quotients";

    public override string Summary =>
        "exact values of quotients from their circuits, for a million rows at scale 1 and for a tenth of them";

    public override async Task RunAsync(BenchmarkSettings settings)
    {
        var rows = (int)((settings.Scale ?? 1) * RowsAtScaleOne);
        var table = new MarkdownTable(
            "game",
            "rows",
            "time",
            "CPU time",
            "CPU time of a tenth",
            "ratio",
            "MB allocated",
            "ratio",
            "error of the sum"
        );
        foreach (var (name, fanouts, value) in Games.Where(game => settings.Includes(game.Name)))
        {
            var small = await MeasureAsync(new Join(rows / 10, fanouts).Build(value), runs: 3);
            var large = await MeasureAsync(new Join(rows, fanouts).Build(value), runs: 2);
            table.Row(
                name,
                rows,
                large.Time,
                large.Cpu,
                small.Cpu,
                $"{large.Cpu / small.Cpu:F1}",
                large.Bytes >> 20,
                $"{(double)large.Bytes / small.Bytes:F1}",
                $"{large.Error:0e0}"
            );
        }
    }

    private static async Task<(TimeSpan Time, TimeSpan Cpu, long Bytes, double Error)> MeasureAsync(
        Circuit circuit,
        int runs
    )
    {
        var all = new List<(TimeSpan Time, TimeSpan Cpu, long Bytes, double Error)>();
        var request = new SolveRequest(new ExplainOptions { Samples = 2 }, Seed: 1, Environment.ProcessorCount);
        for (var run = 0; run < runs; run++)
        {
            GC.Collect();
            var (start, cpu, bytes) = (
                Stopwatch.GetTimestamp(),
                Environment.CpuUsage.TotalTime,
                GC.GetTotalAllocatedBytes()
            );
            var result = await Solver.SolveAsync(new CircuitGame(circuit), request, default);
            var (time, used) = (Stopwatch.GetElapsedTime(start), Environment.CpuUsage.TotalTime - cpu);
            if (!result.Report.IsExact)
            {
                throw new InvalidOperationException(result.Report.Reason);
            }

            var error = Math.Abs((result.Players.Sum(player => player.Value) / result.Value) - 1);
            all.Add((time, used, GC.GetTotalAllocatedBytes() - bytes, error));
        }

        return all.MinBy(run => run.Cpu);
    }

    /// <summary>Rows that each have a random parent, which may have one too. The fanouts are the mean numbers of children.</summary>
    private sealed class Join
    {
        private const int RowsPerGroup = 4;

        private readonly CircuitBuilder builder = new();
        private readonly Random random = new(1);
        private readonly List<int> sizes;

        public Join(int rows, int[] fanouts)
        {
            sizes = [rows];
            var parents = new List<int[]>();
            foreach (var fanout in fanouts)
            {
                var count = sizes[^1] / fanout;
                parents.Add([.. Enumerable.Range(0, sizes[^1]).Select(_ => random.Next(count))]);
                sizes.Add(count);
            }

            int Row(int number, int table, int first) =>
                builder.And(
                    builder.Player(first + number),
                    table == parents.Count
                        ? CircuitBuilder.True
                        : Row(parents[table][number], table + 1, first + sizes[table])
                );
            Rows = [.. Enumerable.Range(0, rows).Select(row => Row(row, 0, 0))];
            Groups = [.. Rows.GroupBy(_ => random.Next(rows / RowsPerGroup)).Select(group => group.ToArray())];
        }

        public int[] Rows { get; }

        public int[][] Groups { get; }

        public Circuit Build(Func<Join, int> value) => builder.Build(builder.When(Any(Rows), value(this)), [.. sizes]);

        public int Any(int[] rows) => builder.Or(rows);

        public int Several(int[] rows) => builder.Less(CircuitBuilder.One, Count(rows));

        public int Count(IEnumerable<int> rows) =>
            builder.Sum([.. rows.Select(row => new Term(row, CircuitBuilder.One))]);

        public int Prices(int[] rows) =>
            builder.Sum([.. rows.Select(row => new Term(row, builder.Constant(random.Next(90_000, 10_000_000))))]);

        public int Divide(int dividend, int divisor) => builder.Apply(NodeKind.Divide, dividend, divisor);
    }
}
