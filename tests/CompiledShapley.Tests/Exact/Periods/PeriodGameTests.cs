using CompiledShapley.Circuits;
using CompiledShapley.Exact.Periods;
using static CompiledShapley.Circuits.CircuitBuilder;

namespace CompiledShapley.Tests.Exact.Periods;

/// <summary>The solver for windows over the sums of periods, against the definitions and against a formula for many rows.</summary>
public sealed class PeriodGameTests
{
    [Theory]
    [InlineData(1, 1, false)]
    [InlineData(2, 2, false)]
    [InlineData(1, 2, false)]
    [InlineData(1, 2, true)]
    [InlineData(1, 9, true)]
    public void A_window_over_periods_matches_the_definition(int nearest, int furthest, bool isAverage)
    {
        for (var seed = 0; seed < 12; seed++)
        {
            var random = new Random(seed);
            int[] sizes = [3, 2, 1, 3, 1];
            random.Shuffle(sizes);
            var circuit = Games.Build(sizes.Sum(), builder =>
                Change(builder, sizes, _ => random.Next(-3, 9), nearest, furthest, isAverage)
            );
            var definition = new Definition(circuit);
            foreach (var index in Definition.Semivalues)
            {
                var values = Solve(circuit, index);
                Assert.True(values is not null, $"Seed {seed} is not recognised.");
                definition.AssertMatches(index, values, seed);
            }
        }
    }

    [Fact]
    public void Whatever_else_it_takes_matches_the_definition()
    {
        var taken = 0;
        for (var seed = 0; seed < 300; seed++)
        {
            var random = new Random(seed);
            var circuit = Games.Build(9, builder => RandomGame(builder, random));
            var index = Definition.Semivalues[seed % Definition.Semivalues.Length];
            if (Solve(circuit, index) is { } values)
            {
                new Definition(circuit).AssertMatches(index, values, seed);
                taken++;
            }
        }

        Assert.InRange(taken, 50, 299);
    }

    [Fact]
    public void The_change_between_two_large_periods_follows_its_formula()
    {
        // With n rows of amount 1 in each, a row of the later one is worth ∫ 1 − (1−x)ⁿ − (1−x)ⁿ⁻¹ · n·x dx.
        const int N = 20_000;
        var values = Solve(
            Games.Build(2 * N, builder => Change(builder, [N, N], _ => 1, 1, 1, false)),
            PowerIndex.Shapley
        );
        Assert.Equal(1 - (2.0 / (N + 1)), values[0], 1e-10);
        Assert.Equal(-values[0], values[^1], 1e-10);
    }

    private static double[] Solve(Circuit circuit, PowerIndex index) =>
        PeriodGame.TryPlanAnySize(new(circuit, index, Definition.NewBudget(circuit), Threads: 1))?.Run(null);

    /// <summary>The first period's sum, less the sum or average of some of the later ones that have rows.</summary>
    private static int Change(
        CircuitBuilder builder,
        int[] sizes,
        Func<int, long> amount,
        int nearest,
        int furthest,
        bool isAverage
    )
    {
        var rows = builder.Rows(sizes.Sum(), amount);
        var periods = sizes
            .Select((size, i) => rows.AsSpan(sizes.Take(i).Sum(), size).ToArray())
            .Select(own => new Term(builder.Or([.. own.Select(row => row.Condition)]), builder.Sum(own)))
            .ToList();
        var (between, frame) = (new RowCounter(builder), new List<Term>());
        foreach (var period in periods.Skip(1))
        {
            var isInFrame = builder.And(
                period.Condition,
                between.FewerThan(furthest),
                builder.Not(between.FewerThan(nearest - 1))
            );
            frame.Add(period with { Condition = isInFrame });
            between.Add(period.Condition);
        }

        var other = builder.Sum([.. frame]);
        other = isAverage ? builder.Apply(NodeKind.Divide, other, builder.Count([.. frame])) : other;
        var isThere = builder.And(periods[0].Condition, builder.Or([.. frame.Select(term => term.Condition)]));
        return builder.When(isThere, builder.Subtract(periods[0].Number, other));
    }

    /// <summary>Sums over any rows, under conditions on ORs that may overlap.</summary>
    private static int RandomGame(CircuitBuilder builder, Random random)
    {
        var rows = builder.Rows(9, _ => random.Next(-2, 6));
        Term[] Some() => [.. rows.Skip(3 * random.Next(3)).Take(random.Next(3, 6))];
        int Any() => builder.Or([.. Some().Select(row => row.Condition)]);
        int Count() => builder.Sum(new(Any(), One), new(Any(), One), new(True, builder.Constant(random.Next(2))));
        int Guard() =>
            random.Next(6) switch
            {
                0 => builder.Not(Any()),
                1 => builder.Less(One, Count()),
                2 => builder.And(Any(), builder.Not(Any())),
                3 => random.Next(4) == 0 ? builder.Less(One, builder.Sum(Some())) : rows[random.Next(9)].Condition,
                _ => Any(),
            };
        int Number() =>
            random.Next(5) switch
            {
                0 => builder.Apply(NodeKind.Divide, builder.Sum(Some()), Count()),
                1 => builder.Apply(NodeKind.Multiply, Count(), builder.Sum(Some())),
                2 => builder.Constant(7),
                _ => builder.Sum(Some()),
            };
        return builder.Sum(new(Guard(), Number()), new(Guard(), Number()));
    }
}
