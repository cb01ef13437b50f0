using CompiledShapley.Circuits;
using CompiledShapley.Exact;
using CompiledShapley.Exact.ClosedForms;
using CompiledShapley.Exact.Decomposition;
using CompiledShapley.Exact.Integration;
using static CompiledShapley.Tests.Exact.Games;

namespace CompiledShapley.Tests.Exact;

/// <summary>Games far beyond enumeration, against formulas for their values.</summary>
public class LargeGameTests
{
    public static TheoryData<double, double> BetaParameters =>
        new()
        {
            { 1, 1 },
            { 4, 1 },
            { 1, 16 },
            { 0.5, 0.5 },
            { 1e-3, 1e-3 },
            { 1e-9, 3 },
            { 3, 1e-9 },
            { 5000, 2 },
            { 2, 5000 },
            { 1e6, 1e6 },
            { 1e300, 1e299 },
            { 1e-300, 1e-310 },
            { 1e300, 1e-300 },
            { 1e-300, 1e300 },
        };

    [Theory]
    [MemberData(nameof(BetaParameters))]
    public void A_rule_integrates_the_sharpest_peaks_of_its_degree(double alpha, double beta)
    {
        var semivalue = Semivalue.Of(PowerIndex.Beta(alpha, beta));
        foreach (var degree in new[] { 1, 6, 99, 4000 })
        {
            var rule = GaussRule.Of(
                semivalue,
                GaussRule.PointsFor(degree + 1, semivalue),
                Definition.NewBudget(Build(1, _ => CircuitBuilder.One))
            );
            var chances = semivalue.SizeChances(degree, 0);
            foreach (var size in new[] { 0, 1, degree / 3, degree / 2, degree })
            {
                var logBinomial = Enumerable.Range(0, size).Sum(i => Math.Log((degree - i) / (i + 1.0)));
                static double LogPower(double x, int exponent) => exponent == 0 ? 0 : exponent * Math.Log(x);
                var integral = rule
                    .Points.Zip(rule.Weights, (x, weight) =>
                        weight * Math.Exp(logBinomial + LogPower(x, size) + LogPower(1 - x, degree - size))
                    )
                    .Sum();
                Assert.Equal(chances[size], integral, 1e-15 + (1e-10 * chances[size]));
            }
        }
    }

    [Fact]
    public async Task Any_of_two_hundred_thousand_players_in_pairs_and_alone_adds_up()
    {
        // A single player decides when no other single and no pair is there: ∫ (1−x)^(s−1) (1−x²)^p dx, by its series in the pairs.
        const int Singles = 100_000,
            Pairs = 50_000;
        var values = await ValuesAsync(
            Build(Singles + (2 * Pairs), b =>
                b.Holds(
                    b.Or([
                        .. Each(Singles, b.Player),
                        .. Each(Pairs, i => b.And(b.Player(Singles + (2 * i)), b.Player(Singles + (2 * i) + 1))),
                    ])
                )
            )
        );
        double single = 0,
            term = 1.0 / Singles;
        for (var k = 0; k < 20; k++)
        {
            single += term;
            term *=
                -(Pairs - k)
                / (k + 1.0)
                * ((2 * k) + 1)
                * ((2 * k) + 2)
                / (Singles + (2 * k) + 1.0)
                / (Singles + (2 * k) + 2);
        }

        Assert.Equal(1, values[0] / single, 1e-9);
        Assert.Equal(1, values[^1] * 2 * Pairs / (1 - (Singles * single)), 1e-6);
        Assert.Equal(2, values.Distinct().Count());
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(0.2, 7)]
    public async Task Both_of_two_long_ors_has_its_closed_form(double alpha, double beta)
    {
        // A player of the first decides when the rest of the first is absent and the second is not.
        const int First = 30_000,
            Second = 700;
        var index = PowerIndex.Beta(alpha, beta);
        var values = await ValuesAsync(
            Build(First + Second, b =>
                b.Holds(b.And(b.Or(Each(First, b.Player)), b.Or(Each(Second, i => b.Player(First + i)))))
            ),
            index
        );
        double NoneOf(int count) => Semivalue.Of(index).Chance(0, count);
        Assert.Equal(NoneOf(First - 1) - NoneOf(First + Second - 1), values[0], 1e-9 * values[^1]);
        Assert.Equal(NoneOf(Second - 1) - NoneOf(First + Second - 1), values[^1], 1e-9 * values[^1]);
    }

