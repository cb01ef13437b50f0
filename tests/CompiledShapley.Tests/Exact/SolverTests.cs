using System.Diagnostics;
using CompiledShapley.Circuits;
using CompiledShapley.Data;
using CompiledShapley.Exact;
using CompiledShapley.Solving;
using static CompiledShapley.Tests.Exact.Games;

namespace CompiledShapley.Tests.Exact;

/// <summary>Which method runs, what it reports, and how it refuses.</summary>
public class SolverTests
{
    [Fact]
    public async Task A_sum_is_solved_in_closed_form_and_its_value_is_added_exactly()
    {
        var result = await SolveAsync(
            Build(2, b =>
                b.Sum(
                    new(b.Player(0), b.Constant(Datum.Of(new Numeric(1, 1)))),
                    new(b.Player(1), b.Constant(Datum.Of(new Numeric(2, 1))))
                )
            )
        );
        Assert.Equal(
            (0.3, ExplainMethod.Exact, "Exact, in closed form.", 0),
            (result.Value, result.Report.Method, result.Report.Reason, result.Report.Evaluations)
        );
    }

    [Fact]
    public async Task A_game_without_players_has_only_a_baseline()
    {
        foreach (var method in new[] { ExplainMethod.Auto, ExplainMethod.Enumerate })
        {
            var result = await SolveAsync(Build(0, b => b.Constant(5)), PowerIndex.Owen, method);
            Assert.Equal((5, 5, 0), (result.Value, result.Baseline, result.Players.Count));
        }
    }

    [Fact]
    public async Task Auto_samples_a_large_integer_division_and_says_why()
    {
        var result = await SolveAsync(WholeQuotient(60));
        Assert.False(result.Report.IsExact);
        Assert.StartsWith(
            "No exact values, because a division of integers, which drops the fraction, makes too many rows depend on each other.",
            result.Report.Reason
        );
    }

    [Theory]
    [InlineData(ExplainMethod.Exact, "Use the method auto or arss")]
    [InlineData(ExplainMethod.Enumerate, "The method exact solves far larger games")]
    public async Task A_method_past_its_limit_refuses_with_advice(ExplainMethod method, string advice)
    {
        var refusal = await Assert.ThrowsAsync<ShapleyException>(() =>
            SolveAsync(WholeQuotient(20_000), method: method)
        );
        Assert.Equal(ShapleyError.Limit, refusal.Error);
        Assert.Contains(advice, refusal.Message);
    }

    [Fact]
    public async Task A_target_is_exact_when_only_other_players_are_in_a_hard_part()
    {
        var circuit = Build(20_001, b => b.Add(WholeQuotient(b, 20_000), b.When(b.Player(20_000), b.Constant(7))));
        var result = await Solver.SolveAsync(
            new CircuitGame(circuit),
            Definition.Request(PowerIndex.Shapley) with
            {
                Target = 20_000,
            },
            default
        );
        Assert.Equal(7, Assert.Single(result.Players).Value);
    }

    [Fact]
    public async Task Threads_change_no_digit_of_an_enumeration()
    {
        var (one, two) = (
            await SolveAsync(WholeQuotient(17), threads: 1),
            await SolveAsync(WholeQuotient(17), threads: 2)
        );
        Assert.Equal(ExplainMethod.Enumerate, one.Report.Method);
        Assert.Equal(one.Players, two.Players);
    }

    [Fact]
    public void The_order_of_the_rows_changes_neither_the_work_nor_a_digit()
    {
        var runs = Enumerable
            .Range(0, 4)
            .Select(seed =>
            {
                var (data, order) = (new Random(7), new Random(seed));
                int[][] rows =
                [
                    .. Enumerable.Range(0, 70).Select(line => new[] { data.Next(12), 12 + data.Next(25), 37 + line }),
                ];
                order.Shuffle(rows);
                var circuit = Build([12, 25, 70], b =>
                    b.Holds(b.Or([.. rows.Select(row => b.And(Array.ConvertAll(row, b.Player)))]))
                );
                var budget = Definition.NewBudget(circuit);
                return (
                    Values: CircuitSolver
                        .SolveInPieces(circuit, Definition.Request(PowerIndex.Shapley), budget)
                        .Players,
                    Work: (budget.Spent, budget.Reserved)
                );
            })
            .ToList();
        Assert.All(runs, run => Assert.Equal(runs[0].Values, run.Values));
        Assert.All(runs, run => Assert.Equal(runs[0].Work, run.Work));
    }

