using CompiledShapley.Circuits;
using CompiledShapley.Tests.Circuits;
using static CompiledShapley.Tests.Sampling.SampleGames;

namespace CompiledShapley.Tests.Sampling;

public sealed class UnbiasednessTests
{
    private static readonly ExplainMethod[] Methods =
    [
        ExplainMethod.Mcs,
        ExplainMethod.Ss,
        ExplainMethod.Ass,
        ExplainMethod.Rss,
        ExplainMethod.Arss,
    ];

    public static TheoryData<ExplainMethod, string> MethodsAndIndices =>
        WithEachMethod(["shapley", "banzhaf", "owen", "beta:4,1", "beta:0.5,2"]);

    public static TheoryData<ExplainMethod, int> MethodsAndBudgets => WithEachMethod([1, 2, 3, 17, 130, 701]);

    [Theory]
    [MemberData(nameof(MethodsAndIndices))]
    public async Task Every_method_is_unbiased_for_every_index(ExplainMethod method, string name)
    {
        var game = Sum([1, 3, 11], Negation(3, 11));
        var truth = await EnumerateAsync(game, IndexNamed(name));
        foreach (var target in new[] { 0, 1, 5 })
        {
            AssertUnbiased(
                await RepeatAsync(
                    60,
                    game,
                    new()
                    {
                        Method = method,
                        Index = IndexNamed(name),
                        Samples = 600,
                    },
                    target
                ),
                0,
                truth[target]
            );
        }
    }

    [Theory]
    [MemberData(nameof(MethodsAndBudgets))]
    public async Task Every_method_is_unbiased_at_any_budget_and_spends_all_of_it(ExplainMethod method, int budget)
    {
        var rows = Negation(5, 20);
        var runs = await RepeatAsync(
            200,
            Sum([1, 5, 20], rows),
            new() { Method = method, Samples = budget },
            target: 0
        );
        AssertUnbiased(runs, 0, ShapleyValues(26, rows)[0]);
        Assert.All(runs, run =>
            Assert.Equal(
                (budget, StopReason.Budget, method),
                (run.Report.Samples, run.Report.StopReason, run.Report.Method)
            )
        );
    }

    [Theory]
    [InlineData(1, null, null)]
    [InlineData(2, 5, 0.0)]
    [InlineData(3, 1, 1.0)]
    [InlineData(1000, 1000, 0.1)]
    [InlineData(null, 7, 0.0)]
    public async Task Bins_cycles_and_the_floor_do_not_bias(int? bins, int? cycles, double? floor)
    {
        var rows = Negation(5, 20);
        var options = new ExplainOptions
        {
            Method = ExplainMethod.Arss,
            Samples = 800,
            Bins = bins,
            Cycles = cycles,
            ExplorationFloor = floor,
        };
        AssertUnbiased(
            await RepeatAsync(150, Sum([1, 5, 20], rows), options, target: 0),
            0,
            ShapleyValues(26, rows)[0]
        );
    }

    [Theory]
    [InlineData(ExplainMethod.Ass)]
    [InlineData(ExplainMethod.Arss)]
    public async Task Adapting_to_a_rare_large_contributor_does_not_bias(ExplainMethod method)
    {
        var rows = Rare(5, 20);
        AssertUnbiased(
            await RepeatAsync(400, Sum([1, 5, 20], rows), new() { Method = method, Samples = 2000 }, target: 0),
            0,
            ShapleyValues(26, rows)[0]
        );
    }

    [Theory]
    [InlineData("shapley")]
    [InlineData("banzhaf")]
    [InlineData("owen")]
    [InlineData("beta:4,1")]
    public async Task Coalitions_shared_by_all_players_of_ten_tables_are_unbiased(string name)
    {
        Row[] rows = [.. Enumerable.Range(0, 90).Select(i => new Row(1 + i, [i, (i + 31) % 90], (i + 47) % 90))];
        var (game, index) = (Sum([1, 2, 3, 4, 5, 10, 10, 15, 20, 20], rows), IndexNamed(name));
        var runs = await RepeatAsync(
            30,
            game,
            new()
            {
                Method = ExplainMethod.Arss,
                Index = index,
                Samples = 512,
            }
        );
        Assert.Contains("together", runs[0].Report.Reason, StringComparison.Ordinal);
        foreach (var player in new[] { 0, 2, 17, 44, 89 })
        {
            // Alone, a player has so few neighbours that their coalitions are listed.
            var listed = await SampleAsync(game, new() { Index = index, Samples = 1000 }, target: player);
            Assert.True(listed.Report.IsExact);
            AssertUnbiased(runs, player, listed.Players[0].Value);
        }
    }

