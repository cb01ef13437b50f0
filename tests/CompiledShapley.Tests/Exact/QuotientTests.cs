using CompiledShapley.Circuits;
using CompiledShapley.Exact;
using CompiledShapley.Exact.ClosedForms;
using CompiledShapley.Exact.Decomposition;
using CompiledShapley.Exact.Quotients;
using static CompiledShapley.Tests.Exact.Games;

namespace CompiledShapley.Tests.Exact;

/// <summary>The solver of quotients: small games against the definitions, and large ones against other solvers.</summary>
public class QuotientTests
{
    public static TheoryData<string> Kinds => [.. RandomQuotients.Kinds];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Small_quotients_match_the_definition(string kind)
    {
        var solved = 0;
        for (var seed = 0; seed < RandomGameTests.Rounds; seed++)
        {
            var circuit = new RandomQuotients(seed, players: 8, depth: 1 + (seed % 3), roots: 1 + (seed % 5)).Build(
                kind
            );
            var index = Definition.Semivalues[seed % Definition.Semivalues.Length];
            if (Integrate(circuit, index) is { } values)
            {
                new Definition(circuit).AssertMatches(index, values, seed);
                solved++;
            }
        }

        Assert.InRange(solved, RandomGameTests.Rounds * 2 / 3, RandomGameTests.Rounds);
    }

