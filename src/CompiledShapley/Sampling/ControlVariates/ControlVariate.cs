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
    /// <param name="circuit">The game.</param>
    /// <param name="request">What is asked.</param>
    /// <param name="maxSteps">The most that solving one neighbour may cost.</param>
    /// <param name="cancellationToken">Cancels the work.</param>
    public static IEnumerable<ControlVariate> Find(
        Circuit circuit,
        SolveRequest request,
        double maxSteps,
        CancellationToken cancellationToken
    )
    {
        var neighbours = new NeighbourGames(circuit);
        var quietly = request with { OnProgress = null };
        ControlVariate? TrySolve(int neighbour) =>
            CircuitSolver.TrySolve(neighbours.CircuitOf(neighbour), quietly, cancellationToken, maxSteps)
                is { Players: var values }
            && values.All(double.IsFinite)
                ? new(neighbours.Residual(neighbour), values)
                : null;

        return neighbours.WithLinearFunctions() is { } linear && TrySolve(linear) is { } closest
            ? [closest]
            : neighbours.WithFrozenComparisons().Select(TrySolve).OfType<ControlVariate>();
    }
}
