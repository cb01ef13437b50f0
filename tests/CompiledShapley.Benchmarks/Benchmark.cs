namespace CompiledShapley.Benchmarks;

/// <summary>One measurement. The program finds every subclass, so a new one needs no registration.</summary>
internal abstract class Benchmark
{
    /// <summary>What selects it on the command line.</summary>
    public abstract string Name { get; }

    /// <summary>What it measures, in one line.</summary>
    public abstract string Summary { get; }

    /// <summary>Measures, and prints the figures to standard output.</summary>
    public abstract Task RunAsync(BenchmarkSettings settings);
}
