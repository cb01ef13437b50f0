using CompiledShapley.Circuits;
using CompiledShapley.Solving;

namespace CompiledShapley.Tests.Exact;

/// <summary>Builds a game of one table from a function that makes its value, and solves it.</summary>
internal static class Games
{
    public static Circuit Build(int players, Func<CircuitBuilder, int> value) => Build([players], value);

    public static Circuit Build(int[] tableSizes, Func<CircuitBuilder, int> value)
    {
        var builder = new CircuitBuilder();
        return builder.Build(value(builder), tableSizes);
    }

    public static int[] Each(int count, Func<int, int> node) => [.. Enumerable.Range(0, count).Select(node)];

    /// <summary>One row for each of the first players, with its amount.</summary>
    public static Term[] Rows(this CircuitBuilder builder, int count, Func<int, long> amount) =>
        [.. Enumerable.Range(0, count).Select(row => new Term(builder.Player(row), builder.Constant(amount(row))))];

    public static int Holds(this CircuitBuilder builder, int condition) => builder.When(condition, CircuitBuilder.One);

    public static Task<GameResult> SolveAsync(
        Circuit circuit,
        PowerIndex index = null,
        ExplainMethod method = ExplainMethod.Auto,
        int threads = 1
    ) =>
        Solver
            .SolveAsync(
                new CircuitGame(circuit),
                Definition.Request(index ?? PowerIndex.Shapley, method, threads),
                default
            )
            .AsTask();

    /// <summary>The values that <c>auto</c> finds, which must be exact.</summary>
    public static async Task<double[]> ValuesAsync(Circuit circuit, PowerIndex index = null)
    {
        var result = await SolveAsync(circuit, index);
        Assert.True(result.Report.IsExact, result.Report.Reason);
        return [.. result.Players.Select(player => player.Value)];
    }
}
