using CompiledShapley.Circuits;
using CompiledShapley.Data;
using CompiledShapley.Exact.SmallSums;
using static CompiledShapley.Tests.Exact.Games;

namespace CompiledShapley.Tests.Exact;

/// <summary>Functions of a count and a sum of small whole numbers.</summary>
public class SmallSumTests
{
    [Fact]
    public void Random_formulas_match_the_definition()
    {
        var solved = 0;
        for (var seed = 0; seed < 3 * RandomGameTests.Rounds; seed++)
        {
            var circuit = Build(8, builder => Formula(builder, new Random(seed), 8));
            var index = Definition.Semivalues[seed % Definition.Semivalues.Length];
            if (SmallSumGame.TryPlanAtAnyCost(new(circuit, index, Definition.NewBudget(circuit), 1)) is { } plan)
            {
                new Definition(circuit).AssertMatches(index, plan.Run(null), seed);
                solved++;
            }
        }

        Assert.InRange(solved, 2 * RandomGameTests.Rounds, 3 * RandomGameTests.Rounds);
    }

    [Theory]
    [InlineData("comparison")]
    [InlineData("simple")]
    [InlineData("one table")]
    public void Whatever_else_it_accepts_matches_the_definition(string family)
    {
        var solved = 0;
        foreach (
            var (seed, circuit, definition, index) in RandomGameTests.Cases(
                family,
                Definition.Semivalues,
                2 * RandomGameTests.Rounds
            )
        )
        {
            if (SmallSumGame.TryPlanAtAnyCost(new(circuit, index, Definition.NewBudget(circuit), 1)) is { } plan)
            {
                definition.AssertMatches(index, plan.Run(null), seed);
                solved++;
            }
        }

        Assert.True(solved > 0 || family == "simple");
    }

    [Fact]
    public async Task The_lines_below_a_fifth_of_the_average_of_sixty_are_exact()
    {
        const int Lines = 60;
        static long Quantity(int line) => 1 + (line * 37 % 50);
        var circuit = Build([Lines, 1], b =>
        {
            var average = b.Apply(NodeKind.Divide, b.Sum(b.Rows(Lines, Quantity)), b.Sum(b.Rows(Lines, _ => 1)));
            var fifth = b.Apply(NodeKind.Multiply, b.Constant(Datum.Of(new Numeric(2, 1))), average);
            int IsSmall(int line) => b.And(b.Player(Lines), b.Player(line), b.Less(b.Constant(Quantity(line)), fifth));
            return b.Sum([
                .. Enumerable.Range(0, Lines).Select(line => new Term(IsSmall(line), b.Constant(100 + line))),
            ]);
        });
        foreach (var index in new[] { PowerIndex.Shapley, PowerIndex.Owen })
        {
            var result = await SolveAsync(circuit, index);
            Assert.Contains("by counting", result.Report.Reason);
            Assert.Equal(result.Value, result.Players.Sum(player => player.Value), 1e-9);
        }
    }

    private static int Formula(CircuitBuilder b, Random random, int players)
    {
        var parents = random.Next(3);
        var scale = random.Next(3);
        int[] rows = Each(players - parents, row => b.And([b.Player(parents + row), .. Each(parents, b.Player)]));
        int Number(int low, int high) => b.Constant(Datum.Of(new Numeric(5 * random.Next(low, high), scale)));
        var sum = b.Sum([.. rows.Append(random.Next(2)).Select(row => new Term(row, Number(-3, 12)))]);
        var count = b.Sum([.. rows.Select(row => new Term(row, CircuitBuilder.One))]);
        var average = b.Apply(NodeKind.Divide, sum, count);
        var value = random.Next(9) switch
        {
            0 => b.Holds(b.Less(Number(3, 20), b.Apply(NodeKind.Multiply, b.Constant(3), average))),
            1 => b.Holds(b.Equal(Number(1, 8), average)),
            2 => b.When(b.Less(Number(5, 30), sum), sum),
            3 => b.Apply(NodeKind.Round, average, b.Constant(random.Next(2))),
            4 => b.Apply(NodeKind.DivideWhole, sum, count),
            5 => b.Apply(NodeKind.Modulo, sum, b.Constant(7)),
            6 => b.Apply(NodeKind.Divide, count, sum),
            7 => b.If(b.Less(sum, b.Apply(NodeKind.Multiply, count, Number(1, 8))), Number(1, 9), average),
            _ => b.Max(new(CircuitBuilder.True, sum), new(CircuitBuilder.True, b.Negate(sum))),
        };
        return b.When(
            b.And(
                random.Next(2) == 0 ? b.Or(rows) : CircuitBuilder.True,
                random.Next(2) == 0 ? b.Player(random.Next(players)) : CircuitBuilder.True
            ),
            value
        );
    }
}