    [Theory]
    [InlineData("ratio")]
    [InlineData("quotients")]
    [InlineData("one table")]
    [InlineData("three tables")]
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
            if (Integrate(circuit, index) is { } values)
            {
                // A guard may hide a quotient with a divisor of a millionth, which is then computed and taken away again.
                var expected = definition.Values(index);
                Definition.AssertClose(expected, values, 1e-9 * Math.Max(1, expected.Max(Math.Abs)), $"seed {seed}");
                solved++;
            }
        }

        Assert.NotEqual(0, solved);
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public async Task Large_quotients_are_exact_and_add_up(string kind)
    {
        (int Players, int Depth, int Roots)[] shapes =
        [
            (3000, 1, 700),
            (3000, 2, 900),
            (1500, 3, 300),
            (1000, 5, 200),
            (700, 4, 1),
            (900, 2, 3),
        ];
        foreach (var (seed, (players, depth, roots)) in shapes.Index())
        {
            var circuit = new RandomQuotients(seed, players, depth, roots).Build(kind);
            if (Integrate(circuit, PowerIndex.Shapley) is not { } values)
            {
                // Only small groups may be other than hierarchies.
                Assert.True(kind is "inner" or "outer" or "distinct" or "guarded" && depth > 1, $"{kind} {seed}");
                continue;
            }

            var (value, baseline) = (
                PlainEvaluator.Evaluate(circuit, _ => true),
                PlainEvaluator.Evaluate(circuit, _ => false)
            );
            Assert.Equal(value - baseline, values.Sum(), 1e-11 * values.Sum(Math.Abs));
        }

        var owen = await SolveAsync(new RandomQuotients(1, 2000, 2, 1000).Build(kind), PowerIndex.Owen);
        Assert.True(owen.Report.IsExact, owen.Report.Reason);
        Assert.Equal(
            owen.Value - owen.Baseline,
            owen.Players.Sum(player => player.Value),
            1e-10 * owen.Players.Sum(player => Math.Abs(player.Value))
        );
    }

    [Theory]
    [InlineData(1, 1, 1, 60)]
    [InlineData(1, 1, 2, 100)]
    [InlineData(1, 1, 3, 2)]
    [InlineData(4, 0.5, 2, 60)]
    [InlineData(0.2, 7, 4, 30)]
    [InlineData(2000, 3000, 2, 9)]
    public void Panels_give_what_the_rule_for_any_polynomial_gives(double alpha, double beta, int depth, int roots)
    {
        var circuit = new RandomQuotients(depth, 300, depth, roots).Build("average");
        var (index, budget) = (PowerIndex.Beta(alpha, beta), Definition.NewBudget(circuit));
        var expected = NumberCompiler.Decompose(circuit, Semivalue.Of(index), budget).Run(budget, null);
        Definition.AssertClose(expected, Integrate(circuit, index), 1e-11 * expected.Max(Math.Abs));
    }

    [Theory]
    [MemberData(nameof(LargeGameTests.BetaParameters), MemberType = typeof(LargeGameTests))]
    public void An_average_of_many_rows_equals_its_closed_form(double alpha, double beta)
    {
        const int Count = 20_000;
        var circuit = Build(Count, b =>
            b.Apply(NodeKind.Divide, b.Sum(b.Rows(Count, row => row % 97)), b.Sum(b.Rows(Count, _ => 1)))
        );
        var index = PowerIndex.Beta(alpha, beta);
        var expected = OneTable.TryPlan(new(circuit, index, Definition.NewBudget(circuit), 1)).Run(null);
        Definition.AssertClose(expected, Integrate(circuit, index), 1e-9 * expected.Max(Math.Abs));
    }

    [Theory]
    [InlineData(30_000, 3000)]
    [InlineData(3000, 8)]
    public void Inner_groups_of_one_table_add_up_at_any_size(int rows, int groups)
    {
        // The seeds give inner averages, counts and sums, with and without HAVING.
        for (var seed = 0; seed < 8; seed++)
        {
            var quotients = new RandomQuotients(seed, rows, 1, groups);
            var circuit = quotients.Build("counted");
            var values = Integrate(circuit, PowerIndex.Shapley);
            Assert.Equal(PlainEvaluator.Evaluate(circuit, _ => true), values.Sum(), 1e-10 * values.Sum(Math.Abs));
        }
    }

    [Fact]
    public void Interpolated_rows_equal_rows_that_are_computed_one_by_one()
    {
        // Under a parent that all share, the rows are leaves of a tree. By Banzhaf, that parent halves their values.
        const int Count = 3000;
        Circuit Weighted(bool hasParent) => Build(Count + 1, b =>
            {
                int Sum(Func<int, long> amount) =>
                    b.Sum([
                        .. b.Rows(Count, amount)
                            .Select(row =>
                                row with
                                {
                                    Condition = b.And(row.Condition, hasParent ? b.Player(Count) : CircuitBuilder.True),
                                }
                            ),
                    ]);
                return b.Apply(NodeKind.Divide, Sum(row => row % 13), Sum(row => 1000 + (row * 7919L % 100_003)));
            });
        (PowerIndex Alone, PowerIndex WithParent)[] indices =
        [
            (PowerIndex.Banzhaf, PowerIndex.Banzhaf),
            (PowerIndex.Beta(1, 2), PowerIndex.Shapley),
        ];
        foreach (var (alone, withParent) in indices)
        {
            var expected = Array.ConvertAll(Integrate(Weighted(true), withParent)[..Count], value => 2 * value);
            Definition.AssertClose(
                expected,
                Integrate(Weighted(false), alone)[..Count],
                1e-11 * expected.Max(Math.Abs)
            );
        }
    }

    [Fact]
    public async Task Threads_change_no_digit()
    {
        var circuit = new RandomQuotients(3, 4000, 3, 500).Build("weighted");
        var (one, three) = (await SolveAsync(circuit, threads: 1), await SolveAsync(circuit, threads: 3));
        Assert.Equal("Exact, by integrating over independent groups of rows.", one.Report.Reason);
        Assert.Equal(one.Players, three.Players);
    }

    private static double[] Integrate(Circuit circuit, PowerIndex index)
    {
        var budget = Definition.NewBudget(circuit);
        if (QuotientSolver.TryPlanIntegrals(new(circuit, index, budget, 1)) is not { } integrals)
        {
            return null;
        }

        var values = new double[circuit.PlayerCount];
        integrals.ForEach(integral => integral.Run(values, budget, 1, null));
        return values;
    }
}
