using System.Diagnostics;
using CompiledShapley.Circuits;
using CompiledShapley.Tests.Circuits;

namespace CompiledShapley.Benchmarks.Circuits;

internal sealed class SweepBenchmark : Benchmark
{
    private const int Coalitions = 64;

    // About the rows that TPC-H's query of that shape has at scale 1.
    private static readonly (GameShape Shape, int Rows)[] Games =
    [
        (GameShape.RatioOfSums, 76_000),
        (GameShape.ShareOfTotal, 32_000),
        (GameShape.GroupsOfOneSize, 1_500_000),
        (GameShape.EqualsGreatestSum, 226_000),
        (GameShape.BelowGroupAverage, 6000),
        (GameShape.AboveGlobalAverage, 42_000),
        (GameShape.GroupsAboveAverage, 30_000),
        (GameShape.GroupsAtLeastAverage, 3000),
    ];

    public override string Name => "sweep";

    public override string Summary =>
        "all players' marginal contributions to one coalition, beside one evaluation of it";

    public override async Task RunAsync(BenchmarkSettings settings)
    {
        var table = new MarkdownTable(
            "game",
            "players",
            "preparing",
            "evaluation",
            "sweep",
            "evaluations",
            "estimated",
            "ns a player",
            "MB"
        );
        foreach (var (shape, rows) in Games.Where(game => settings.Includes(game.Shape.ToString())))
        {
            var circuit = ShapedCircuits.Build(shape, (int)(rows * (settings.Scale ?? 1)));
            var (game, sweep, sink) = (new CircuitGame(circuit), new MarginalSweep(circuit), new Discard());
            var (batch, values) = (EvenCoalitions.Draw(circuit.PlayerCount, Coalitions), new double[Coalitions]);
            var (bytes, start) = (GC.GetTotalMemory(forceFullCollection: true), Stopwatch.GetTimestamp());
            _ = circuit.SweepPlan;
            var preparing = Stopwatch.GetElapsedTime(start);
            var sweeping = await BestAsync(() => sweep.Run(batch, sink));
            bytes = GC.GetTotalMemory(forceFullCollection: true) - bytes;
            var evaluating = await BestAsync(() => game.Evaluate(batch, values));
            table.Row(
                shape,
                circuit.PlayerCount,
                preparing,
                evaluating / Coalitions,
                sweeping / Coalitions,
                sweeping / evaluating,
                (double)sweep.CostPerCoalition / game.CostPerCoalition,
                sweeping.TotalNanoseconds / Coalitions / circuit.PlayerCount,
                bytes / 1e6
            );
        }
    }

    private static Task<TimeSpan> BestAsync(Action work) => Timing.BestOfAsync(5, () =>
        {
            work();
            return Task.CompletedTask;
        });

    private sealed class Discard : MarginalSink
    {
        public override void Add(int player, int first, ReadOnlySpan<double> marginals) { }
    }
}
