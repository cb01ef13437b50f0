using CompiledShapley.Exact;
using CompiledShapley.Exact.Integration;
using CompiledShapley.Exact.Ordered;

namespace CompiledShapley.Tests.Exact.Ordered;

/// <summary>The short rule against the rule for any polynomial, on the counts of random hierarchies.</summary>
public sealed class GradedRuleTests
{
    private const int Players = 4_000;

    [Fact]
    public void It_gives_the_values_of_the_whole_rule()
    {
        var budget = Definition.NewBudget(Games.Build(1, builder => builder.Constant(1)));
        var shortened = 0;
        for (var seed = 0; seed < 30; seed++)
        {
            var random = new Random(seed);
            var limit = new[] { 1, 2, 3, 10, 40 }[seed % 5];
            var tape = new CountTape(limit);
            int Chance() =>
                tape.Below(Count(tape, random, Players / 2, random.Next(1, 5)), new(null, 0, limit))
                ?? CountTape.Nothing;
            var step = seed % 2 == 0 ? Chance() : tape.Product(Chance(), Chance());
            List<CountOutput> outputs = [new(step, random.Next(4), random.Next(3), 1, 1)];

            var semivalue = seed % 3 == 0 ? new Semivalue(0.5 + (seed % 4), 16, false) : Semivalue.Shapley;
            var whole = GaussRule.Of(semivalue, GaussRule.PointsFor(4 * Players, semivalue), budget);
            var graded = GradedRule.For(tape, outputs, whole);
            double[] Values(GaussRule rule) => new CountIntegral(tape, outputs, rule).Run(budget, 1, null);
            var (expected, actual) = (Values(whole), Values(graded));

            var error = expected.Zip(actual, (a, b) => Math.Abs(a - b)).Max() / expected.Max(Math.Abs);
            Assert.True(error < 1e-12, $"Seed {seed} is off by {error} of the largest value.");
            shortened += 2 * graded.Points.Length < whole.Points.Length ? 1 : 0;
        }

        Assert.InRange(shortened, 15, 30);
    }

    /// <summary>The count of a forest of about so many players, with even or lopsided branches, and some groups among its leaves.</summary>
    private static int Count(CountTape tape, Random random, int players, int depth)
    {
        var count = CountTape.Nothing;
        var typical = Math.Pow(players, random.NextDouble());
        var isEven = random.Next(2) == 0;
        var hasGroups = random.Next(4) == 0;
        while (players > 0)
        {
            var own = (int)Math.Clamp(isEven ? typical : typical / (0.01 + random.NextDouble()) / 4, 1, players);
            own = depth == 1 && !hasGroups ? 1 : own;
            var isLeaf = depth == 1 || own == 1;
            var below = isLeaf ? tape.Certain(isEven ? 1 : random.Next(1, 3)) : Count(tape, random, own - 1, depth - 1);
            count = tape.Product(count, tape.IfPresent(tape.AddGroup(new int[isLeaf ? own : 1]), below));
            players -= own;
        }

        return count;
    }
}
