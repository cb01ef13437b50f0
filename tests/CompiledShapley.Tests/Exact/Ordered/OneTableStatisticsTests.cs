using CompiledShapley.Circuits;
using CompiledShapley.Data;
using CompiledShapley.Exact;
using CompiledShapley.Exact.ClosedForms;
using static CompiledShapley.Circuits.CircuitBuilder;

namespace CompiledShapley.Tests.Exact.Ordered;

/// <summary>The closed forms of percentiles, variance and covariance.</summary>
public sealed class OneTableStatisticsTests
{
    private static readonly double[] Fractions = [0, 0.1, 0.25, 0.5, 0.7, 0.95, 1];

    public static TheoryData<string> Statistics =>
        [
            "disc",
            "cont",
            "quartile range",
            "mean less median",
            "median times count",
            "variance",
            "covariance",
            "mean of squares",
        ];

    [Theory]
    [MemberData(nameof(Statistics))]
    public void Each_is_recognised_and_matches_the_definition(string statistic)
    {
        for (var seed = 0; seed < 28; seed++)
        {
            var (random, count) = (new Random(seed), 2 + (seed * 5 % 6));
            var circuit = Games.Build([2, count], builder =>
            {
                var parents = builder.And([.. Enumerable.Range(0, seed % 3).Select(builder.Player)]);
                Term[] rows =
                [
                    .. Enumerable
                        .Range(2, count)
                        .Select(player => new Term(
                            builder.And(parents, builder.Player(player)),
                            builder.Constant(random.Next(-3, seed % 2 == 0 ? 2 : 90))
                        )),
                ];
                var guard = (seed % 5) switch
                {
                    0 => builder.Less(builder.Constant(2), builder.Count(rows)),
                    1 => True,
                    _ => builder.Or([.. rows.Select(row => row.Condition)]),
                };
                return builder.When(guard, Statistic(builder, statistic, rows, seed));
            });
            var definition = new Definition(circuit);
            foreach (var index in Definition.Semivalues)
            {
                definition.AssertMatches(index, Solve(circuit, index), seed);
            }

            var owen = CircuitSolver.SolveInPieces(
                circuit,
                Definition.Request(PowerIndex.Owen),
                Definition.NewBudget(circuit)
            );
            definition.AssertMatches(PowerIndex.Owen, owen.Players, seed);
        }
    }

    /// <summary>Long enough that most walks end early. The reference sums over every size and every count.</summary>
    [Theory]
    [InlineData(0.5)]
    [InlineData(0.97)]
    [InlineData(0.004)]
    public void A_percentile_of_many_rows_matches_the_uncut_sums(double fraction)
    {
        const int Rows = 1_000;
        int[] steps = [1, 7, 260, 430, 499, 500, 700, 940, 971, 999];
        var logFactorials = new double[Rows + 1];
        for (var n = 1; n <= Rows; n++)
        {
            logFactorials[n] = logFactorials[n - 1] + Math.Log(n);
        }

        double LogChoose(int n, int k) => logFactorials[n] - logFactorials[k] - logFactorials[n - k];
        int Pays(int size, int below) => size > 0 && below < Math.Ceiling(fraction * size) ? 1 : 0;
        double OfRowAboveOrBelow(int othersBelow, int isBelow)
        {
            var value = 0.0;
            for (var size = 0; size < Rows; size++)
            {
                for (
                    var below = Math.Max(0, size - (Rows - 1 - othersBelow));
                    below <= Math.Min(size, othersBelow);
                    below++
                )
                {
                    var change = Pays(size + 1, below + isBelow) - Pays(size, below);
                    value +=
                        change == 0
                            ? 0
                            : change
                                * Math.Exp(
                                    LogChoose(othersBelow, below)
                                        + LogChoose(Rows - 1 - othersBelow, size - below)
                                        - LogChoose(Rows - 1, size)
                                );
                }
            }

            return value / Rows;
        }

        foreach (var step in steps)
        {
            var circuit = Games.Build(Rows, b =>
                b.PercentileDisc(b.Rows(Rows, row => row < step ? 0 : 1), fraction, false)
            );
            var values = Solve(circuit, PowerIndex.Shapley);
            Definition.AssertClose(
                [OfRowAboveOrBelow(step - 1, isBelow: 1), OfRowAboveOrBelow(step, isBelow: 0)],
                [values[0], values[^1]],
                1e-11,
                $"{step} rows below"
            );
        }
    }

