using static CompiledShapley.Tests.Sampling.SampleGames;

namespace CompiledShapley.Tests.Sampling;

public sealed class StoppingTests
{
    private static readonly ExplainOptions Endless = new()
    {
        Method = ExplainMethod.Arss,
        Samples = 1_000_000_000_000,
        Seed = 1,
        Threads = 1,
    };
    private static readonly Row[] Rows = Join(5, 55);
    private static readonly Game Game = Sum([1, 5, 55], Rows);

    [Fact]
    public async Task A_tolerance_ends_sampling_once_every_interval_is_within_it()
    {
        var result = await Shapley.ExplainAsync(Game, Endless with { Tolerance = 0.001 });
        Assert.Equal(StopReason.Tolerance, result.Report.StopReason);
        Assert.All(result.Players, estimate =>
            Assert.InRange(estimate.High - estimate.Value, 0, 0.001 * result.Players[0].Value)
        );
        Assert.InRange(result.Report.Samples, 512, 100_000);
    }

    [Fact]
    public async Task A_settled_top_ends_sampling_with_the_true_leaders()
    {
        var result = await Shapley.ExplainAsync(Game, Endless with { Method = ExplainMethod.Ss, SettleTop = 6 });
        Assert.Equal(StopReason.TopSettled, result.Report.StopReason);
        Assert.Equal(Leaders(ShapleyValues(61, Rows)), Leaders(result.Players.Select(estimate => estimate.Value)));

        static int[] Leaders(IEnumerable<double> values) =>
            [.. values.Index().OrderByDescending(each => each.Item).Take(6).Select(each => each.Index).Order()];
    }

    [Fact]
    public async Task A_top_that_splits_twins_still_settles()
    {
        Row[] rows = [.. Enumerable.Range(1, 60).Select(player => new Row(player <= 3 ? 10_000 : player, [0, player]))];
        var result = await Shapley.ExplainAsync(
            Sum([1, 60], [.. rows, new(1, [1, 2, 3])]),
            Endless with
            {
                SettleTop = 2,
                Samples = 100_000,
            }
        );
        Assert.Equal(StopReason.TopSettled, result.Report.StopReason);
    }

    [Fact]
    public async Task A_time_limit_that_has_passed_still_gives_an_estimate()
    {
        var result = await Shapley.ExplainAsync(Game, Endless with { TimeLimit = TimeSpan.Zero }, target: 0);
        Assert.Equal(StopReason.TimeLimit, result.Report.StopReason);
        Assert.Equal(ShapleyValues(61, Rows)[0], result.Players[0].Value, 4 * result.Players[0].StdError);
    }

    [Fact]
    public async Task An_interruption_within_a_round_gives_the_estimate_before_it()
    {
        using var interrupt = new CancellationTokenSource();
        var calls = 0;
        var game = new FunctionGame([20], has =>
        {
            if (++calls == 6000)
            {
                interrupt.Cancel();
            }

            return has(0) && has(1) ? 1 : 0;
        });
        var stream = await Shapley
            .EstimateAsync(game, Endless with { Interrupt = interrupt.Token, CacheSize = 0 })
            .ToListAsync();
        Assert.Equal((StopReason.Interrupted, 128), (stream[^1].Report.StopReason, stream[^1].Report.Samples));
        Assert.Equal(stream[^2].Players, stream[^1].Players);
    }

    [Fact]
    public async Task The_stream_improves_and_ends_with_the_plain_result()
    {
        var options = Endless with { Samples = 20_000 };
        var stream = await Shapley.EstimateAsync(Game, options, target: 0).ToListAsync();
        Assert.Equal([256, 512, 1024, 2048, 4096, 8192, 20_000], stream.Select(result => result.Report.Samples));
        Assert.All(stream[..^1], result => Assert.Equal(StopReason.Running, result.Report.StopReason));
        Assert.True(stream[^1].Players[0].StdError < stream[0].Players[0].StdError / 4);
        Assert.Equal((await Shapley.ExplainAsync(Game, options, target: 0)).Players, stream[^1].Players);
    }

    [Fact]
    public async Task Leaving_the_stream_ends_the_work()
    {
        var game = new FunctionGame([60], has => has(0) && has(1) ? 1 : 0);
        var first = await Shapley.EstimateAsync(game, Endless, target: 0).FirstAsync();
        Assert.Equal(StopReason.Running, first.Report.StopReason);
        Assert.InRange(game.Evaluations, 1, 2 + (2 * 1024));
    }

    [Fact]
    public async Task Cancellation_throws()
    {
        using var cancel = new CancellationTokenSource();
        var options = Endless with { Progress = new Listener(_ => cancel.Cancel()) };
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() =>
            Shapley.ExplainAsync(Game, options, cancellationToken: cancel.Token)
        );
    }

    [Fact]
    public async Task Progress_rises_to_one()
    {
        List<double> fractions = [];
        await Shapley.ExplainAsync(
            Game,
            Endless with
            {
                Samples = 5000,
                Progress = new Listener(progress => fractions.Add(progress.Fraction)),
            }
        );
        Assert.Equal(fractions.Order(), fractions);
        Assert.Equal((true, 1), (fractions[0] < 0.1, fractions[^1]));
    }

    [Fact]
    public async Task The_reported_seed_repeats_a_run()
    {
        var options = new ExplainOptions { Method = ExplainMethod.Mcs, Samples = 100 };
        var first = await Shapley.ExplainAsync(Game, options, target: 0);
        Assert.Equal(
            first.Players,
            (await Shapley.ExplainAsync(Game, options with { Seed = first.Report.Seed }, target: 0)).Players
        );
    }

    [Fact]
    public async Task A_value_that_is_not_finite_is_an_error_also_in_a_stream()
    {
        var game = new FunctionGame([30], has => has(1) && !has(2) ? double.NaN : 1);
        var error = await Assert.ThrowsAsync<ShapleyException>(async () =>
            await Shapley.EstimateAsync(game, Endless).ToListAsync()
        );
        Assert.Equal(ShapleyError.Data, error.Error);
    }

    [Fact]
    public async Task Wrong_arguments_are_refused()
    {
        await Assert.ThrowsAsync<ArgumentOutOfRangeException>(() => Shapley.ExplainAsync(Game, target: 61));
        Assert.Equal(
            ShapleyError.Usage,
            Assert.Throws<ShapleyException>(() => Shapley.EstimateAsync(Game, new() { Samples = 0 })).Error
        );
        Assert.Equal(
            ShapleyError.Limit,
            (
                await Assert.ThrowsAsync<ShapleyException>(() => Shapley.ExplainAsync(Game, new() { MaxPlayers = 60 }))
            ).Error
        );
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public async Task A_game_with_nothing_to_draw_is_exact(int players)
    {
        var result = await Shapley.ExplainAsync(
            new FunctionGame([players], has => players > 0 && has(0) ? 5 : 2),
            new() { Method = ExplainMethod.Mcs }
        );
        Assert.True(result.Report.IsExact);
        Assert.Equal(Enumerable.Repeat(new Estimate(3, 0, 3, 3), players), result.Players);
    }

    private sealed class Listener(Action<ExplainProgress> listen) : IProgress<ExplainProgress>
    {
        public void Report(ExplainProgress value) => listen(value);
    }
}
