using CompiledShapley.Circuits;
using CompiledShapley.Sampling;

namespace CompiledShapley.Tests.Sampling;

/// <summary>A game that the samplers can only ask.</summary>
internal sealed class FunctionGame(int[] tableSizes, Func<Func<int, bool>, double> value, bool isThreadSafe = false) : Game(tableSizes)
{
    private int running;
    private long evaluations;

    public long Evaluations => evaluations;

    public override bool IsThreadSafe => isThreadSafe;

    public override async ValueTask EvaluateAsync(CoalitionBatch coalitions, Memory<double> values, CancellationToken cancellationToken)
    {
        Assert.True(Interlocked.Increment(ref running) == 1 || isThreadSafe, "The game was called on two threads at once.");
        Assert.Equal(coalitions.Count, values.Length);
        await Task.Yield();
        for (var i = 0; i < coalitions.Count; i++)
        {
            values.Span[i] = value(player => coalitions.Contains(i, player));
        }

        Interlocked.Add(ref evaluations, coalitions.Count);
        Interlocked.Decrement(ref running);
    }
}

/// <summary>A circuit behind another evaluator, like the database's. It may keep the circuit to itself.</summary>
internal sealed class WrappedGame(CircuitGame inner, bool showsCircuit) : Game(inner.TableSizes)
{
    internal override Circuit Structure => showsCircuit ? inner.Circuit : null;

    public override ValueTask EvaluateAsync(CoalitionBatch coalitions, Memory<double> values, CancellationToken cancellationToken) =>
        inner.EvaluateAsync(coalitions, values, cancellationToken);
}

/// <summary>One term of a sum: a weight that counts when some players are present and others absent.</summary>
internal sealed record Row(long Weight, int[] Present, params int[] Absent);

/// <summary>Games whose values are known at any size, and ways to run the samplers on them.</summary>
internal static class SampleGames
{
    public static CircuitGame Sum(int[] tableSizes, IEnumerable<Row> rows)
    {
        var builder = new CircuitBuilder();
        Term[] terms = [.. rows.Select(row => new Term(
            builder.And([.. row.Present.Select(builder.Player), .. row.Absent.Select(player => builder.Not(builder.Player(player)))]),
            builder.Constant(row.Weight)))];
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
            Array.ForEach(present, player => values[player] += share * Factorial(present.Length - 1) * Factorial(absent.Length));
            Array.ForEach(absent, player => values[player] -= share * Factorial(present.Length) * Factorial(absent.Length - 1));
        }

        return values;
    }

    /// <summary>Player 0 is a customer, the next are its orders, and the rest their lines.</summary>
    public static Row[] Join(int orders, int lines) =>
        [.. Enumerable.Range(0, lines).Select(line => new Row(10 + (line * 37 % 101), [0, 1 + (line % orders), 1 + orders + line]))];

    /// <summary>As <see cref="Join"/>, but a line does not count beside the next one.</summary>
    public static Row[] Negation(int orders, int lines) =>
        [.. Join(orders, lines).Select((row, line) => row with { Absent = [1 + orders + ((line + 1) % lines)] })];

    /// <summary>As <see cref="Join"/>, with a large row that player 0 completes in one order of 2,772.</summary>
    public static Row[] Rare(int orders, int lines) =>
        [.. Join(orders, lines), new(1_000_000, [0, .. Enumerable.Range(1 + orders, 5)], [.. Enumerable.Range(6 + orders, 5)])];

    public static async Task<GameResult> SampleAsync(Game game, ExplainOptions options, long seed = 1, int? target = null, int threads = 1) =>
        await Sampler.RunAsync(game, new(options, seed, threads) { Target = target }, CancellationToken.None);

    public static async Task<double[]> EnumerateAsync(Game game, PowerIndex index) =>
        [.. (await Shapley.ExplainAsync(game, new() { Method = ExplainMethod.Enumerate, Index = index, Threads = 1 })).Players.Select(estimate => estimate.Value)];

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

    /// <summary>Asserts that the runs' mean is within some of its standard errors of the truth.</summary>
    public static void AssertUnbiased(GameResult[] runs, int player, double truth, double errors = 4)
    {
        var mean = runs.Average(run => run.Players[player].Value);
        var error = Math.Sqrt(runs.Sum(run => Math.Pow(run.Players[player].Value - mean, 2)) / (runs.Length - 1) / runs.Length);
        Assert.True(Math.Abs(mean - truth) <= (errors * error) + (1e-9 * (1 + Math.Abs(truth))), $"Player {player}: mean {mean} ± {error}, truth {truth}.");
    }

    public static PowerIndex IndexNamed(string name) =>
        new[] { PowerIndex.Shapley, PowerIndex.Banzhaf, PowerIndex.Owen, PowerIndex.Beta(4, 1), PowerIndex.Beta(0.5, 2) }.Single(index => index.ToString() == name);
}
