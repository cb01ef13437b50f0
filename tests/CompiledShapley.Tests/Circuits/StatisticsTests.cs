using CompiledShapley.Circuits;
using CompiledShapley.Data;

namespace CompiledShapley.Tests.Circuits;

/// <summary>Percentiles, modes, moments and row counts: against their definitions, and in each evaluator.</summary>
public sealed class StatisticsTests
{
    private static readonly double[] Fractions = [0, 0.1, 0.25, 0.5, 0.7, 0.95, 1];

    [Fact]
    public void Percentiles_and_the_mode_follow_their_definitions()
    {
        for (var seed = 0; seed < 28; seed++)
        {
            var (fraction, descending) = (Fractions[seed % Fractions.Length], seed % 2 == 1);
            double[] InOrder(double[] numbers) => [.. descending ? numbers.OrderDescending() : numbers.Order()];
            double Interpolated(double[] sorted)
            {
                var place = fraction * (sorted.Length - 1);
                var (first, second) = (sorted[(int)Math.Floor(place)], sorted[(int)Math.Ceiling(place)]);
                return first + ((place - Math.Floor(place)) * (second - first));
            }

            Check(
                seed,
                (builder, terms) => builder.PercentileDisc(terms, fraction, descending),
                numbers => InOrder(numbers)[Math.Max(1, (int)Math.Ceiling(fraction * numbers.Length)) - 1]
            );
            Check(
                seed,
                (builder, terms) => builder.PercentileCont(terms, fraction, descending),
                numbers => Interpolated(InOrder(numbers))
            );
            Check(
                seed,
                (builder, terms) => builder.Mode(terms, descending),
                numbers => InOrder(numbers).CountBy(number => number).MaxBy(pair => pair.Value).Key
            );
        }
    }

    [Fact]
    public void Moments_follow_their_definitions()
    {
        static double Y(double x) => Math.Abs(x - 1);
        static double Spread(double[] x, Func<double, double> a, Func<double, double> b) =>
            x.Sum(each => (a(each) - x.Average(a)) * (b(each) - x.Average(b)));
        static double Ratio(double a, double b) => Math.Abs(b) < 1e-20 ? 0 : a / b;
        static double Slope(double[] x) => Ratio(Spread(x, Y, x => x), Spread(x, x => x, x => x));
        static Regression Fit(CircuitBuilder builder, Term[] terms) =>
            new(
                builder,
                [
                    .. terms.Select(term => new PairTerm(
                        term.Condition,
                        builder.Max(
                            new(CircuitBuilder.True, builder.Subtract(term.Number, CircuitBuilder.One)),
                            new(CircuitBuilder.True, builder.Subtract(CircuitBuilder.One, term.Number))
                        ),
                        term.Number
                    )),
                ]
            );

        for (var seed = 0; seed < 6; seed++)
        {
            Check(seed, (b, terms) => b.Variance(terms, true), x => Ratio(Spread(x, x => x, x => x), x.Length - 1));
            Check(
                seed,
                (b, terms) => b.StandardDeviation(terms, false),
                x => Math.Sqrt(Spread(x, x => x, x => x) / x.Length)
            );
            Check(seed, (b, terms) => Fit(b, terms).Covariance(false), x => Spread(x, Y, x => x) / x.Length);
            Check(seed, (b, terms) => Fit(b, terms).Slope, Slope);
            Check(
                seed,
                (b, terms) => Fit(b, terms).Intercept,
                x => x.Distinct().Count() < 2 ? 0 : x.Average(Y) - (Slope(x) * x.Average())
            );
            Check(
                seed,
                (b, terms) => Fit(b, terms).Correlation,
                x => Ratio(Spread(x, Y, x => x), Math.Sqrt(Spread(x, Y, Y) * Spread(x, x => x, x => x)))
            );
        }
    }

    [Fact]
    public void The_variance_of_floats_survives_a_large_mean()
    {
        var builder = new CircuitBuilder();
        double[] numbers = [0.1, 0.1, 0.1, 0.2, 0.3, 1e12 + 0.5, 1e12 + 1.5];
        Term[] terms = [.. numbers.Select((x, row) => new Term(builder.Player(row), builder.Constant(Datum.Of(x))))];
        var circuit = builder.Build(builder.Variance(terms, sample: true), [numbers.Length]);

        Assert.Equal(0, PlainEvaluator.Evaluate(circuit, player => player < 3));
        Assert.Equal(0.5, PlainEvaluator.Evaluate(circuit, player => player >= 5));
        PlainTwin.CheckValues(circuit, RandomCircuits.Coalitions(1, numbers.Length, 200));
    }

