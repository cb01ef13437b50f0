using CompiledShapley.Circuits;
using CompiledShapley.Exact;
using CompiledShapley.Exact.ClosedForms;
using CompiledShapley.Exact.Decomposition;
using CompiledShapley.Exact.Integration;
using CompiledShapley.Solving;
using CompiledShapley.Tests.Circuits;
using static CompiledShapley.Tests.Exact.RandomAggregates;

namespace CompiledShapley.Tests.Exact;

/// <summary>Each solver by itself against the definitions, on seeded random games.</summary>
public class RandomGameTests
{
    internal static readonly int Rounds = int.TryParse(
        Environment.GetEnvironmentVariable("SHAPLEY_TEST_ROUNDS"),
        out var rounds
    )
        ? rounds
        : 150;
    private static readonly int[][] TableSizes =
    [
        [7],
        [3, 4],
        [1, 2, 4],
        [2, 0, 1, 1, 3],
        [2, 2],
    ];

    public static TheoryData<string> Families =>
        ["formula", "lineage", "comparison", "simple", "quotients", "one table", "three tables", "extreme", "ratio"];

    [Theory]
    [MemberData(nameof(Families))]
    public async Task Auto_matches_the_definition(string family)
    {
        foreach (var (seed, circuit, definition, index) in Cases(family, Definition.Indices))
        {
            var result = await Solver.SolveAsync(
                new CircuitGame(circuit),
                Definition.Request(index, ExplainMethod.Auto),
                default
            );
            definition.AssertMatches(index, result.Players.Select(player => player.Value), seed);
            Definition.AssertClose(
                [definition.Value, definition.Baseline],
                [result.Value, result.Baseline],
                1e-12 * (1 + Math.Abs(definition.Value) + Math.Abs(definition.Baseline))
            );
            Assert.True(result.Report.IsExact);
        }
    }

    [Theory]
    [MemberData(nameof(Families))]
    public void Splitting_into_pieces_matches_the_definition(string family)
    {
        foreach (var (seed, circuit, definition, index) in Cases(family, Definition.Indices))
        {
            var values = CircuitSolver
                .SolveInPieces(circuit, Definition.Request(index), Definition.NewBudget(circuit))
                .Players;
            definition.AssertMatches(index, values, seed);

            var target = seed % circuit.PlayerCount;
            values[target] = CircuitSolver
                .SolveInPieces(
                    circuit,
                    Definition.Request(index) with
                    {
                        Target = target,
                    },
                    Definition.NewBudget(circuit)
                )
                .Players[target];
            definition.AssertMatches(index, values, seed);
        }
    }

    [Theory]
    [MemberData(nameof(Families))]
    public void Decomposition_matches_the_definition(string family)
    {
        foreach (var (seed, circuit, definition, index) in Cases(family, Definition.Semivalues))
        {
            var budget = Definition.NewBudget(circuit);
            definition.AssertMatches(
                index,
                NumberCompiler.Decompose(circuit, Semivalue.Of(index), budget).Run(budget, null),
                seed
            );
        }
    }

    [Theory]
    [MemberData(nameof(Families))]
    public void Tying_symmetric_players_changes_no_value(string family)
    {
        foreach (var (seed, circuit, definition, index) in Cases(family, Definition.Semivalues))
        {
            var budget = Definition.NewBudget(circuit);
            var (polynomial, root) = NumberCompiler.Expectation(circuit, Semivalue.Of(index), budget);
            definition.AssertMatches(
                index,
                Quadrature.Of(polynomial, root, Semivalue.Of(index), fewestPointsToTie: 0).Run(budget, null),
                seed
            );
        }
    }

    [Fact]
    public void The_closed_forms_over_one_table_match_the_definition()
    {
        var solved = 0;
        foreach (var (seed, circuit, definition, index) in Cases("one table", Definition.Semivalues, 4 * Rounds))
        {
            if (OneTable.TryPlan(new(circuit, index, Definition.NewBudget(circuit), 1))?.Run(null) is { } values)
            {
                definition.AssertMatches(index, values, seed);
                solved++;
            }
        }

        Assert.InRange(solved, 2 * Rounds, 4 * Rounds);
    }

    [Fact]
    public void The_closed_form_of_a_sum_matches_the_definition()
    {
        foreach (var (seed, circuit, definition, index) in Cases("sum", Definition.Indices, 2 * Rounds))
        {
            var plan = Conjunctions.TryPlan(new(circuit, index, Definition.NewBudget(circuit), 1));
            definition.AssertMatches(index, plan.Run(null), seed);
            Assert.Equal((definition.Value, definition.Baseline), plan.Ends);
        }
    }

