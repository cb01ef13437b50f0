using CompiledShapley.Circuits;
using CompiledShapley.Data;
using CompiledShapley.Exact;
using CompiledShapley.Exact.ClosedForms;
using CompiledShapley.Exact.Decomposition;
using CompiledShapley.Exact.Integration;
using CompiledShapley.Solving;
using CompiledShapley.Tests.Circuits;

namespace CompiledShapley.Tests.Exact;

/// <summary>Each solver by itself against the definitions, on seeded random games.</summary>
public class RandomGameTests
{
    private static readonly int Rounds = int.TryParse(Environment.GetEnvironmentVariable("SHAPLEY_TEST_ROUNDS"), out var rounds) ? rounds : 150;
    private static readonly int[][] TableSizes = [[7], [3, 4], [1, 2, 4], [2, 0, 1, 1, 3], [2, 2]];

    public static TheoryData<string> Families => ["formula", "lineage", "comparison", "simple", "quotients", "one table", "extreme", "ratio"];

    [Theory]
    [MemberData(nameof(Families))]
    public async Task Auto_matches_the_definition(string family)
    {
        foreach (var (seed, circuit, definition, index) in Games(family, Definition.Indices))
        {
            var result = await Solver.SolveAsync(new CircuitGame(circuit), Definition.Request(index, ExplainMethod.Auto), default);
            definition.AssertMatches(index, result.Players.Select(player => player.Value), seed);
            Definition.AssertClose([definition.Value, definition.Baseline], [result.Value, result.Baseline], 1e-12 * (1 + Math.Abs(definition.Value) + Math.Abs(definition.Baseline)));
            Assert.True(result.Report.IsExact);
        }
    }

    [Theory]
    [MemberData(nameof(Families))]
    public void Splitting_into_pieces_matches_the_definition(string family)
    {
        foreach (var (seed, circuit, definition, index) in Games(family, Definition.Indices))
        {
            var values = CircuitSolver.SolveInPieces(circuit, Definition.Request(index), Definition.NewBudget(circuit)).Players;
            definition.AssertMatches(index, values, seed);

            var target = seed % circuit.PlayerCount;
            values[target] = CircuitSolver.SolveInPieces(circuit, Definition.Request(index) with { Target = target }, Definition.NewBudget(circuit)).Players[target];
            definition.AssertMatches(index, values, seed);
        }
    }

    [Theory]
    [MemberData(nameof(Families))]
    public void Decomposition_matches_the_definition(string family)
    {
        foreach (var (seed, circuit, definition, index) in Games(family, Definition.Semivalues))
        {
            var budget = Definition.NewBudget(circuit);
            definition.AssertMatches(index, NumberCompiler.Decompose(circuit, Semivalue.Of(index), budget).Run(budget, null), seed);
        }
    }

    [Theory]
    [MemberData(nameof(Families))]
    public void Tying_symmetric_players_changes_no_value(string family)
    {
        foreach (var (seed, circuit, definition, index) in Games(family, Definition.Semivalues))
        {
            var budget = Definition.NewBudget(circuit);
            var (polynomial, root) = NumberCompiler.Expectation(circuit, Semivalue.Of(index), budget);
            definition.AssertMatches(index, Quadrature.Of(polynomial, root, Semivalue.Of(index), fewestPointsToTie: 0).Run(budget, null), seed);
        }
    }

