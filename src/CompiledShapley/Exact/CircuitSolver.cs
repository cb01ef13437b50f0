using CompiledShapley.Circuits;
using CompiledShapley.Exact.ClosedForms;
using CompiledShapley.Exact.Enumerating;
using CompiledShapley.Exact.Splitting;
using CompiledShapley.Solving;

namespace CompiledShapley.Exact;

/// <summary>Solves a circuit exactly: in closed form if it has one, and otherwise piece by piece or by enumeration, whichever is cheaper.</summary>
internal static class CircuitSolver
{
    // Cutting a circuit into pieces costs at least this much, for each node and once.
    private const int SplittingStepsPerNode = 100;
    private const int SplittingSteps = 10_000;

    /// <exception cref="GaveUpException">The budget does not allow it.</exception>
    public static ExactResult Solve(CircuitGame game, SolveRequest request, CancellationToken cancellationToken)
    {
        var (circuit, index) = (game.Circuit, request.Options.Index);
        if (Conjunctions.TrySolveSum(circuit, index) is { } sum)
        {
            return sum;
        }

        var budget = new Budget(request, circuit.Count, cancellationToken);
        if (index.Kind != IndexKind.Owen && OneTable.TrySolve(circuit, Semivalue.Of(index), budget) is { } shares)
        {
            return Result(circuit, shares, Techniques.ClosedForm);
        }

        var perCoalition = Enumeration.StepsPerCoalition(circuit);
        var whole = Enumeration.Within(budget.WorkLimit / perCoalition, game, circuit.Players(), index);
        var steps = whole is null ? double.PositiveInfinity : whole.Coalitions * perCoalition;
        if (steps > SplittingSteps + ((double)SplittingStepsPerNode * circuit.Count))
        {
            budget.Beat(steps);
            try
            {
                return SolveInPieces(circuit, request, budget);
            }
            catch (GaveUpException cause) when (whole is not null && !cause.WasStopped)
            {
                // Enumerating the whole is known to fit.
            }
        }

        return whole!.Result(whole.Run(budget, request.Threads, request.OnProgress));
    }

    /// <summary>Solves a circuit without ever enumerating it as a whole.</summary>
    public static ExactResult SolveInPieces(Circuit circuit, SolveRequest request, Budget budget)
    {
        var pieces = new PieceSolver(budget, request);
        var values = Splitter.Split(circuit, request.Options.Index, request.Target, pieces).Finish();
        return Result(circuit, values, pieces.Techniques) with
        {
            Evaluations = pieces.Evaluations,
            EvaluationTime = pieces.EvaluationTime,
        };
    }

    private static ExactResult Result(Circuit circuit, double[] values, Techniques techniques) =>
        new(
            PlainEvaluator.Evaluate(circuit, _ => true),
            PlainEvaluator.Evaluate(circuit, _ => false),
            values,
            techniques
        );
}