    [Theory]
    [MemberData(nameof(Statistics))]
    public async Task Many_rows_add_up_and_do_not_depend_on_the_threads(string statistic)
    {
        var rows = statistic == "median times count" ? 100 : 8_000;
        var circuit = Games.Build([rows, 1], builder =>
        {
            var parent = builder.Player(rows);
            var terms = builder.Rows(rows, row => row * 7919L % 100_003);
            return Statistic(
                builder,
                statistic,
                [.. terms.Select(term => term with { Condition = builder.And(parent, term.Condition) })],
                3
            );
        });
        var values = Solve(circuit, PowerIndex.Shapley);
        var value = PlainEvaluator.Evaluate(circuit, _ => true);
        Assert.Equal(value, values.Sum(), 1e-11 * Math.Max(1e5, Math.Abs(value)));
        Assert.Equal(values, Solve(circuit, PowerIndex.Shapley, threads: 3));

        // Between two tables that need each other, Owen values halve the whole.
        var owen = await Games.ValuesAsync(circuit, PowerIndex.Owen);
        Assert.Equal(value / 2, owen[^1], 1e-11 * Math.Max(1e5, Math.Abs(value)));
        Assert.Equal(value / 2, owen[..^1].Sum(), 1e-11 * Math.Max(1e5, Math.Abs(value)));
    }

    [Fact]
    public void A_mean_of_squares_that_doubles_would_cancel_is_declined_and_the_variance_is_not()
    {
        Circuit Far(string statistic) =>
            Games.Build(6, builder =>
                Statistic(builder, statistic, builder.Rows(6, row => 1_700_000_000 + (row * row)), 0)
            );
        Assert.Null(OneTable.TryPlan(Problem(Far("mean of squares"), PowerIndex.Shapley, 1)));
        new Definition(Far("variance")).AssertMatches(
            PowerIndex.Shapley,
            Solve(Far("variance"), PowerIndex.Shapley),
            0
        );
    }

    private static ExactProblem Problem(Circuit circuit, PowerIndex index, int threads) =>
        new(circuit, index, Definition.NewBudget(circuit), threads);

    private static double[] Solve(Circuit circuit, PowerIndex index, int threads = 1)
    {
        var plan = OneTable.TryPlan(Problem(circuit, index, threads));
        Assert.NotNull(plan);
        Assert.True(double.IsFinite(plan.Steps));
        return plan.Run(null);
    }

    private static int Statistic(CircuitBuilder builder, string statistic, Term[] rows, int seed)
    {
        var (fraction, flag) = (Fractions[seed % Fractions.Length], seed % 4 == 2);
        int Cont(double at) => builder.PercentileCont(rows, at, flag);
        int Times(int a, int b) => builder.Apply(NodeKind.Multiply, a, b);
        int Mean(IEnumerable<Term> terms) =>
            builder.Apply(NodeKind.Divide, builder.Sum([.. terms]), builder.Count(rows));
        return statistic switch
        {
            "disc" => builder.PercentileDisc(rows, fraction, flag),
            "cont" => Cont(fraction),
            "quartile range" => builder.Subtract(Cont(0.75), Cont(0.25)),
            "mean less median" => builder.Subtract(Mean(rows), Cont(0.5)),
            "median times count" => Times(Cont(0.5), builder.Count(rows)),
            "variance" => builder.Variance(rows, flag),
            "covariance" => new Regression(
                builder,
                [
                    .. rows.Select(
                        (row, i) => new PairTerm(row.Condition, row.Number, builder.Constant(Datum.Of(i % 3 * 0.3)))
                    ),
                ]
            ).Covariance(flag),
            _ => builder.Subtract(
                Mean(rows.Select(row => row with { Number = Times(row.Number, row.Number) })),
                builder.Apply(NodeKind.Power, Mean(rows), builder.Constant(2))
            ),
        };
    }
}
