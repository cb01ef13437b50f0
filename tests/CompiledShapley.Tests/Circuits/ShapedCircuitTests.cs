using CompiledShapley.Circuits;
using CompiledShapley.Data;

namespace CompiledShapley.Tests.Circuits;

/// <summary>The evaluator and the sweep on circuits large enough for trees, pivots and shared conditions.</summary>
public sealed class ShapedCircuitTests
{
    private static readonly Dictionary<string, Func<Random, Datum>> Amounts = new()
    {
        ["ties"] = random => Datum.Of(new Numeric(random.Next(-20, 100), 1)),
        ["long decimals"] = random => Datum.Of(new Numeric(random.Next(1, 200)) / new Numeric(3)),
        ["mixed scales"] = random =>
            Datum.Of(
                new Numeric(random.Next(-9, 60)) / new Numeric(random.Next(1, 8) * (random.Next(2) == 0 ? 1 : 10_000))
            ),
        ["large"] = random => Datum.Of(new Numeric(random.Next(1, 90) * 10_000_000_000_001, 2)),

        // Eighths add up to the same in any order.
        ["floats"] = random => Datum.Of(random.Next(300) == 0 ? double.NaN : random.Next(-20, 200) / 8.0),
    };

    public static TheoryData<GameShape> Shapes => [.. Enum.GetValues<GameShape>()];

    [Theory]
    [MemberData(nameof(Shapes))]
    public void Values_and_marginals_agree_with_the_plain_evaluator(GameShape shape)
    {
        foreach (var (name, amount) in Amounts)
        {
            var circuit = ShapedCircuits.Build(shape, 180, name.Length, amount);
            var batch = RandomCircuits.Coalitions(name.Length, circuit.PlayerCount, 12);

            // The smallest coalitions move an aggregate farthest.
            for (var player = 0; player < circuit.PlayerCount; player++)
            {
                batch.Row(player)[0] =
                    (batch.Row(player)[0] & ~7UL) | (player == 5 ? 2UL : 0) | (player % 50 < 2 ? 4UL : 0);
            }

            PlainTwin.CheckValues(circuit, batch);
            PlainTwin.CheckMarginals(circuit, batch, step: 13);
        }
    }

    [Theory]
    [MemberData(nameof(Shapes))]
    public void The_sweep_agrees_with_two_evaluations_for_every_player(GameShape shape)
    {
        var circuit = ShapedCircuits.Build(shape, 400, 1, Amounts["ties"]);
        var (game, batch) = (new CircuitGame(circuit), RandomCircuits.Coalitions(1, circuit.PlayerCount, 70));
        var marginals = PlainTwin.Sweep(new(circuit), batch);
        var (with, without) = (new double[batch.Count], new double[batch.Count]);
        for (var player = 0; player < circuit.PlayerCount; player++)
        {
            var drawn = batch.Row(player).ToArray();
            batch.Row(player).Fill(ulong.MaxValue);
            game.Evaluate(batch, with);
            batch.Row(player).Clear();
            game.Evaluate(batch, without);
            drawn.CopyTo(batch.Row(player));
            for (var i = 0; i < batch.Count; i++)
            {
                Assert.Equal(with[i] - without[i], marginals[player, i], 1e-9);
            }
        }
    }

    [Theory]
    [MemberData(nameof(Shapes))]
    public void A_sweep_costs_no_more_than_linear_time(GameShape shape) =>
        Assert.InRange(
            (double)new MarginalSweep(ShapedCircuits.Build(shape, 16_000)).CostPerCoalition
                / new MarginalSweep(ShapedCircuits.Build(shape, 2000)).CostPerCoalition,
            4,
            14
        );

    [Theory]
    [InlineData(GameShape.JoinedSum)]
    [InlineData(GameShape.RatioOfSums)]
    [InlineData(GameShape.ShareOfTotal)]
    [InlineData(GameShape.GroupsOfOneSize)]
    [InlineData(GameShape.EqualsGreatestSum)]
    [InlineData(GameShape.BelowGroupAverage)]
    [InlineData(GameShape.AboveGlobalAverage)]
    [InlineData(GameShape.GroupsAboveAverage)]
    public void Ties_among_ordinary_decimals_need_no_fallback_and_nothing_is_allocated(GameShape shape)
    {
        var circuit = ShapedCircuits.Build(shape, 400, 2, Amounts["ties"]);
        var (game, sweep, sink) = (new CircuitGame(circuit), new MarginalSweep(circuit), new CountingSink());
        var (batch, values) = (RandomCircuits.Coalitions(2, circuit.PlayerCount, 600), new double[600]);
        long Allocated()
        {
            var before = GC.GetAllocatedBytesForCurrentThread();
            game.Evaluate(batch, values);
            sweep.Run(batch, sink);
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        // The shared pool may drop its array whenever another test's garbage is collected.
        Assert.Contains(0, Enumerable.Range(0, 5).Select(_ => Allocated()));
        Assert.Equal(0, circuit.Tape.Fallback.Calls);
        Assert.NotEqual(0, sink.Calls);
    }

    private sealed class CountingSink : MarginalSink
    {
        public int Calls { get; private set; }

        public override void Add(int player, int first, ReadOnlySpan<double> marginals) => Calls++;
    }
}
