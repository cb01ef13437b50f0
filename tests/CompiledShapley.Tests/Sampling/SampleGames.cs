using CompiledShapley.Circuits;
using CompiledShapley.Sampling;

namespace CompiledShapley.Tests.Sampling;

/// <summary>A circuit behind another evaluator, like the database's. It may keep the circuit to itself.</summary>
internal sealed class WrappedGame(CircuitGame inner, bool showsCircuit) : Game(inner.TableSizes)
{
    internal override Circuit Structure => showsCircuit ? inner.Circuit : null;

    public override ValueTask EvaluateAsync(
        CoalitionBatch coalitions,
        Memory<double> values,
        CancellationToken cancellationToken
    ) => inner.EvaluateAsync(coalitions, values, cancellationToken);
}

/// <summary>One term of a sum: a weight that counts when some players are present and others absent.</summary>
internal sealed record Row(long Weight, int[] Present, params int[] Absent);

/// <summary>Games whose values are known at any size, and ways to run the samplers on them.</summary>
internal static class SampleGames
{
    public static CircuitGame Sum(int[] tableSizes, IEnumerable<Row> rows)
    {
        var builder = new CircuitBuilder();
        Term[] terms =
        [
            .. rows.Select(row => new Term(
                builder.And([
                    .. row.Present.Select(builder.Player),
                    .. row.Absent.Select(player => builder.Not(builder.Player(player))),
                ]),
                builder.Constant(row.Weight)
            )),
        ];
        return new(builder.Build(builder.Sum(terms), tableSizes));
    }

    /// <summary>The Shapley value in a sum: of k present and m absent players, one of the first gets (k−1)! m! / (k+m)!.</summary>
    public static double[] ShapleyValues(int players, IEnumerable<Row> rows)
    {
        static double Factorial(int n) => n < 2 ? 1 : n * Factorial(n - 1);
        var values = new double[players];
        foreach (var (weight, present, absent) in rows)
        {
            var share = weight / Factorial(present.Length + absent.Length);
            Array.ForEach(present, player =>
                values[player] += share * Factorial(present.Length - 1) * Factorial(absent.Length)
            );
            Array.ForEach(absent, player =>
                values[player] -= share * Factorial(present.Length) * Factorial(absent.Length - 1)
            );
        }

        return values;
    }

    /// <summary>Player 0 is a customer, the next are its orders, and the rest their lines.</summary>
    public static Row[] Join(int orders, int lines) =>
        [
            .. Enumerable
                .Range(0, lines)
                .Select(line => new Row(10 + (line * 37 % 101), [0, 1 + (line % orders), 1 + orders + line])),
        ];

    /// <summary>As <see cref="Join"/>, but a line does not count beside the next one.</summary>
    public static Row[] Negation(int orders, int lines) =>
        [.. Join(orders, lines).Select((row, line) => row with { Absent = [1 + orders + ((line + 1) % lines)] })];

    /// <summary>As <see cref="Join"/>, with a large row that player 0 completes in one order of 2,772.</summary>
    public static Row[] Rare(int orders, int lines) =>
        [
            .. Join(orders, lines),
            new(1_000_000, [0, .. Enumerable.Range(1 + orders, 5)], [.. Enumerable.Range(6 + orders, 5)]),
        ];

    /// <summary>The average of one column, with its Shapley values (xᵢ·Hₙ − (Hₙ − 1)·mean of the others)/n.</summary>
    public static (CircuitGame Game, double[] Values) Average(int rows)
    {
        var builder = new CircuitBuilder();
        long[] numbers = [.. Enumerable.Range(0, rows).Select(row => 1 + ((long)row * row % 4999))];
        var sum = builder.Sum([
            .. numbers.Select((number, row) => new Term(builder.Player(row), builder.Constant(number))),
        ]);
        var count = builder.Sum([.. numbers.Select((_, row) => new Term(builder.Player(row), CircuitBuilder.One))]);
        var (harmonic, total) = (Enumerable.Range(1, rows).Sum(k => 1.0 / k), numbers.Sum());
        return (
            new(builder.Build(builder.Apply(NodeKind.Divide, sum, count), [rows])),
            [.. numbers.Select(x => ((x * harmonic) - ((harmonic - 1) * (total - x) / (rows - 1))) / rows)]
        );
    }

    public static async Task<GameResult> SampleAsync(
        Game game,
        ExplainOptions options,
        long seed = 1,
        int? target = null,
        int threads = 1
    ) => await Sampler.RunAsync(game, new(options, seed, threads) { Target = target }, CancellationToken.None);

    /// <summary>One run for each of the seeds from 1 on.</summary>
    public static async Task<GameResult[]> RepeatAsync(int runs, Game game, ExplainOptions options, int? target = null)
    {
        var results = new GameResult[runs];
        for (var run = 0; run < runs; run++)
        {
            results[run] = await SampleAsync(game, options, run + 1, target);
        }

        return results;
    }
}
