using System.Numerics;
using System.Runtime.Intrinsics;
using CompiledShapley.Circuits;
using CompiledShapley.Sampling.Drawing;
using CompiledShapley.Sampling.Tailored;
using static CompiledShapley.Tests.Sampling.SampleGames;

namespace CompiledShapley.Tests.Sampling;

public sealed class TailoredSamplerTests
{
    private const int FewPlayers = 9;
    private const int ManyPlayers = 150;

    public static TheoryData<string> Kinds => ["leader", "average threshold", "join quotient"];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Samples_average_to_the_expected_contributions_that_enumeration_gives(string kind)
    {
        const int Pairs = 150;

        // An event that none of the samples hit is in no standard error. This allows for one of the largest amount.
        const double Unseen = 9.0 / (Pairs * Lanes.PerPair);
        for (var seed = 1; seed <= 60; seed++)
        {
            var circuit = new TailoredGames(seed, FewPlayers).Of(kind);
            var game = Read(circuit);
            Assert.True(game is not null, $"Seed {seed} is not recognised.");
            var chance = 0.3 + (0.1 * (seed % 5));
            var (sampler, table, means) = (game.CreateSampler(), new MarginalTable(FewPlayers), new PairMeans(Pairs));
            var random = new RandomBits();
            random.Restart((ulong)seed);
            for (var pair = 0; pair < Pairs; pair++)
            {
                for (table.Lane = 0; table.Lane < Lanes.PerPair; table.Lane++)
                {
                    if (table.Lane % Lanes.PerGroup == 0)
                    {
                        sampler.BeginGroup(random);
                    }

                    sampler.Sample(chance, random, table);
                }

                table.Flush(means, pair);
            }

            var expected = ExpectedContributions(circuit, chance);
            for (var player = 0; player < FewPlayers; player++)
            {
                var mean = means.ByPlayer[player].Average();
                var error = Math.Sqrt(means.ByPlayer[player].Average(each => Math.Pow(each - mean, 2)) / Pairs);
                Assert.True(
                    Math.Abs(mean - expected[player]) <= (5 * error) + Unseen,
                    $"Seed {seed}, player {player}: {mean} ± {error}, and not {expected[player]}."
                );
            }
        }
    }

    [Theory]
    [InlineData("leader", false)]
    [InlineData("average threshold", false)]
    [InlineData("join quotient", false)]
    [InlineData("average threshold", true)]
    public async Task Estimates_agree_with_plain_sampling_and_have_smaller_errors(string kind, bool isBanzhaf)
    {
        var game = new CircuitGame(new TailoredGames(2, ManyPlayers).Of(kind));
        var options = new ExplainOptions
        {
            Samples = 8192,
            Index = isBanzhaf ? PowerIndex.Banzhaf : PowerIndex.Shapley,
        };
        var tailored = await SampleAsync(game, options);

        // Plain sampling needs more samples before it has met the rare coalitions with a tiny divisor.
        var moreSamples = kind == "join quotient" ? 64 : 1;
        var plain = await SampleAsync(
            game,
            options with
            {
                Method = ExplainMethod.Arss,
                Samples = moreSamples * options.Samples,
            }
        );

        Assert.Contains("drawing only", tailored.Report.Reason, StringComparison.Ordinal);
        Assert.All(tailored.Players.Zip(plain.Players), pair =>
            Assert.Equal(
                pair.Second.Value,
                pair.First.Value,
                (5 * double.Hypot(pair.First.StdError, pair.Second.StdError)) + 1e-12
            )
        );
        Assert.True(
            tailored.Players.Sum(each => each.StdError)
                < Math.Sqrt(moreSamples) * plain.Players.Sum(each => each.StdError) / 1.5
        );
        Assert.Equal(tailored.Players, (await SampleAsync(game, options, threads: 3)).Players);
        if (!isBanzhaf)
        {
            Assert.Equal(tailored.Value - tailored.Baseline, tailored.Players.Sum(each => each.Value), 1e-9);
        }
    }

    [Fact]
    public void Groups_that_share_a_player_are_left_to_the_general_sampler()
    {
        Circuit Leader(int secondRival)
        {
            var builder = new CircuitBuilder();
            Term Group(params int[] players) =>
                new(
                    builder.Or([.. players.Select(builder.Player)]),
                    builder.Sum([
                        .. players.Select(player => new Term(builder.Player(player), builder.Constant(player + 1))),
                    ])
                );
            var own = Group(0, 1);
            return builder.Build(
                builder.When(
                    builder.Equal(own.Number, builder.Max(own, Group(2, 3), Group(secondRival, 5))),
                    own.Number
                ),
                [6]
            );
        }

        Assert.NotNull(Read(Leader(secondRival: 4)));
        Assert.Null(Read(Leader(secondRival: 3)));
    }

    [Fact]
    public void A_test_on_rows_of_the_average_is_left_to_the_general_sampler()
    {
        Circuit AboveAverage(int blocker)
        {
            var builder = new CircuitBuilder();
            Term[] pool =
            [
                .. Enumerable
                    .Range(0, 3)
                    .Select(player => new Term(builder.Player(player), builder.Constant(player + 1))),
            ];
            var average = builder.Apply(NodeKind.Divide, builder.Sum(pool), builder.Count(pool));
            var counts = builder.And(
                pool[2].Condition,
                builder.Less(average, pool[2].Number),
                builder.Not(builder.Player(blocker))
            );
            return builder.Build(builder.When(counts, CircuitBuilder.One), [4]);
        }

        Assert.NotNull(Read(AboveAverage(blocker: 3)));
        Assert.Null(Read(AboveAverage(blocker: 0)));
    }

    [Fact]
    public void Exp_and_log_agree_with_the_library_over_their_range()
    {
        for (var x = -200.0; x < 1; x += 0.0371)
        {
            Assert.Equal(1, BoundedMath.Exp(Vector512.Create(x))[0] / Math.Exp(x), 1e-13);
            Assert.Equal(x, BoundedMath.Log(Vector512.Create(Math.Exp(x)))[0], 1e-13);
        }
    }

    private static TailoredGame Read(Circuit circuit) => TailoredGame.Recognise(circuit, new(new(), 1, 1));

    private static double[] ExpectedContributions(Circuit circuit, double chance)
    {
        var expected = new double[FewPlayers];
        for (var coalition = 0u; coalition < 1 << FewPlayers; coalition++)
        {
            var size = BitOperations.PopCount(coalition);
            var weighted =
                PlainEvaluator.Evaluate(circuit, player => ((coalition >> player) & 1) == 1)
                * Math.Pow(chance, size)
                * Math.Pow(1 - chance, FewPlayers - size);
            for (var player = 0; player < FewPlayers; player++)
            {
                expected[player] += ((coalition >> player) & 1) == 1 ? weighted / chance : -weighted / (1 - chance);
            }
        }

        return expected;
    }

    /// <summary>Keeps each player's mean over each pair of groups. The pairs are independent.</summary>
    private sealed class PairMeans(int pairs) : MarginalSink
    {
        public double[][] ByPlayer { get; } = [.. Enumerable.Range(0, FewPlayers).Select(_ => new double[pairs])];

        public override void Add(int player, int first, ReadOnlySpan<double> marginals) =>
            ByPlayer[player][first] = marginals.ToArray().Average();
    }
}
