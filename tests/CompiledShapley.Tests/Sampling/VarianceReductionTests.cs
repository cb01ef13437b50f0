using System.Numerics;
using CompiledShapley.Circuits;
using CompiledShapley.Sampling.Drawing;
using CompiledShapley.Sampling.Pruning;
using static CompiledShapley.Tests.Sampling.SampleGames;

namespace CompiledShapley.Tests.Sampling;

public sealed class VarianceReductionTests
{
    [Fact]
    public void A_target_depends_on_its_own_rows_and_needs_what_they_all_join()
    {
        // Order 1 has the lines 4 and 7; line 4 is blocked by line 5, and blocks line 9 of order 3.
        var join = TargetReach.Of(Sum([1, 3, 6], Join(3, 6)).Circuit, 1);
        Assert.Equal(
            [
                [4, 7],
                [0],
                [],
            ],
            new[] { join.Others, join.Present, join.Absent }
        );

        var negation = TargetReach.Of(Sum([1, 3, 6], Negation(3, 6)[..1]).Circuit, 4);
        Assert.Equal(
            [
                [],
                [0, 1],
                [5],
            ],
            new[] { negation.Others, negation.Present, negation.Absent }
        );
    }

    [Fact]
    public void Twins_have_the_same_table_weight_and_partners()
    {
        Row[] rows = [new(5, [0, 2]), new(5, [0, 3]), new(6, [0, 4]), new(5, [1, 5]), new(5, [0, 7])];
        Assert.Equal(
            [0, 1, 2, 2, 4, 5, SymmetricPlayers.Dummy, 7],
            SymmetricPlayers.FirstTwins(Sum([2, 5, 1], rows).Circuit, findTwins: true)
        );
    }

    [Fact]
    public async Task A_threshold_on_a_count_of_twins_takes_one_sample_for_each_count()
    {
        var builder = new CircuitBuilder();
        var count = builder.Sum([
            .. Enumerable.Range(0, 500).Select(player => new Term(builder.Player(player), CircuitBuilder.One)),
        ]);
        var game = new CircuitGame(
            builder.Build(builder.When(builder.Less(builder.Constant(200), count), CircuitBuilder.One), [501])
        );
        var result = await SampleAsync(game, new() { Samples = 1000 });
        Assert.Equal((true, 500), (result.Report.IsExact, result.Report.Samples));
        Assert.All(result.Players, (estimate, player) =>
            Assert.Equal(player < 500 ? 1.0 / 500 : 0, estimate.Value, 1e-12)
        );
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Drawing_gives_each_lane_a_uniform_subset_of_its_size(bool isBalanced)
    {
        const int Draws = 3000;
        var (batch, random) = (new CoalitionBatch(5, Lanes.PerTile) { Count = Lanes.PerTile }, new RandomBits());
        random.Restart(7);
        var seen = new int[6, 32];
        for (var draw = 0; draw < Draws; draw++)
        {
            var sizes = new uint[Lanes.PerTile];
            for (var lane = 0; lane < Lanes.PerTile; lane++)
            {
                sizes[SubsetSampler.SizeSlot(lane)] = (uint)lane % 6;
            }

            Draw(isBalanced, sizes, batch, random);
            for (var lane = 0; lane < 6; lane++)
            {
                seen[lane, Enumerable.Range(0, 5).Sum(player => batch.Contains(lane, player) ? 1 << player : 0)]++;
            }
        }

        foreach (var (size, subset) in Enumerable.Range(0, 6 * 32).Select(cell => (cell / 32, cell % 32)))
        {
            var expected = BitOperations.PopCount((uint)subset) == size ? Draws / LayerWalk.CountOf(5, size) : 0;
            Assert.InRange(
                seen[size, subset],
                expected - (4 * Math.Sqrt(expected)),
                expected + (4 * Math.Sqrt(expected))
            );
        }
    }

    [Fact]
    public void A_balanced_group_uses_every_player_equally_often()
    {
        var (batch, random) = (new CoalitionBatch(12, Lanes.PerTile) { Count = Lanes.PerTile }, new RandomBits());
        random.Restart(1);
        Draw(isBalanced: true, [.. Enumerable.Repeat(3u, Lanes.PerTile)], batch, random);
        foreach (
            var (player, group) in Enumerable.Range(0, 12 * Lanes.GroupsPerTile).Select(cell => (cell % 12, cell / 12))
        )
        {
            Assert.Equal(
                2,
                Enumerable.Range(group * Lanes.PerGroup, Lanes.PerGroup).Count(lane => batch.Contains(lane, player))
            );
        }
    }

    [Fact]
    public async Task Each_refinement_lowers_the_error_on_a_join()
    {
        var rows = Join(5, 20);
        async Task<double> ErrorAsync(ExplainMethod method) =>
            (
                await RepeatAsync(60, Sum([1, 5, 20], rows), new() { Method = method, Samples = 2000 }, target: 0)
            ).Average(run => Math.Abs(run.Players[0].Value - ShapleyValues(26, rows)[0]));

        Assert.True(await ErrorAsync(ExplainMethod.Ss) < await ErrorAsync(ExplainMethod.Mcs) / 2);
        Assert.True(await ErrorAsync(ExplainMethod.Arss) < await ErrorAsync(ExplainMethod.Ss) / 2);
    }

    [Theory]
    [InlineData(ExplainMethod.Ss, ExplainMethod.Ass)]
    [InlineData(ExplainMethod.Rss, ExplainMethod.Arss)]
    public async Task Adapting_pays_where_few_strata_hold_the_variance(ExplainMethod plain, ExplainMethod adaptive)
    {
        var builder = new CircuitBuilder();
        var votes = builder.Sum([
            .. Enumerable
                .Range(0, 40)
                .Select(player => new Term(builder.Player(player), builder.Constant(100 + player))),
        ]);
        var game = new CircuitGame(
            builder.Build(builder.When(builder.Less(builder.Constant(2400), votes), CircuitBuilder.One), [40])
        );
        async Task<double> SpreadAsync(ExplainMethod method)
        {
            double[] values =
            [
                .. (await RepeatAsync(50, game, new() { Method = method, Samples = 8000 }, target: 0)).Select(run =>
                    run.Players[0].Value
                ),
            ];
            return values.Average(value => Math.Abs(value - values.Average()));
        }

        Assert.True(await SpreadAsync(adaptive) < 0.75 * await SpreadAsync(plain));
    }

    private static void Draw(bool isBalanced, uint[] sizes, CoalitionBatch batch, RandomBits random)
    {
        int[] players = [.. Enumerable.Range(0, batch.PlayerCount)];
        if (isBalanced)
        {
            SubsetSampler.DrawBalanced(players, sizes, batch, 0, random);
        }
        else
        {
            SubsetSampler.DrawIndependently(players, sizes, batch, 0, random);
        }
    }
}
