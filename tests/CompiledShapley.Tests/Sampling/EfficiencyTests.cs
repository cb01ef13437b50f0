using CompiledShapley.Circuits;
using CompiledShapley.Sampling.Pruning;
using static CompiledShapley.Tests.Sampling.SampleGames;

namespace CompiledShapley.Tests.Sampling;

/// <summary>Estimates add up, their sums have honest intervals, and nothing that tunes a run biases it.</summary>
public sealed class EfficiencyTests
{
    private const int Runs = 60;

    [Theory]
    [InlineData(ExplainMethod.Auto, false, 20, 40)]
    [InlineData(ExplainMethod.Auto, true, 100, 600)]
    [InlineData(ExplainMethod.Mcs, false, 20, 600)]
    [InlineData(ExplainMethod.Ss, true, 20, 100)]
    [InlineData(ExplainMethod.Arss, false, 100, 1)]
    [InlineData(ExplainMethod.Arss, true, 100, 2000)]
    public async Task Shapley_and_Owen_estimates_add_up(ExplainMethod method, bool isOwen, int lines, int samples)
    {
        var options = new ExplainOptions
        {
            Method = method,
            Samples = samples,
            Index = isOwen ? PowerIndex.Owen : PowerIndex.Shapley,
        };

        var result = await SampleAsync(Sum([1, 5, lines], [.. Join(5, lines), .. Negation(5, lines)]), options);

        Assert.False(result.Report.IsExact);
        Assert.Equal(
            result.Value - result.Baseline,
            result.Players.Sum(estimate => estimate.Value),
            1e-9 * result.Value
        );
        Assert.Equal(0, result.Sum(Enumerable.Range(0, 6 + lines)).StdError);
    }

    [Theory]
    [InlineData(ExplainMethod.Ss, 20)]
    [InlineData(ExplainMethod.Arss, 100)]
    [InlineData(ExplainMethod.Auto, 100)]
    public async Task A_tables_total_is_unbiased_and_its_interval_is_honest(ExplainMethod method, int lines)
    {
        var rows = Negation(5, lines);
        var truth = ShapleyValues(6 + lines, rows)[1..6].Sum();

        var runs = await RepeatAsync(200, Sum([1, 5, lines], rows), new() { Method = method, Samples = 512 });

        var totals = Array.ConvertAll(runs, run => run.Sum(Enumerable.Range(1, 5)));
        var error = Math.Sqrt(totals.Average(total => Math.Pow(total.Value - truth, 2)));
        Assert.InRange(
            totals.Average(total => total.Value) - truth,
            -4 * error / Math.Sqrt(200),
            4 * error / Math.Sqrt(200)
        );
        Assert.InRange(totals.Average(total => total.Low <= truth && truth <= total.High ? 1 : 0), 0.93, 1);
        Assert.InRange(totals.Average(total => total.High - total.Value) / (1.96 * error), 0.9, 2);
    }

    [Fact]
    public async Task An_event_that_no_sample_hit_shows_in_the_sum_and_so_in_the_intervals()
    {
        const int Voters = 20_000;
        var builder = new CircuitBuilder();
        var votes = builder.Sum([
            .. Enumerable
                .Range(0, Voters)
                .Select(voter => new Term(builder.Player(voter), builder.Constant(1_000_000 + voter))),
        ]);
        var vote = builder.When(builder.Less(builder.Constant(Voters * 500_000L), votes), CircuitBuilder.One);

        var result = await SampleAsync(
            new CircuitGame(builder.Build(vote, [Voters])),
            new() { Method = ExplainMethod.Arss, Samples = 512 }
        );

        // The weights differ by 2 %, and so do the values.
        Assert.All(result.Players, estimate =>
            Assert.True(estimate.Low < 0.98 / Voters && 1.02 / Voters < estimate.High)
        );
    }

    [Fact]
    public void Veto_players_are_those_that_every_row_joins()
    {
        Assert.Equal([0], TargetReach.VetoPlayers(Sum([1, 5, 20], Negation(5, 20)).Circuit));
        Assert.Empty(TargetReach.VetoPlayers(Sum([1, 5, 20], [.. Join(5, 20), new(1, [7])]).Circuit));
    }

    [Theory]
    [InlineData("shapley")]
    [InlineData("banzhaf")]
    [InlineData("owen")]
    public async Task A_control_variate_lowers_the_error_without_bias(string name)
    {
        var index =
            name == "owen" ? PowerIndex.Owen
            : name == "banzhaf" ? PowerIndex.Banzhaf
            : PowerIndex.Shapley;
        var game = RowsAboveAShareOfTheTotal();
        var options = new ExplainOptions { Index = index, Samples = 1024 };

        var controlled = await RepeatAsync(Runs, game, options);
        var plain = await RepeatAsync(Runs, game, options with { Method = ExplainMethod.Arss });

        Assert.All(controlled, run => Assert.Contains("similar query", run.Report.Reason, StringComparison.Ordinal));
        Assert.InRange(Spread(controlled, 1) / Spread(plain, 1), 0, 0.6);
        AssertAgree(controlled, plain, 0, 1, 5, 30, 99);
    }

    [Fact]
    public async Task The_noisiest_players_get_further_samples_without_bias()
    {
        // Two hubs with many rows each, among rows that block their neighbours and so keep every estimate uncertain.
        Row[] rows =
        [
            .. Enumerable
                .Range(2, 3000)
                .Select(row => new Row(row < 12 ? 5000 : 1 + (row % 7), [row % 2, row], 2 + (row % 3000))),
        ];
        var truth = ShapleyValues(3002, rows);

        var runs = await RepeatAsync(12, Sum([2, 3000], rows), new());

        Assert.All(runs, run => Assert.Contains("least certain", run.Report.Reason, StringComparison.Ordinal));
        foreach (var player in new[] { 0, 1, 5, 12, 2000 })
        {
            var error = runs.Average(run => run.Players[player].StdError) / Math.Sqrt(runs.Length);
            Assert.InRange(runs.Average(run => run.Players[player].Value) - truth[player], -4 * error, 4 * error);
        }
    }

    /// <summary>Four large rows of a join count if their sum is above a fortieth of that of all 100 players' rows.</summary>
    private static CircuitGame RowsAboveAShareOfTheTotal()
    {
        var builder = new CircuitBuilder();
        Term[] rows =
        [
            .. Enumerable
                .Range(10, 90)
                .Select(row => new Term(
                    builder.And(builder.Player(row % 10), builder.Player(row)),
                    builder.Constant(row < 14 ? 1000 + row : 10 * row)
                )),
        ];
        var own = builder.Sum(rows.AsSpan(0, 4));
        var isAbove = builder.Less(builder.Sum(rows), builder.Apply(NodeKind.Multiply, builder.Constant(40), own));
        return new(builder.Build(builder.When(isAbove, own), [10, 90]));
    }

    private static double Mean(GameResult[] runs, int player) => runs.Average(run => run.Players[player].Value);

    private static double Spread(GameResult[] runs, int player) =>
        Math.Sqrt(runs.Sum(run => Math.Pow(run.Players[player].Value - Mean(runs, player), 2)) / (runs.Length - 1));

    private static void AssertAgree(GameResult[] a, GameResult[] b, params int[] players) =>
        Assert.All(players, player =>
        {
            var error = Math.Sqrt((Math.Pow(Spread(a, player), 2) + Math.Pow(Spread(b, player), 2)) / Runs);
            Assert.InRange(Mean(a, player) - Mean(b, player), (-4 * error) - 1e-9, (4 * error) + 1e-9);
        });
}
