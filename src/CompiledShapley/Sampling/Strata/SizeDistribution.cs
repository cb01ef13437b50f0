namespace CompiledShapley.Sampling.Strata;

/// <summary>
/// How many of some players a coalition holds under an index, given that certain others are present and absent. Each player
/// is present with probability x, where x is ½ for Banzhaf and otherwise follows Beta(β, α); Shapley is Beta(1, 1).
/// </summary>
internal sealed class SizeDistribution
{
    private readonly double[] probabilities;
    private readonly double[] below;

    public SizeDistribution(PowerIndex index, int players, int present = 0, int absent = 0)
    {
        var isBanzhaf = index.Kind == IndexKind.Banzhaf;
        var (alpha, beta) = (index.Alpha, index.BetaWeight);
        for (var i = 0; i < present + absent; i++)
        {
            Condition *= isBanzhaf ? 0.5 : (i < present ? beta : alpha) / (alpha + beta);
            (alpha, beta) = i < present ? (alpha, beta + 1) : (alpha + 1, beta);
        }

        // In log space, by P(k+1)/P(k) = (m−k)/(k+1) · (β+k)/(α+m−k−1).
        probabilities = new double[players + 1];
        for (var k = 0; k < players; k++)
        {
            var odds = isBanzhaf ? 0 : Math.Log(beta + k) - Math.Log(alpha + (players - k - 1));
            probabilities[k + 1] = probabilities[k] + (Math.Log((players - k) / (k + 1.0)) + odds);
        }

        below = new double[players + 2];
        var peak = probabilities.Max();
        for (var k = 0; k <= players; k++)
        {
            probabilities[k] = Math.Exp(probabilities[k] - peak);
            below[k + 1] = below[k] + probabilities[k];
        }

        var total = below[^1];
        for (var k = 0; k <= players; k++)
        {
            probabilities[k] /= total;
            below[k + 1] /= total;
        }
    }

    /// <summary>The probability that the given players are present and absent.</summary>
    public double Condition { get; } = 1;

    public int Largest => probabilities.Length - 1;

    /// <summary>For each size and one more, the probability of a smaller one: from 0 to 1.</summary>
    public ReadOnlySpan<double> Below => below;

    public double Probability(int size) => probabilities[size];
}
