using System.Runtime.Intrinsics;

namespace CompiledShapley.Circuits;

/// <summary>The memory evaluator: a game that evaluates its circuit.</summary>
internal sealed class CircuitGame(Circuit circuit) : Game(circuit.TableSizes)
{
    /// <summary>The widest vectors that this processor runs.</summary>
    public static int VectorBits => Vector512.IsHardwareAccelerated ? 512 : Vector256.IsHardwareAccelerated ? 256 : 128;

    public Circuit Circuit => circuit;

    /// <summary>In rough operations: one for each node and each operand.</summary>
    public long CostPerCoalition => Enumerable.Range(0, circuit.Count).Sum(node => 1L + circuit.Operands(node).Length);

    public override bool IsThreadSafe => true;

    internal override Circuit Structure => circuit;

    /// <summary>Takes a batch of any capacity.</summary>
    public void Evaluate(CoalitionBatch coalitions, Span<double> values)
    {
        for (var i = 0; i < coalitions.Count; i++)
        {
            values[i] = PlainEvaluator.Evaluate(circuit, player => coalitions.Contains(i, player));
        }
    }

    public override ValueTask EvaluateAsync(CoalitionBatch coalitions, Memory<double> values, CancellationToken cancellationToken)
    {
        Evaluate(coalitions, values.Span);
        return default;
    }
}
