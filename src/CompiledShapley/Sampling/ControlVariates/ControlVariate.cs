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
    /// <summary>The closest neighbour that the exact solvers can solve, if any.</summary>
    public static ControlVariate? TryFind(Circuit circuit, SolveRequest request, CancellationToken cancellationToken)
    {
        var neighbours = new NeighbourGames(circuit);
        foreach (var neighbour in neighbours.ClosestFirst())
        {
            var solved = CircuitSolver.TrySolve(
                neighbours.CircuitOf(neighbour),
                request with
                {
                    OnProgress = null,
                },
                cancellationToken
            );
            if (solved is { Players: var values } && values.All(double.IsFinite))
            {
                return new(neighbours.Residual(neighbour), values);
            }
        }

        return null;
    }
}