    [Theory]
    [InlineData(16, false, true, ExplainMethod.Enumerate)]
    [InlineData(17, false, false, null)]
    [InlineData(12, true, true, ExplainMethod.Enumerate)]
    [InlineData(500, true, true, ExplainMethod.Exact)]
    public async Task Auto_enumerates_a_small_black_box_and_solves_a_large_one_on_its_circuit(
        int players,
        bool showsCircuit,
        bool isExact,
        ExplainMethod? method
    )
    {
        var game = new BlackBox(Build(players, b => b.Sum(b.Rows(players, row => row + 1))), showsCircuit);
        var result = await Solver.SolveAsync(game, Definition.Request(PowerIndex.Shapley, ExplainMethod.Auto), default);
        Assert.Equal(isExact, result.Report.IsExact);
        Assert.Equal(method ?? result.Report.Method, result.Report.Method);
        Assert.Equal(method == ExplainMethod.Exact, game.Evaluated == 0);
        Assert.Equal(players, result.Players[^1].Value, 1e-9);
    }

    [Fact]
    public async Task A_black_box_is_enumerated_without_the_players_that_its_circuit_lacks()
    {
        var game = new BlackBox(Build(1000, b => b.Sum(b.Rows(3, row => row + 1))), showsCircuit: true);
        var result = await Solver.SolveAsync(
            game,
            Definition.Request(PowerIndex.Shapley, ExplainMethod.Enumerate),
            default
        );
        Assert.Equal((8, 0), (game.Evaluated, result.Players[999].Value));
    }

    [Theory]
    [InlineData(3)]
    [InlineData(100)]
    public async Task An_error_counts_only_if_some_coalition_meets_it(int players)
    {
        Circuit FailingAbove(int most) =>
            Build(players, b =>
                b.Sum([
                    .. b.Rows(players, _ => 2),
                    new(
                        b.Less(b.Constant(most), b.Sum(b.Rows(players, row => row == 0 ? -1 : 1))),
                        b.Constant(Datum.Of(double.NaN))
                    ),
                ])
            );
        Definition.AssertClose(Enumerable.Repeat(2.0, players), await ValuesAsync(FailingAbove(players - 1)), 1e-14);
        Assert.Equal(
            ShapleyError.Data,
            (await Assert.ThrowsAsync<ShapleyException>(() => SolveAsync(FailingAbove(players - 2)))).Error
        );
    }

    [Fact]
    public async Task Running_out_of_time_samples_under_auto_and_refuses_under_exact()
    {
        ValueTask<GameResult> Solve(ExplainMethod method) =>
            Solver.SolveAsync(
                new CircuitGame(WholeQuotient(22)),
                Definition.Request(PowerIndex.Shapley, method) with
                {
                    Deadline = Stopwatch.GetTimestamp(),
                },
                default
            );
        Assert.Contains("time limit", (await Solve(ExplainMethod.Auto)).Report.Reason);
        Assert.Contains(
            "time limit",
            (await Assert.ThrowsAsync<ShapleyException>(async () => await Solve(ExplainMethod.Exact))).Message
        );
    }

    [Fact]
    public async Task Progress_rises_and_cancelling_ends_the_work()
    {
        using var source = new CancellationTokenSource();
        var shares = new List<double>();
        var request = Definition.Request(PowerIndex.Shapley) with
        {
            OnProgress = share =>
            {
                shares.Add(share);
                if (shares.Count == 3)
                {
                    source.Cancel();
                }
            },
        };
        await Assert.ThrowsAnyAsync<OperationCanceledException>(async () =>
            await Solver.SolveAsync(new CircuitGame(WholeQuotient(20)), request, source.Token)
        );
        Assert.Equal(3, shares.Count);
        Assert.True(shares[0] > 0 && shares[0] < shares[1] && shares[1] < shares[2] && shares[2] < 1);
    }

    private static Circuit WholeQuotient(int players) => Build(players, b => WholeQuotient(b, players));

    private static int WholeQuotient(CircuitBuilder builder, int players) =>
        builder.Apply(
            NodeKind.DivideWhole,
            builder.Sum(builder.Rows(players, row => 1 + (row * 7919L % 100_003))),
            builder.Sum(builder.Rows(players, row => 1 + (row * 104_729L % 99_991)))
        );
}