    [Theory]
    [InlineData(7)]
    [InlineData(2, 1, 3, 1)]
    [InlineData(13, 1)]
    public async Task Enumeration_matches_the_definition(params int[] tableSizes)
    {
        for (var seed = 0; seed < (tableSizes.Sum() > 10 ? 2 : 30); seed++)
        {
            var circuit = RandomCircuits.Any(seed, tableSizes, NumberMix.Simple, depth: 1, rows: 12);
            var definition = new Definition(circuit);
            foreach (var index in Definition.Indices.Where((_, i) => i % 2 == seed % 2))
            {
                foreach (var game in new Game[] { new CircuitGame(circuit), new BlackBox(circuit) })
                {
                    var result = await Solver.SolveAsync(
                        game,
                        Definition.Request(index, ExplainMethod.Enumerate, threads: 2),
                        default
                    );
                    definition.AssertMatches(index, result.Players.Select(player => player.Value), seed);
                    Assert.Equal(ExplainMethod.Enumerate, result.Report.Method);
                }
            }
        }
    }

    [Theory]
    [InlineData(NumberMix.Wide)]
    [InlineData(NumberMix.Extreme)]
    internal void Floats_and_errors_come_out_of_the_pieces_as_out_of_the_whole(NumberMix mix)
    {
        // These seeds stay fixed. About one game in a thousand rounds or compares a sum of floats at a tie, which SQL leaves to the order of addition.
        for (var seed = 0; seed < 250; seed++)
        {
            var circuit = RandomCircuits.Any(seed, [3, 3], mix, depth: 2);
            var (definition, request, budget) = (
                new Definition(circuit),
                Definition.Request(PowerIndex.Shapley),
                Definition.NewBudget(circuit)
            );
            GameResult Solve() => CircuitSolver.SolveInPieces(circuit, request, budget).ToGameResult(request, default);
            if (definition.IsFinite)
            {
                definition.AssertMatches(PowerIndex.Shapley, Solve().Players.Select(player => player.Value), seed);
                definition.AssertMatches(
                    PowerIndex.Shapley,
                    NumberCompiler.Decompose(circuit, Semivalue.Shapley, budget).Run(budget, null),
                    seed
                );
            }
            else
            {
                Assert.Equal(ShapleyError.Data, Assert.Throws<ShapleyException>(Solve).Error);
            }
        }
    }

    [Fact]
    public async Task The_solvers_together_match_enumeration_on_larger_games()
    {
        var decomposed = 0;
        for (var seed = 0; seed < Rounds / 5; seed++)
        {
            int[] sizes = [3, 4, 9];
            var circuit = (seed % 4) switch
            {
                0 => RandomCircuits.Any(seed, sizes, NumberMix.Quotients, depth: 1, rows: 14),
                1 => RandomCircuits.Boolean(seed, sizes, depth: 5),
                _ => OverThreeTables(new Random(seed), sizes),
            };
            var index = Definition.Indices[seed % Definition.Indices.Length];
            var expected = await Games.SolveAsync(circuit, index, ExplainMethod.Enumerate);
            var (budget, scale) = (
                Definition.NewBudget(circuit),
                1 + expected.Players.Max(player => Math.Abs(player.Value))
            );
            var result = CircuitSolver.SolveInPieces(circuit, Definition.Request(index), budget);
            Definition.AssertClose(
                expected.Players.Select(player => player.Value),
                result.Players,
                1e-12 * scale,
                $"seed {seed}"
            );
            decomposed += result.Techniques.HasFlag(Techniques.Decomposition) ? 1 : 0;
        }

        Assert.InRange(decomposed, Rounds / 50, Rounds);
    }

    internal static IEnumerable<(int Seed, Circuit Circuit, Definition Definition, PowerIndex Index)> Cases(
        string family,
        PowerIndex[] indices,
        int? rounds = null
    )
    {
        for (var seed = 0; seed < (rounds ?? Rounds); seed++)
        {
            var sizes = TableSizes[seed / indices.Length % TableSizes.Length];
            var circuit = family switch
            {
                "formula" => RandomCircuits.Boolean(seed, sizes, depth: 4),
                "comparison" => RandomCircuits.Comparison(seed, sizes, NumberMix.Simple, depth: seed % 2),
                "simple" => RandomCircuits.Any(seed, sizes, NumberMix.Simple, depth: 2),
                "quotients" => RandomCircuits.Any(seed, sizes, NumberMix.Quotients, depth: 2),
                "three tables" => OverThreeTables(new Random(seed), [2, 2, 4]),
                "one table" => OverOneTable(new Random(seed), sizes),
                _ => OverJoinedRows(new Random(seed), sizes, family),
            };
            yield return (seed, circuit, new Definition(circuit), indices[seed % indices.Length]);
        }
    }
}
