using BenchmarkDotNet.Attributes;
using CompiledShapley.Circuits;
using CompiledShapley.Tests.Circuits;

namespace CompiledShapley.Benchmarks.Circuits;

/// <summary>The time for one coalition of a small game, at each vector width and in the plain evaluator.</summary>
public class EvaluatorKernels
{
    private const int Coalitions = 1024;
    private readonly double[] values = new double[Coalitions];
    private CoalitionBatch batch;
    private CircuitGame narrow;
    private CircuitGame medium;
    private CircuitGame wide;

    /// <summary>Each has 20 rows. The joined sum has 27 players.</summary>
    [Params(GameShape.JoinedSum, GameShape.RatioOfSums, GameShape.BelowGroupAverage)]
    public GameShape Shape { get; set; }

    [GlobalSetup]
    public void Setup()
    {
        var circuit = ShapedCircuits.Build(Shape, 20);
        (narrow, medium, wide) = (new(circuit, 128), new(circuit, 256), new(circuit, 512));
        batch = EvenCoalitions.Draw(circuit.PlayerCount, Coalitions);
    }

    [Benchmark(Baseline = true, OperationsPerInvoke = Coalitions)]
    public void Plain()
    {
        for (var i = 0; i < Coalitions; i++)
        {
            values[i] = PlainEvaluator.Evaluate(wide.Circuit, player => batch.Contains(i, player));
        }
    }

    [Benchmark(OperationsPerInvoke = Coalitions)]
    public void Vector128() => narrow.Evaluate(batch, values);

    [Benchmark(OperationsPerInvoke = Coalitions)]
    public void Vector256() => medium.Evaluate(batch, values);

    [Benchmark(OperationsPerInvoke = Coalitions)]
    public void Vector512() => wide.Evaluate(batch, values);
}
