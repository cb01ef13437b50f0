using System.Numerics;
using CompiledShapley.Circuits;
using CompiledShapley.Exact;

namespace CompiledShapley.Tests.Exact;

/// <summary>The indices straight from their definitions, over every coalition, for holding the solvers against.</summary>
internal sealed class Definition
{
    public static readonly PowerIndex[] Semivalues =
    [
        PowerIndex.Shapley,
        PowerIndex.Banzhaf,
        PowerIndex.Beta(4, 1),
        PowerIndex.Beta(0.3, 2.5),
    ];
    public static readonly PowerIndex[] Indices = [.. Semivalues, PowerIndex.Owen];

    private readonly int[] tableMasks;
    private readonly int playerCount;
    private readonly double[] worth;

    public Definition(Circuit circuit)
    {
        playerCount = circuit.PlayerCount;
        tableMasks =
        [
            .. circuit.TableSizes.Select((size, table) => ((1 << size) - 1) << circuit.TableSizes.Take(table).Sum()),
        ];
        worth =
        [
            .. Enumerable
                .Range(0, 1 << playerCount)
                .Select(coalition => PlainEvaluator.Evaluate(circuit, player => ((coalition >> player) & 1) == 1)),
        ];
    }

    public bool IsFinite => worth.All(double.IsFinite);

    public double Value => worth[^1];

    public double Baseline => worth[0];

    public static SolveRequest Request(PowerIndex index, ExplainMethod method = ExplainMethod.Exact, int threads = 1) =>
        new(
            new ExplainOptions
            {
                Index = index,
                Method = method,
                Samples = 20,
            },
            Seed: 1,
            threads
        );

    public static Budget NewBudget(Circuit circuit) => new(Request(PowerIndex.Shapley), circuit.Count, default);

    public static void AssertClose(
        IEnumerable<double> expected,
        IEnumerable<double> actual,
        double tolerance,
        string context = ""
    )
    {
        double[] wanted = [.. expected],
            got = [.. actual];
        Assert.Equal(wanted.Length, got.Length);
        for (var player = 0; player < wanted.Length; player++)
        {
            if (!(Math.Abs(wanted[player] - got[player]) <= tolerance))
            {
                Assert.Fail($"{context}: player {player} has {got[player]:R} for {wanted[player]:R}");
            }
        }
    }

    public void AssertMatches(PowerIndex index, IEnumerable<double> values, int seed) =>
        AssertClose(Values(index), values, 1e-12 * Math.Max(1, worth.Max(Math.Abs)), $"seed {seed}, {index}");

    public double[] Values(PowerIndex index) =>
        [
            .. Enumerable
                .Range(0, playerCount)
                .Select(player =>
                    Enumerable
                        .Range(0, worth.Length)
                        .Where(others => ((others >> player) & 1) == 0)
                        .Sum(others => Weight(index, player, others) * (worth[others | (1 << player)] - worth[others]))
                ),
        ];

    // B(s+β, n−1−s+α)/B(α, β) in rising factorials.
    private static double SizeWeight(int size, int players, double alpha = 1, double beta = 1) =>
        Rising(beta, size) * Rising(alpha, players - 1 - size) / Rising(alpha + beta, players - 1);

    private static double Rising(double from, int count) => count == 0 ? 1 : from * Rising(from + 1, count - 1);

    private static int Size(int coalition) => BitOperations.PopCount((uint)coalition);

    private double Weight(PowerIndex index, int player, int others)
    {
        if (index.Kind != IndexKind.Owen)
        {
            return index.Kind == IndexKind.Banzhaf
                ? Math.ScaleB(1, 1 - playerCount)
                : SizeWeight(Size(others), playerCount, index.Alpha, index.BetaWeight);
        }

        var own = tableMasks.Single(mask => ((mask >> player) & 1) == 1);
        var rest = Array.FindAll(tableMasks, mask => mask != own && mask != 0);
        return rest.Any(mask => (others & mask) != 0 && (others & mask) != mask)
            ? 0
            : SizeWeight(rest.Count(mask => (others & mask) != 0), rest.Length + 1)
                * SizeWeight(Size(others & own), Size(own));
    }
}