    [Fact]
    public async Task Banzhaf_values_keep_their_digits_however_small()
    {
        var values = await ValuesAsync(
            Build(2000, b => b.Holds(b.Or(Each(1000, i => b.And(b.Player(2 * i), b.Player((2 * i) + 1)))))),
            PowerIndex.Banzhaf
        );
        Assert.Equal(1, values[7] / (0.5 * Math.Pow(0.75, 999)), 1e-11);
    }

    [Fact]
    public async Task An_average_follows_the_harmonic_formula()
    {
        const int Count = 50_000;
        static long Amount(int row) => (row * 7919L % 1000) - 100;
        var values = await ValuesAsync(
            Build(Count, b =>
                b.When(
                    b.Or(Each(Count, b.Player)),
                    b.Apply(NodeKind.Divide, b.Sum(b.Rows(Count, Amount)), b.Sum(b.Rows(Count, _ => 1)))
                )
            )
        );
        var (harmonic, total) = (
            Enumerable.Range(1, Count).Reverse().Sum(k => 1.0 / k),
            Enumerable.Range(0, Count).Sum(Amount)
        );
        Definition.AssertClose(
            Enumerable
                .Range(0, Count)
                .Select(row =>
                    ((Amount(row) * harmonic) - ((harmonic - 1) * (total - Amount(row)) / (Count - 1))) / Count
                ),
            values,
            1e-13
        );
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(4, 0.5)]
    public void An_average_by_decomposition_equals_its_closed_form(double alpha, double beta)
    {
        const int Count = 130;
        var circuit = Build(Count, b =>
            b.Apply(NodeKind.Divide, b.Sum(b.Rows(Count, row => row % 9 * 11)), b.Sum(b.Rows(Count, _ => 1)))
        );
        var (index, budget) = (PowerIndex.Beta(alpha, beta), Definition.NewBudget(circuit));
        Definition.AssertClose(
            OneTable.TryPlan(new(circuit, index, budget, Threads: 1)).Run(null),
            NumberCompiler.Decompose(circuit, Semivalue.Of(index), budget).Run(budget, null),
            1e-13
        );
    }

    [Fact]
    public async Task An_average_over_a_join_adds_up_to_its_value()
    {
        const int Orders = 15,
            Lines = 45;
        var circuit = Build([Orders, Lines], b =>
        {
            Term[] rows =
            [
                .. b.Rows(Lines, line => line * line)
                    .Select(
                        (row, line) =>
                            row with
                            {
                                Condition = b.And(b.Player(line * line % Orders), b.Player(Orders + line)),
                            }
                    ),
            ];
            return b.When(
                b.Or([.. rows.Select(row => row.Condition)]),
                b.Apply(
                    NodeKind.Divide,
                    b.Sum(rows),
                    b.Sum([.. rows.Select(row => row with { Number = CircuitBuilder.One })])
                )
            );
        });
        var average = Enumerable.Range(0, Lines).Average(line => line * line);
        Assert.Equal(average, (await ValuesAsync(circuit)).Sum(), 1e-10);
        Assert.Equal(average, (await ValuesAsync(circuit, PowerIndex.Owen)).Sum(), 1e-10);
    }

