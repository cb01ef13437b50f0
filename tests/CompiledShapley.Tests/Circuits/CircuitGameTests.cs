using CompiledShapley.Circuits;
using CompiledShapley.Data;

namespace CompiledShapley.Tests.Circuits;

/// <summary>Cases in which plain doubles would be wrong, and the evaluator's limits.</summary>
public sealed class CircuitGameTests
{
    private readonly CircuitBuilder builder = new();

    [Fact]
    public void A_sum_of_decimals_is_not_above_its_own_total() =>
        Assert.Equal(0, Holds(builder.Less(Constant("0.3"), Sum("0.1", "0.2"))));

    [Fact]
    public void A_sum_of_floats_keeps_its_rounding() =>
        Assert.Equal(
            1,
            Holds(
                builder.Less(
                    Constant("0.3"),
                    builder.Sum(Terms([builder.Constant(Datum.Of(0.1)), builder.Constant(Datum.Of(0.2))]))
                )
            )
        );

    [Fact]
    public void A_row_ties_with_the_average() =>
        Assert.Equal(1, Holds(builder.Equal(Constant("0.2"), Divide(Sum("0.1", "0.2", "0.3"), Sum("1", "1", "1")))));

    [Theory]
    [InlineData("1", 1)]
    [InlineData("2", 0)]
    public void A_quotient_is_rounded_before_it_is_compared(string dividend, double isBelow)
    {
        var again = builder.Apply(NodeKind.Multiply, Divide(Sum(dividend), Constant("3")), Constant("3"));

        Assert.Equal(isBelow, Holds(builder.Less(again, Sum(dividend))));
        Assert.Equal(0, Holds(builder.Equal(again, Sum(dividend))));
    }

    [Fact]
    public void A_half_is_rounded_away_from_zero() =>
        Assert.Equal(
            -1.01,
            Value(builder.Apply(NodeKind.Round, Divide(Sum("-1", "-1.01"), Sum("1", "1")), Constant("2")))
        );

    [Fact]
    public void A_small_term_survives_large_ones_that_cancel() =>
        Assert.Equal(0.25, Value(Sum("1e30", "0.25", "-1e30")));

    [Fact]
    public void An_error_counts_only_where_its_condition_holds()
    {
        var error = builder.Apply(NodeKind.Ln, Sum("-1"));

        Assert.Equal(double.NaN, Value(builder.When(builder.Player(1), error)));
        Assert.Equal(0, Value(builder.When(builder.Not(builder.Player(1)), error)));
    }

    [Fact]
    public void A_variance_around_a_large_mean_keeps_its_digits()
    {
        Numeric[] values = [.. Enumerable.Range(0, 60).Select(i => new Numeric(30_000_000 + (i * i % 17), 2))];
        int Total(Func<Numeric, Numeric> term) =>
            builder.Sum(Terms([.. values.Select(value => builder.Constant(Datum.Of(term(value))))]));
        int Times(int a, int b) => builder.Apply(NodeKind.Multiply, a, b);
        var (count, sum) = (Total(_ => new(1)), Total(x => x));
        var circuit = builder.Build(
            Divide(builder.Add(Times(count, Total(x => x * x)), builder.Negate(Times(sum, sum))), Times(count, count)),
            [values.Length]
        );
        var batch = RandomCircuits.Coalitions(1, values.Length, 20);

        PlainTwin.CheckValues(circuit, batch);
        PlainTwin.CheckMarginals(circuit, batch, step: 5);
        Assert.NotEqual(0, circuit.Tape.Fallback.Calls);
    }

    [Fact]
    public void A_constant_game_has_its_value_and_no_marginals()
    {
        var circuit = builder.Build(Constant("1234567890123456789.5"), [2]);

        PlainTwin.CheckValues(circuit, RandomCircuits.Coalitions(1, 2, 3));
        Assert.All(PlainTwin.Sweep(new(circuit), RandomCircuits.Coalitions(1, 2, 3)).Cast<double>(), marginal =>
            Assert.Equal(0, marginal)
        );
    }

