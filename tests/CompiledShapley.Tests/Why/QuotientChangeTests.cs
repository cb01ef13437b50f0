using CompiledShapley.Why.Games;
using CompiledShapley.Why.Model;

namespace CompiledShapley.Tests.Why;

public sealed class QuotientChangeTests
{
    private static readonly Measure Quotient = new(
        [new(MeasureTermKind.Sum, 1, 0), new(MeasureTermKind.Sum, 0, 1)],
        IsExact: true
    );

    [Fact]
    public void The_integrals_agree_with_enumeration_in_value_and_in_rate()
    {
        for (var seed = 0; seed < 60; seed++)
        {
            var cells = Cells(new Random(seed), 1 + (seed % 10), orders: seed % 7);

            var (values, rates) = QuotientChange.Solve(cells, default);

            var enumerated = new MeasureGame(Quotient, cells, [], RoundingRule.Auto).Solve(default).Groups;
            Assert.Equal(enumerated.Select(cell => cell.Value.Value), values, (a, b) => Math.Abs(a - b) < 1e-10);
            Assert.Equal(enumerated.Select(cell => cell.Rate.Value), rates, (a, b) => Math.Abs(a - b) < 1e-10);
        }
    }

    [Fact]
    public void Thousands_of_cells_add_up_to_the_change_and_one_that_stayed_is_worth_nothing()
    {
        var cells = Cells(new Random(1), 5000, orders: 4);
        cells[7] = new FactSums(new(1, 30, 20), new(1, 30, 20));

        var solved = new MeasureGame(Quotient, cells, [], RoundingRule.Auto).Solve(default);

        Assert.Equal(solved.End - solved.Start, solved.Groups.Sum(cell => cell.Value.Value), 1e-11);
        Assert.Equal(default, solved.Groups[7].Value);
    }

    /// <summary>Some are empty on one side or both, and denominators spread over some orders of magnitude.</summary>
    private static FactSums[] Cells(Random random, int count, int orders)
    {
        SideSums Side()
        {
            var c = random.Next(4) == 0 ? 0 : Math.Pow(10, orders * random.NextDouble());
            return new SideSums(Math.Sign(c), c * ((10 * random.NextDouble()) - 2), c);
        }

        return [.. Enumerable.Range(0, count).Select(_ => new FactSums(Side(), Side()))];
    }
}