    [Fact]
    public async Task A_maximum_is_the_airport_game()
    {
        // Each step up is shared by the rows that reach it.
        const int Count = 50_000;
        var values = await ValuesAsync(
            Build(Count, b => b.When(b.Or(Each(Count, b.Player)), b.Max(b.Rows(Count, row => row + 1))))
        );
        var share = 0.0;
        Definition.AssertClose(Enumerable.Range(0, Count).Select(row => share += 1.0 / (Count - row)), values, 1e-12);
    }

    [Fact]
    public async Task A_range_splits_into_a_maximum_and_a_minimum()
    {
        const int Count = 10_000;
        var result = await SolveAsync(
            Build(Count, b =>
                b.When(
                    b.Or(Each(Count, b.Player)),
                    b.Add(b.Max(b.Rows(Count, row => row)), b.Negate(b.Min(b.Rows(Count, row => row))))
                )
            )
        );
        Assert.Equal("Exact, in closed form.", result.Report.Reason);
        Definition.AssertClose(
            result.Players.Reverse().Select(player => player.Value),
            result.Players.Select(player => player.Value),
            1e-11
        );
    }

    [Fact]
    public async Task A_divisor_guarded_against_zero_changes_no_value()
    {
        const int Count = 60;
        static Circuit Share(bool isGuarded) =>
            Build(Count, b =>
                b.Sum(b.Rows(Count, row => 100 + row)) is var total
                    ? b.Apply(
                        NodeKind.Divide,
                        b.Sum(b.Rows(Count / 2, row => 100 + row)),
                        isGuarded ? b.When(b.Not(b.Equal(total, CircuitBuilder.Zero)), total) : total
                    )
                    : 0
            );
        Definition.AssertClose(await ValuesAsync(Share(false)), await ValuesAsync(Share(true)), 1e-14);
    }

    [Fact]
    public async Task A_maximum_over_a_join_equals_the_sum_of_its_thresholds()
    {
        const int Orders = 40,
            Lines = 120;
        static int Row(CircuitBuilder b, int line) => b.And(b.Player(line * 7 % Orders), b.Player(Orders + line));
        var maximum = Build([Orders, Lines], b =>
            b.Max([.. Enumerable.Range(0, Lines).Select(line => new Term(Row(b, line), b.Constant(line + 1)))])
        );
        var thresholds = Build([Orders, Lines], b =>
            b.Sum([
                .. Enumerable
                    .Range(0, Lines)
                    .Select(low => new Term(b.Or(Each(Lines - low, i => Row(b, low + i))), CircuitBuilder.One)),
            ])
        );
        foreach (var index in new[] { PowerIndex.Shapley, PowerIndex.Owen })
        {
            Definition.AssertClose(await ValuesAsync(thresholds, index), await ValuesAsync(maximum, index), 1e-12);
        }
    }

    [Fact]
    public async Task A_majority_shares_equally()
    {
        const int Count = 30_001;
        var values = await ValuesAsync(
            Build(Count, b => b.Holds(b.Less(b.Constant(Count / 2), b.Sum(b.Rows(Count, _ => 1)))))
        );
        Definition.AssertClose(Enumerable.Repeat(1.0 / Count, Count), values, 1e-17);
    }

    [Fact]
    public async Task The_security_council_has_its_published_values()
    {
        var values = await ValuesAsync(
            Build(15, b => b.Holds(b.Less(b.Constant(38), b.Sum(b.Rows(15, member => member < 5 ? 7 : 1)))))
        );
        Definition.AssertClose(
            Enumerable.Range(0, 15).Select(member => member < 5 ? 421 / 2145.0 : 4 / 2145.0),
            values,
            1e-14
        );
    }

    [Fact]
    public async Task A_threshold_on_a_join_adds_up_to_its_value()
    {
        const int Orders = 20,
            Lines = 60;
        var circuit = Build([Orders, Lines], b =>
            b.Holds(
                b.Less(
                    b.Constant(12),
                    b.Sum([
                        .. Enumerable
                            .Range(0, Lines)
                            .Select(line => new Term(
                                b.And(b.Player(line * 7 % Orders), b.Player(Orders + line)),
                                b.Constant(1 + (line % 2))
                            )),
                    ])
                )
            )
        );
        Assert.Equal(1, (await ValuesAsync(circuit)).Sum(), 1e-12);
        Assert.Equal(1, (await ValuesAsync(circuit, PowerIndex.Owen)).Sum(), 1e-12);
    }

