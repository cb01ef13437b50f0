namespace CompiledShapley.Sampling.Statistics;

/// <summary>How many standard errors a two-sided interval reaches to either side, at one confidence level.</summary>
internal sealed class StudentT(double confidence)
{
    private readonly double z = NormalQuantile(confidence);

    /// <summary>Fisher's expansion about the normal quantile (Abramowitz and Stegun 26.7.5); at 95 %, within 1 % from 2 degrees on.</summary>
    public double Quantile(double degreesOfFreedom)
    {
        var (q, n) = (z * z, degreesOfFreedom);
        var g1 = (q + 1) / 4;
        var g2 = ((((5 * q) + 16) * q) + 3) / 96;
        var g3 = ((((((3 * q) + 19) * q) + 17) * q) - 15) / 384;
        var g4 = ((((((((79 * q) + 776) * q) + 1482) * q) - 1920) * q) - 945) / 92160;
        return z * (1 + ((g1 + ((g2 + ((g3 + (g4 / n)) / n)) / n)) / n));
    }

    /// <summary>Solves P(|Z| &lt; z) = confidence by Newton's method, which from 0 rises steadily to the root.</summary>
    private static double NormalQuantile(double confidence)
    {
        var (z, step) = (0.0, 1.0);
        for (var i = 0; i < 100 && step > 1e-10; i++)
        {
            // P(|Z| < z) = 2 φ(z) (z + z³/3 + z⁵/15 + …)
            var series = 0.0;
            for (var (term, k) = (z, 3); term > 1e-17 * series; k += 2)
            {
                series += term;
                term *= z * z / k;
            }

            step = (confidence / (Math.Sqrt(2 / Math.PI) * Math.Exp(-z * z / 2))) - series;
            z += step;
        }

        return z;
    }
}
