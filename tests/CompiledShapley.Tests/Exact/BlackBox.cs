using CompiledShapley.Circuits;

namespace CompiledShapley.Tests.Exact;

/// <summary>A circuit's game as the database evaluates it: in batches that complete later, with or without the circuit on show.</summary>
internal sealed class BlackBox(Circuit circuit, bool showsCircuit = false) : Game(circuit.TableSizes)
{
    private readonly CircuitGame game = new(circuit);

    public long Evaluated { get; private set; }

    internal override Circuit Structure => showsCircuit ? circuit : null;

    public override async ValueTask EvaluateAsync(
        CoalitionBatch coalitions,
        Memory<double> values,
        CancellationToken cancellationToken
    )
    {
        await Task.Yield();
        Evaluated += coalitions.Count;
        await game.EvaluateAsync(coalitions, values, cancellationToken);
    }
}