    [Fact]
    public async Task A_count_of_semi_joins_gives_each_order_its_share()
    {
        // An order with k lines loses only when it comes before all of them.
        const int Orders = 5_000;
        var values = await ValuesAsync(
            Build([Orders, 7 * Orders], b =>
                b.Sum([
                    .. Enumerable
                        .Range(0, Orders)
                        .Select(order => new Term(
                            b.And(
                                b.Player(order),
                                b.Or(Each(1 + (order % 7), line => b.Player(Orders + (7 * order) + line)))
                            ),
                            CircuitBuilder.One
                        )),
                ])
            )
        );
        Definition.AssertClose(
            Enumerable.Range(0, Orders).Select(order => 1 - (1.0 / (2 + (order % 7)))),
            values.Take(Orders),
            1e-14
        );
        Assert.Equal(Orders, values.Sum(), 1e-7);
    }

    [Fact]
    public async Task A_condition_that_all_rows_share_is_solved_once()
    {
        const int Rows = 5_000,
            Witnesses = 5_000;
        var values = await ValuesAsync(
            Build([Rows, Witnesses], b =>
                b.Or(Each(Witnesses, i => b.Player(Rows + i))) is var any
                    ? b.Sum([
                        .. b.Rows(Rows, row => row).Select(row => row with { Condition = b.And(row.Condition, any) }),
                    ])
                    : 0
            )
        );
        Definition.AssertClose(
            Enumerable.Range(0, Rows).Select(row => row * Witnesses / (Witnesses + 1.0)),
            values.Take(Rows),
            1e-8
        );
    }

    [Fact]
    public async Task A_cross_join_factors()
    {
        const int Side = 8;
        var expanded = Build(3 * Side, b =>
            b.Holds(
                b.Or(
                    Each(Side * Side * Side, i =>
                        b.And(
                            b.Player(i % Side),
                            b.Player(Side + (i / Side % Side)),
                            b.Player((2 * Side) + (i / Side / Side))
                        )
                    )
                )
            )
        );
        var result = await SolveAsync(expanded);
        Assert.Equal(ExplainMethod.Exact, result.Report.Method);
        Definition.AssertClose(
            Enumerable.Repeat(1.0 / (3 * Side), 3 * Side),
            result.Players.Select(player => player.Value),
            1e-14
        );
    }

    [Fact]
    public void Depth_overflows_no_stack()
    {
        const int Depth = 1_000;
        var nested = Build(Depth + 1, b =>
            b.Holds(
                Enumerable
                    .Range(1, Depth)
                    .Aggregate(b.Player(0), (inner, i) =>
                        i % 2 == 0 ? b.And(b.Player(i), inner) : b.Or(b.Player(i), inner)
                    )
            )
        );
        var chain = Build(Depth + 1, b => b.Holds(b.Or(Each(Depth, i => b.And(b.Player(i), b.Player(i + 1))))));
        var sums = Build(20 * Depth, b =>
            Enumerable
                .Range(0, 20 * Depth)
                .Aggregate(CircuitBuilder.Zero, (inner, i) => b.Add(inner, b.Holds(b.Player(i))))
        );
        Task<double[]>[] runs = [];
        var smallStack = new Thread(
            () => runs = [ValuesAsync(nested), ValuesAsync(chain), ValuesAsync(sums)],
            maxStackSize: 160 * 1024
        );
        smallStack.Start();
        smallStack.Join();
        Definition.AssertClose([1, 1, 20 * Depth], runs.Select(run => run.Result.Sum()), 1e-11);
    }
}
