using CompiledShapley.Circuits;
using CompiledShapley.Sampling.Statistics;
using CompiledShapley.Tests.Exact;
using static CompiledShapley.Tests.Sampling.SampleGames;

namespace CompiledShapley.Tests.Sampling;

public sealed class ErrorBarTests
{
    [Theory]
    [InlineData("join", ExplainMethod.Mcs, null)]
    [InlineData("join", ExplainMethod.Ass, null)]
    [InlineData("join", ExplainMethod.Rss, null)]
    [InlineData("join", ExplainMethod.Arss, null)]
    [InlineData("join", ExplainMethod.Arss, 3)]
    [InlineData("negation", ExplainMethod.Arss, null)]
    [InlineData("rare", ExplainMethod.Ss, null)]
    [InlineData("rare", ExplainMethod.Arss, null)]
    public async Task Intervals_keep_their_level_and_are_not_far_too_wide(string name, ExplainMethod method, int? bins)
    {
        var rows =
            name == "join" ? Join(5, 20)
            : name == "negation" ? Negation(5, 20)
            : Rare(5, 20);
        var truth = ShapleyValues(26, rows)[0];
        var runs = await RepeatAsync(
            400,
            Sum([1, 5, 20], rows),
            new()
            {
                Method = method,
                Samples = 1000,
                Bins = bins,
            },
            target: 0
        );
        Assert.InRange(Coverage(runs, [truth]), 0.93, 1);
        Assert.All(runs, run => Assert.True(run.Report.IntervalsAreReliable));

        var actual = Math.Sqrt(runs.Average(run => Math.Pow(run.Players[0].Value - truth, 2)));
        Assert.InRange(runs.Average(run => run.Players[0].StdError) / actual, 0.9, name == "rare" ? 5 : 1.3);
    }

    [Fact]
    public async Task Intervals_hold_in_a_large_average_which_the_smallest_coalitions_decide()
    {
        var (game, truth) = Average(300);
        var runs = await RepeatAsync(400, game, new() { Samples = 1024 });
        Assert.InRange(Coverage(runs, truth), 0.93, 1);
        Assert.InRange(
            runs.Average(run => run.Players.Average(estimate => estimate.StdError)),
            0,
            truth.Average(Math.Abs) / 4
        );
    }

    [Fact]
    public async Task Intervals_hold_in_a_share_over_a_long_join_though_few_rows_are_drawn_into_small_coalitions()
    {
        const int Rows = 400;
        const int Tables = 5;
        var circuit = Games.Build([.. Enumerable.Repeat(Rows, Tables)], builder =>
        {
            Term[] rows =
            [
                .. Enumerable
                    .Range(0, Rows)
                    .Select(row => new Term(
                        builder.And(Games.Each(Tables, table => builder.Player((table * Rows) + row))),
                        builder.Constant(1 + (row * 37 % 100))
                    )),
            ];
            return builder.Apply(NodeKind.Divide, builder.Sum(rows.AsSpan(0, Rows / 20)), builder.Sum(rows));
        });
        var truth = await Games.ValuesAsync(circuit);

        var runs = await RepeatAsync(
            30,
            new CircuitGame(circuit),
            new() { Method = ExplainMethod.Arss, Samples = 4096 }
        );

        double WidthOverNeed(double value, int player) =>
            runs.Average(run => run.Players[player].High - run.Players[player].Value)
            / runs.Select(run => Math.Abs(run.Players[player].Value - value)).Order().ElementAt(^2);
        Assert.InRange(Coverage(runs, truth), 0.93, 1);
        Assert.InRange(truth.Select(WidthOverNeed).Order().ElementAt(truth.Length / 2), 0.8, 2);
    }

    [Fact]
    public async Task A_contribution_that_no_sample_hit_still_has_an_error_bar()
    {
        Row[] rows = [new(1, [.. Enumerable.Range(0, 40)])];
        var result = await SampleAsync(
            Sum([40], rows),
            new()
            {
                Method = ExplainMethod.Mcs,
                Index = PowerIndex.Banzhaf,
                Samples = 1000,
                Tolerance = 0.5,
            },
            target: 0
        );
        Assert.Equal((0, StopReason.Budget), (result.Players[0].Value, result.Report.StopReason));
        Assert.InRange(result.Players[0].High, 3.0 / 1000, 4.0 / 1000);
    }

    [Fact]
    public async Task Too_few_samples_are_reported() =>
        Assert.False(
            (await SampleAsync(Sum([1, 5, 20], Join(5, 20)), new() { Samples = 20 })).Report.IntervalsAreReliable
        );

    [Fact]
    public async Task Without_a_circuit_or_any_contribution_the_intervals_are_not_called_reliable()
    {
        var game = new FunctionGame([40], has =>
            Enumerable.Range(0, 40).All(player => has(player) == (player % 2 == 0)) ? 1 : 0
        );
        Assert.False((await SampleAsync(game, new() { Samples = 500 }, target: 0)).Report.IntervalsAreReliable);
    }

    [Theory]
    [InlineData(1e-200)]
    [InlineData(1e200)]
    public async Task Error_bars_follow_the_scale_of_the_values(double unit)
    {
        FunctionGame Game(double factor) =>
            new([30], has => factor * Enumerable.Range(1, 29).Count(player => has(player) && has(player / 2)));
        var plain = (await SampleAsync(Game(1), new() { Samples = 300 }, target: 3)).Players[0];
        var scaled = (await SampleAsync(Game(unit), new() { Samples = 300 }, target: 3)).Players[0];
        Assert.Equal(plain.High, scaled.High / unit, 1e-9);
    }

    [Theory]
    [InlineData(0.95, double.PositiveInfinity, 1.959964)]
    [InlineData(0.999999, double.PositiveInfinity, 4.891638)]
    [InlineData(0.5, double.PositiveInfinity, 0.674490)]
    [InlineData(0.95, 10, 2.228139)]
    [InlineData(0.99, 30, 2.749996)]
    public void Quantiles_match_the_tables(double confidence, double degrees, double expected) =>
        Assert.Equal(expected, new StudentT(confidence).Quantile(degrees), 1e-4);

    private static double Coverage(GameResult[] runs, double[] truth) =>
        runs.Average(run =>
            run.Players.Select(
                    (estimate, player) => estimate.Low <= truth[player] && truth[player] <= estimate.High ? 1 : 0
                )
                .Average()
        );
}
