using CompiledShapley.Circuits;

namespace CompiledShapley.Tests.Circuits;

/// <summary>Holds the vector kernels, at every width, against <see cref="PlainEvaluator"/>.</summary>
internal static class PlainTwin
{
    public static readonly int[] Widths = [128, 256, 512];

    public static void CheckValues(Circuit circuit, CoalitionBatch batch)
    {
        double[] expected =
        [
            .. Enumerable
                .Range(0, batch.Count)
                .Select(i => PlainEvaluator.Evaluate(circuit, player => batch.Contains(i, player))),
        ];
        foreach (var width in Widths)
        {
            var values = new double[batch.Count];
            new CircuitGame(circuit, width).Evaluate(batch, values);
            for (var i = 0; i < batch.Count; i++)
            {
                Check(expected[i], values[i], Math.Abs(expected[i]), width, i, -1);
            }
        }
    }

    /// <summary>Checks the marginal contributions of every <paramref name="step"/>th player.</summary>
    public static void CheckMarginals(Circuit circuit, CoalitionBatch batch, int step = 1)
    {
        var found = Widths.Select(width => Sweep(new MarginalSweep(circuit, width), batch)).ToArray();
        for (var i = 0; i < batch.Count; i++)
        {
            var drawn = PlainEvaluator.Evaluate(circuit, player => batch.Contains(i, player));
            for (var target = i % step; target < batch.PlayerCount; target += step)
            {
                var flipped = PlainEvaluator.Evaluate(circuit, player =>
                    batch.Contains(i, player) != (player == target)
                );
                var expected = batch.Contains(i, target) ? drawn - flipped : flipped - drawn;

                // Where the value is not finite, a player that cannot reach it may get 0.
                foreach (
                    var (width, marginals) in Widths
                        .Zip(found)
                        .Where(run => double.IsFinite(drawn) || !drawn.Equals(flipped) || run.Second[target, i] != 0)
                )
                {
                    Check(
                        expected,
                        marginals[target, i],
                        Math.Max(Math.Abs(drawn), Math.Abs(flipped)),
                        width,
                        i,
                        target
                    );
                }
            }
        }
    }

    /// <summary>By player and coalition.</summary>
    public static double[,] Sweep(MarginalSweep sweep, CoalitionBatch batch)
    {
        var table = new Table(new double[batch.PlayerCount, batch.Count]);
        sweep.Run(batch, table);
        return table.Marginals;
    }

    private static void Check(double expected, double actual, double magnitude, int width, int coalition, int player)
    {
        if (
            !expected.Equals(actual)
            && !(double.IsFinite(magnitude) && Math.Abs(expected - actual) <= 1e-10 * magnitude)
        )
        {
            Assert.Fail(
                $"Expected {expected:R} but found {actual:R} with {width} bits, for coalition {coalition} and player {player}."
            );
        }
    }

    private sealed class Table(double[,] marginals) : MarginalSink
    {
        public double[,] Marginals => marginals;

        public override void Add(int player, int first, ReadOnlySpan<double> found)
        {
            Assert.True(found.ContainsAnyExcept(0.0));
            for (var i = 0; i < found.Length; i++)
            {
                marginals[player, first + i] += found[i];
            }
        }
    }
}