    [Fact]
    public void A_sweep_follows_an_order_statistic_of_many_rows()
    {
        const int Players = 40;
        double[] floats = [double.NaN, double.NegativeInfinity, -0.5, 0, 2.5, double.PositiveInfinity];
        for (var seed = 0; seed < 24; seed++)
        {
            var (random, builder) = (new Random(seed), new CircuitBuilder());
            int Player() => builder.Player(random.Next(Players));
            int Amount(int range) => builder.Constant(Datum.Of(new Numeric(random.Next(-range, range), 1)));
            int Total() => builder.Sum(new(Player(), Amount(90)), new(Player(), Amount(90)));
            int Number() =>
                (seed % 6) switch
                {
                    0 => Amount(3),
                    1 => Amount(1000),
                    2 => Total(),
                    3 => builder.Apply(NodeKind.Divide, Total(), builder.Constant(random.Next(1, 8))),
                    4 => builder.Constant(Datum.Of(floats[random.Next(floats.Length)])),
                    _ => random.Next(2) == 0 ? Total() : Amount(3),
                };

            // Player 0 is a parent of half the rows, so its flip moves the result out of the window.
            Term[] terms =
            [
                .. Enumerable
                    .Range(0, 150)
                    .Select(row => new Term(
                        builder.And(Player(), row % 2 == 0 ? builder.Player(0) : Player()),
                        Number()
                    )),
            ];
            var percentile = builder.PercentileDisc(terms, Fractions[seed % Fractions.Length], seed % 5 == 0);
            var above = terms.Select(term => new Term(
                builder.And(term.Condition, builder.Less(percentile, term.Number)),
                CircuitBuilder.One
            ));
            var circuit = builder.Build(seed < 12 ? percentile : builder.Sum([.. above]), [Players]);
            PlainTwin.CheckValues(circuit, RandomCircuits.Coalitions(seed, Players, 70));
            PlainTwin.CheckMarginals(circuit, RandomCircuits.Coalitions(seed, Players, 9), step: 2);
        }
    }

    [Fact]
    public void A_row_counter_shares_its_prefixes()
    {
        const int Rows = 500;
        var builder = new CircuitBuilder();
        var before = new RowCounter(builder);
        var terms = new List<Term>();
        for (var row = 0; row < Rows; row++)
        {
            var player = builder.Player(row);
            terms.Add(new(builder.And(player, before.FewerThan(1)), builder.Constant(row * 1_000_000L)));
            terms.Add(new(builder.And(player, before.Exactly(2)), builder.Constant(row * 1_000L)));
            terms.Add(new(builder.And(player, before.FewerThan(5)), CircuitBuilder.One));
            before.Add(player);
        }

        var circuit = builder.Build(builder.Sum([.. terms]), [Rows]);
        Assert.Equal(99_299_005, PlainEvaluator.Evaluate(circuit, player => player % 100 == 99));
        Assert.InRange(circuit.Size, 0, 50 * Rows);
        PlainTwin.CheckMarginals(circuit, RandomCircuits.Coalitions(1, Rows, 6), step: 7);
    }

    [Fact]
    public void A_sweep_stops_at_the_ceiling_of_a_count()
    {
        static Circuit TopShare(int rows, int seed)
        {
            var (random, builder) = (new Random(seed), new CircuitBuilder());
            var (before, all, top) = (new RowCounter(builder), new List<Term>(), new List<Term>());
            for (var row = 0; row < rows; row++)
            {
                var exists = builder.And(builder.Player(row), builder.Player(random.Next(rows)));
                var (place, bound) = (builder.Add(before.Count, CircuitBuilder.One), builder.Constant(random.Next(6)));
                var keeps =
                    (row + seed) % 3 == 0 ? builder.Equal(place, bound) : builder.Not(builder.Less(bound, place));
                all.Add(new(exists, builder.Constant(row + 1)));
                top.Add(new(builder.And(exists, keeps), seed == 0 && row == rows / 2 ? place : all[^1].Number));
                before.Add(exists);
            }

            return builder.Build(builder.Apply(NodeKind.Divide, builder.Sum([.. top]), builder.Sum([.. all])), [rows]);
        }

        for (var seed = 0; seed < 6; seed++)
        {
            PlainTwin.CheckMarginals(TopShare(40, seed), RandomCircuits.Coalitions(seed, 40, 20));
        }

        Assert.InRange(
            new MarginalSweep(TopShare(10_000, 1)).CostPerCoalition,
            0,
            15 * new MarginalSweep(TopShare(1_000, 1)).CostPerCoalition
        );
    }

    /// <summary>Six rows, each a player. For a third of the seeds, a seventh player adds 1 to some of their numbers.</summary>
    private static void Check(int seed, Func<CircuitBuilder, Term[], int> build, Func<double[], double> definition)
    {
        const int Rows = 6;
        var (random, builder) = (new Random(seed), new CircuitBuilder());
        double[] amounts = [.. Enumerable.Range(0, Rows).Select(_ => random.Next(-3, 5) / 2.0)];
        bool Varies(int row) => seed % 3 == 0 && row % 2 == 0;
        Term Row(int row)
        {
            var amount = seed % 4 == 1 ? Datum.Of(amounts[row]) : Datum.Of(new Numeric((long)(amounts[row] * 10), 1));
            var extra = builder.When(Varies(row) ? builder.Player(Rows) : CircuitBuilder.False, CircuitBuilder.One);
            return new(builder.Player(row), builder.Add(builder.Constant(amount), extra));
        }

        var circuit = builder.Build(build(builder, [.. Enumerable.Range(0, Rows).Select(Row)]), [Rows + 1]);
        for (var coalition = 0; coalition < 2 << Rows; coalition++)
        {
            bool Has(int player) => ((coalition >> player) & 1) == 1;
            double[] present =
            [
                .. Enumerable
                    .Range(0, Rows)
                    .Where(Has)
                    .Select(row => amounts[row] + (Varies(row) && Has(Rows) ? 1 : 0)),
            ];
            Assert.Equal(present.Length == 0 ? 0 : definition(present), PlainEvaluator.Evaluate(circuit, Has), 1e-12);
        }

        PlainTwin.CheckValues(circuit, RandomCircuits.Coalitions(seed, Rows + 1, 70));
        PlainTwin.CheckMarginals(circuit, RandomCircuits.Coalitions(seed, Rows + 1, 10));
    }
}
