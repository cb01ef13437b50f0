using CompiledShapley.Circuits;
using CompiledShapley.Exact;

namespace CompiledShapley.Sampling.ControlVariates;

/// <summary>
/// A game w that is close to the game v and has exact values. Every index is linear in the game, so v's values are w's plus
/// those of v − w, which varies less and so takes fewer samples. Any w that is fixed beforehand leaves the estimate unbiased.
/// </summary>
/// <param name="Residual">The game v − w.</param>
/// <param name="Values">The exact values of w.</param>
internal sealed record ControlVariate(Circuit Residual, double[] Values)
{
    /// <summary>The neighbours that the exact solvers can solve. One that keeps the comparisons is closer than any that does not.</summary>
    public static IEnumerable<ControlVariate> Find(
        Circuit circuit,
        SolveRequest request,
        CancellationToken cancellationToken
    )
    {
        var neighbours = new NeighbourGames(circuit);
        var quietly = request with { OnProgress = null };
        ControlVariate? TrySolve(int neighbour) =>
            CircuitSolver.TrySolve(neighbours.CircuitOf(neighbour), quietly, cancellationToken)
                is { Players: var values }
            && values.All(double.IsFinite)
                ? new(neighbours.Residual(neighbour), values)
                : null;

        return neighbours.WithLinearFunctions() is { } linear && TrySolve(linear) is { } closest
            ? [closest]
            : neighbours.WithFrozenComparisons().Select(TrySolve).OfType<ControlVariate>();
    }
}
