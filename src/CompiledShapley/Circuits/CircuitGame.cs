namespace CompiledShapley.Circuits;

/// <summary>The memory evaluator: a game that evaluates its circuit.</summary>
internal sealed class CircuitGame(Circuit circuit) : Game(circuit.TableSizes)
{
    public Circuit Circuit => circuit;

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