    [Fact]
    public void A_circuit_of_very_many_numbers_runs_in_narrower_blocks()
    {
        // Also as deep as it is large: each sum is the last one plus a player's number.
        const int Players = 10,
            Steps = 540_000;
        var sum = CircuitBuilder.Zero;
        for (var step = 0; step < Steps; step++)
        {
            sum = builder.Sum(
                new(CircuitBuilder.True, sum),
                new(builder.Player(step % Players), builder.Constant(1 + (step % Players)))
            );
        }

        var circuit = builder.Build(sum, [Players]);
        var (batch, values) = (RandomCircuits.Coalitions(1, Players, 40), new double[40]);
        new CircuitGame(circuit).Evaluate(batch, values);
        var marginals = PlainTwin.Sweep(new(circuit), batch);

        Assert.Equal((32, 16), (LaneBlock.LanesFor(circuit.Tape.Slots), circuit.SweepPlan.Lanes));
        Assert.All(values, (value, i) =>
            Assert.Equal(
                Enumerable.Range(0, Players).Sum(player => batch.Contains(i, player) ? player + 1 : 0)
                    * (Steps / Players),
                value
            )
        );
        Assert.Equal(
            Enumerable.Range(1, Players).SelectMany(weight => Enumerable.Repeat((double)weight * Steps / Players, 40)),
            marginals.Cast<double>()
        );
    }

    [Fact]
    public void Threads_share_one_game_from_its_first_batch()
    {
        var circuit = ShapedCircuits.Build(GameShape.GroupsAtLeastAverage, 90);
        var (game, batch) = (new CircuitGame(circuit), RandomCircuits.Coalitions(1, circuit.PlayerCount, 200));
        double[] expected =
        [
            .. Enumerable
                .Range(0, batch.Count)
                .Select(i => PlainEvaluator.Evaluate(circuit, player => batch.Contains(i, player))),
        ];

        Parallel.For(0, 40, _ =>
        {
            var values = new double[batch.Count];
            game.Evaluate(batch, values);
            Assert.Equal(expected, values);
        });
    }

    [Fact]
    public void A_sweep_survives_the_collector_moving_its_memory()
    {
        var circuit = ShapedCircuits.Build(GameShape.RatioOfSums, 30);
        var batch = RandomCircuits.Coalitions(1, circuit.PlayerCount, 64);
        MarginalSweep[] sweeps = [.. Enumerable.Range(0, 8).Select(_ => new MarginalSweep(circuit))];
        var expected = sweeps.Select(sweep => PlainTwin.Sweep(sweep, batch)).ToList()[0];

        GC.Collect(1, GCCollectionMode.Forced, blocking: true, compacting: true);

        Assert.All(sweeps, sweep => Assert.Equal(expected, PlainTwin.Sweep(sweep, batch)));
    }

    [Fact]
    public void A_sweep_stops_when_cancelled_and_can_run_again()
    {
        var circuit = ShapedCircuits.Build(GameShape.RatioOfSums, 30);
        var (sweep, batch) = (new MarginalSweep(circuit), RandomCircuits.Coalitions(1, circuit.PlayerCount, 64));
        var expected = PlainTwin.Sweep(sweep, batch);

        Assert.Throws<OperationCanceledException>(() =>
            sweep.Run(batch, new FailingSink(), new CancellationToken(canceled: true))
        );
        Assert.Throws<IOException>(() => sweep.Run(batch, new FailingSink()));
        Assert.Equal(expected, PlainTwin.Sweep(sweep, batch));
    }

    private int Constant(string value) => builder.Constant(Datum.Of(Numeric.Parse(value)));

    private Term[] Terms(int[] numbers) =>
        [.. numbers.Select((number, player) => new Term(builder.Player(player), number))];

    private int Sum(params string[] values) => builder.Sum(Terms([.. values.Select(Constant)]));

    private int Divide(int a, int b) => builder.Apply(NodeKind.Divide, a, b);

    private double Holds(int condition) => Value(builder.When(condition, CircuitBuilder.One));

    /// <summary>With all players, after holding every coalition against the plain evaluator.</summary>
    private double Value(int number)
    {
        var circuit = builder.Build(number, [3]);
        var (batch, values) = (new CoalitionBatch(3, 8) { Count = 8 }, new double[8]);
        ((ulong[])[0xAA, 0xCC, 0xF0]).CopyTo(batch.Bits, 0);
        PlainTwin.CheckValues(circuit, batch);
        PlainTwin.CheckMarginals(circuit, batch);
        new CircuitGame(circuit).Evaluate(batch, values);
        return values[^1];
    }

    private sealed class FailingSink : MarginalSink
    {
        public override void Add(int player, int first, ReadOnlySpan<double> marginals) => throw new IOException();
    }
}