    [Fact]
    public void The_closed_forms_over_one_table_match_the_definition()
    {
        var solved = 0;
        foreach (var (seed, circuit, definition, index) in Games("one table", Definition.Semivalues, 4 * Rounds))
        {
            if (OneTable.TrySolve(circuit, Semivalue.Of(index), Definition.NewBudget(circuit)) is { } values)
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
        foreach (var (seed, circuit, definition, index) in Games("sum", Definition.Indices, 2 * Rounds))
        {
            var result = Assert.NotNull(Conjunctions.TrySolveSum(circuit, index));
            definition.AssertMatches(index, result.Players, seed);
            Assert.Equal((definition.Value, definition.Baseline), (result.Value, result.Baseline));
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
                    var result = await Solver.SolveAsync(game, Definition.Request(index, ExplainMethod.Enumerate, threads: 2), default);
                    definition.AssertMatches(index, result.Players.Select(player => player.Value), seed);
                    Assert.Equal(ExplainMethod.Enumerate, result.Report.Method);
                }
            }
        }
    }

    private static IEnumerable<(int Seed, Circuit Circuit, Definition Definition, PowerIndex Index)> Games(string family, PowerIndex[] indices, int? rounds = null)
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
                "one table" => OverOneTable(new Random(seed), sizes),
                _ => OverJoinedRows(new Random(seed), sizes, family),
            };
            yield return (seed, circuit, new Definition(circuit), indices[seed % indices.Length]);
        }
    }

    private static int Amount(CircuitBuilder builder, Random random) => builder.Constant(Datum.Of(new Numeric(random.Next(-20, 60), 1)));

    private static Circuit OverJoinedRows(Random random, int[] sizes, string family)
    {
        var builder = new CircuitBuilder();
        int Literal() => builder.Player(random.Next(sizes.Sum())) is var player && random.Next(family == "sum" ? 3 : 8) == 0 ? builder.Not(player) : player;
        Term[] rows = [.. Enumerable.Range(0, random.Next(1, 12)).Select(_ =>
            new Term(builder.And([.. Enumerable.Range(0, random.Next(family == "lineage" ? 2 : 0, 5)).Select(_ => Literal())]), Amount(builder, random)))];
        int Guard() => builder.Or(Literal(), Literal(), random.Next(2) == 0 ? CircuitBuilder.True : CircuitBuilder.False);
        return builder.Build(
            family switch
            {
                "sum" => builder.Sum(rows),
                "lineage" => builder.When(builder.Or([.. rows.Select(row => row.Condition)]), CircuitBuilder.One),
                "ratio" => builder.When(Guard(), builder.Apply(
                    NodeKind.Divide,
                    builder.Apply(NodeKind.Multiply, Amount(builder, random), builder.Sum([.. rows.Where(_ => random.Next(4) > 0)])),
                    builder.Sum([.. rows.Where(_ => random.Next(30) > 0).Select(row => row with { Number = builder.Constant(Datum.Of(new Numeric(random.Next(1, 4), random.Next(2) * random.Next(7)))) })]))),
                _ => builder.When(Guard(), random.Next(2) == 0 ? builder.Min(rows) : builder.Max(rows)),
            },
            sizes);
    }

    private static Circuit OverOneTable(Random random, int[] sizes)
    {
        var builder = new CircuitBuilder();
        var hubCount = random.Next(3);
        var hubs = builder.And([.. Enumerable.Range(0, hubCount).Select(builder.Player)]);
        int[] rows = [.. Enumerable.Range(hubCount, sizes.Sum() - hubCount - random.Next(2)).Select(player => builder.And(hubs, builder.Player(player)))];
        Term[] Column() => [.. rows.Append(CircuitBuilder.True).Concat(rows).Where((_, i) => random.Next(8) < (i < rows.Length ? 7 : 1)).Select(row => new Term(row, Amount(builder, random)))];
        var count = builder.Sum([.. rows.Select(row => new Term(row, CircuitBuilder.One))]);
        var average = builder.Apply(NodeKind.Divide, builder.Sum(Column()), count);
        var number = random.Next(9) switch
        {
            0 => builder.Min(Column()),
            1 => builder.Max(Column()),
            2 => average,
            3 => builder.Add(average, builder.Apply(NodeKind.Multiply, count, builder.Sum(Column()))),
            4 => builder.If(builder.Less(count, builder.Constant(2)), Amount(builder, random), builder.Apply(NodeKind.Multiply, builder.Constant(100), average)),
            5 => builder.When(builder.Less(builder.Constant(random.Next(4)), count), builder.Sum(Column())),
            6 => builder.When(builder.Equal(builder.Constant(random.Next(4)), count), CircuitBuilder.One),
            7 => builder.Apply(NodeKind.Modulo, count, builder.Constant(3)),
            _ => builder.Apply(NodeKind.Divide, count, builder.Sum(Column())),
        };
        var guard = builder.And(random.Next(2) == 0 ? builder.Or(rows) : CircuitBuilder.True, random.Next(2) == 0 ? builder.Player(random.Next(2) * (sizes.Sum() - 1)) : CircuitBuilder.True);
        return builder.Build(builder.When(guard, number), sizes);
    }
}