    [Theory]
    [InlineData("shapley")]
    [InlineData("banzhaf")]
    [InlineData("owen")]
    [InlineData("beta:0.5,2")]
    public async Task Pruning_and_listing_agree_with_enumeration_on_random_circuits(string name)
    {
        for (var seed = 0; seed < 250; seed++)
        {
            int[] sizes =
                seed % 3 == 0 ? [2]
                : seed % 3 == 1 ? [1, 0, 3, 4]
                : [5, 4];
            var game = new CircuitGame(
                seed % 5 == 0
                    ? RandomCircuits.Boolean(seed, sizes)
                    : RandomCircuits.Any(seed, sizes, depth: seed % 4, rows: 4)
            );
            var truth = await EnumerateAsync(game, IndexNamed(name));
            var result = await SampleAsync(game, new() { Index = IndexNamed(name), Samples = 256 });
            Assert.True(result.Report.IsExact);
            var slack = 1e-9 * (1 + Math.Abs(result.Value) + truth.Max(Math.Abs));
            Assert.All(truth, (value, player) =>
                Assert.True(Math.Abs(value - result.Players[player].Value) <= slack, $"Seed {seed}, player {player}.")
            );
            Assert.All(result.Players, estimate => Assert.Equal(0, estimate.StdError));
        }
    }

    [Theory]
    [InlineData("shapley", 1.0 / 3)]
    [InlineData("banzhaf", 0.25)]
    [InlineData("beta:4,1", 1.0 / 15)]
    public async Task A_million_players_do_not_overflow(string name, double expected)
    {
        var game = new FunctionGame([400_000, 599_990, 10], has => has(5) && has(500_000) && has(999_999) ? 1 : 0);
        var result = await SampleAsync(game, new() { Index = IndexNamed(name), Samples = 100 }, target: 5);
        Assert.InRange(result.Players[0].StdError, 1e-3, 0.1);
        Assert.InRange(
            result.Players[0].Value - expected,
            -4 * result.Players[0].StdError,
            4 * result.Players[0].StdError
        );
    }

    private static async Task<double[]> EnumerateAsync(Game game, PowerIndex index) =>
        [
            .. (
                await Shapley.ExplainAsync(
                    game,
                    new()
                    {
                        Method = ExplainMethod.Enumerate,
                        Index = index,
                        Threads = 1,
                    }
                )
            ).Players.Select(estimate => estimate.Value),
        ];

    /// <summary>Asserts that the runs' mean is within some of its standard errors of the truth.</summary>
    private static void AssertUnbiased(GameResult[] runs, int player, double truth, double errors = 4)
    {
        var mean = runs.Average(run => run.Players[player].Value);
        var error = Math.Sqrt(
            runs.Sum(run => Math.Pow(run.Players[player].Value - mean, 2)) / (runs.Length - 1) / runs.Length
        );
        Assert.True(
            Math.Abs(mean - truth) <= (errors * error) + (1e-9 * (1 + Math.Abs(truth))),
            $"Player {player}: mean {mean} ± {error}, truth {truth}."
        );
    }

    private static PowerIndex IndexNamed(string name) =>
        new[]
        {
            PowerIndex.Shapley,
            PowerIndex.Banzhaf,
            PowerIndex.Owen,
            PowerIndex.Beta(4, 1),
            PowerIndex.Beta(0.5, 2),
        }.Single(index => index.ToString() == name);

    private static TheoryData<ExplainMethod, T> WithEachMethod<T>(T[] values)
    {
        var cases = new TheoryData<ExplainMethod, T>();
        Array.ForEach(Methods, method => Array.ForEach(values, value => cases.Add(method, value)));
        return cases;
    }
}
