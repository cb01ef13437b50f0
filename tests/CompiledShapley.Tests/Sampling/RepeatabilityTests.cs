using CompiledShapley.Sampling.Marginals;
using static CompiledShapley.Tests.Sampling.SampleGames;

namespace CompiledShapley.Tests.Sampling;

public sealed class RepeatabilityTests
{
    [Theory]
    [InlineData(20, 0, 200_000)]
    [InlineData(50, null, 10_000)]
    [InlineData(200, null, 8000)]
    public async Task Threads_and_the_order_of_rows_do_not_change_the_numbers(int lines, int? target, int samples)
    {
        var (rows, options) = (Negation(5, lines), new ExplainOptions { Samples = samples });
        var alone = await SampleAsync(Sum([1, 5, lines], rows), options, seed: 5, target);
        Assert.Equal(
            alone.Players,
            (await SampleAsync(Sum([1, 5, lines], rows), options, seed: 5, target, threads: 3)).Players
        );
        Assert.NotEqual(alone.Players, (await SampleAsync(Sum([1, 5, lines], rows), options, seed: 6, target)).Players);

        var reversed = await SampleAsync(Sum([1, 5, lines], rows.Reverse()), options, seed: 5, target);
        Assert.All(alone.Players, (estimate, player) =>
            Assert.Equal(estimate.High, reversed.Players[player].High, 1e-9)
        );
    }

    [Fact]
    public async Task The_evaluator_and_the_cache_do_not_change_the_numbers()
    {
        var (game, options) = (Sum([1, 5, 20], Join(5, 20)), new ExplainOptions { Samples = 3000 });
        var inMemory = await SampleAsync(game, options, target: 0);
        foreach (var cacheSize in new int?[] { null, 0, 1, 50 })
        {
            var batched = await SampleAsync(
                new WrappedGame(game, showsCircuit: true),
                options with
                {
                    CacheSize = cacheSize,
                },
                target: 0
            );
            Assert.Equal(inMemory.Players, batched.Players);
            Assert.Equal(2 + (2 * 3000), batched.Report.Evaluations + batched.Report.CacheHits);
            Assert.True(
                cacheSize is null ? batched.Report.CacheHits > 0 : cacheSize > 0 || batched.Report.CacheHits == 0
            );
        }

        Assert.Equal((2 + (2 * 3000), 0), (inMemory.Report.Evaluations, inMemory.Report.CacheHits));
        Assert.True((await SampleAsync(game, options with { CacheSize = 1000 }, target: 0)).Report.CacheHits > 0);
    }

    [Fact]
    public async Task A_game_of_ones_own_gives_the_same_numbers_on_several_threads()
    {
        static double Value(Func<int, bool> has) =>
            Enumerable.Range(1, 29).Count(player => has(player) && has(player / 2));
        var (serial, parallel) = (
            new FunctionGame([10, 20], Value),
            new FunctionGame([10, 20], Value, isThreadSafe: true)
        );
        var options = new ExplainOptions { Samples = 400 };
        var result = await SampleAsync(serial, options, threads: 3);
        Assert.Equal(result.Players, (await SampleAsync(parallel, options, threads: 3)).Players);
        Assert.Equal(serial.Evaluations, result.Report.Evaluations);
        Assert.Equal(29, result.Players.Sum(estimate => estimate.Value), 1.0);
    }

    [Fact]
    public async Task The_cache_evaluates_each_coalition_of_a_small_game_once()
    {
        var game = new FunctionGame([4, 4], has => has(0) && !has(7) ? 1 : 0);
        var result = await SampleAsync(game, new() { Method = ExplainMethod.Mcs, Samples = 5000 });
        Assert.Equal(2 + 256, game.Evaluations);
        Assert.Equal((2 * 8 * 5000) - 256, result.Report.CacheHits);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(7)]
    [InlineData(100)]
    public void The_cache_stays_within_its_bound_and_keeps_the_newest(int capacity)
    {
        var cache = new CoalitionCache(capacity);
        for (var i = 0u; i < 1000; i++)
        {
            cache.Add(i, i);
            Assert.InRange(cache.Count, 1, capacity);
            Assert.True(cache.TryGet(i, out var value) && value == i);
        }

        Assert.False(cache.TryGet(0, out _));
    }
}
