namespace CompiledShapley.Exact;

/// <summary>A sum that carries its own rounding error along (Knuth's two-sum), so that a million terms lose no digits.</summary>
internal struct CompensatedSum
{
    // Terms that cancel to within their own last bit leave nothing but noise.
    private const double Noise = 2e-16;

    private double sum;
    private double error;
    private double magnitude;

    public readonly double Value => sum + error is var total && Math.Abs(total) <= Noise * magnitude ? 0 : total;

    public static double[] Values(ReadOnlySpan<CompensatedSum> sums)
    {
        var values = new double[sums.Length];
        for (var i = 0; i < values.Length; i++)
        {
            values[i] = sums[i].Value;
        }

        return values;
    }

    public void Add(double term)
    {
        var next = sum + term;
        var taken = next - sum;
        error += (sum - (next - taken)) + (term - taken);
        sum = next;
        magnitude += Math.Abs(term);
    }
}
