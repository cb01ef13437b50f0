using CompiledShapley.Circuits;
using CompiledShapley.Exact.Enumerating;
using CompiledShapley.Exact.Splitting;

namespace CompiledShapley.Exact;

/// <summary>
/// Solves a circuit exactly: as it stands if one of <see cref="ExactSolvers"/> recognises it, and otherwise term by term or
/// by enumeration, whichever is cheaper.
/// </summary>
internal static class CircuitSolver
{
    // Cutting a circuit into pieces costs at least this much, for each node and once.
    private const int SplittingStepsPerNode = 100;
    private const int SplittingSteps = 10_000;

    /// <summary>The exact values, or null where they would take too long or the time is up.</summary>
    public static ExactResult? TrySolve(
        Circuit circuit,
        SolveRequest request,
        CancellationToken cancellationToken,
        double maxSteps = double.PositiveInfinity
    )
    {
        try
        {
            return Solve(new CircuitGame(circuit), request, cancellationToken, maxSteps);
        }
        catch (GaveUpException)
        {
            return null;
        }
    }

    /// <exception cref="GaveUpException">The values would take too long, or the time is up.</exception>
    public static ExactResult Solve(
        CircuitGame game,
        SolveRequest request,
        CancellationToken cancellationToken,
        double maxSteps = double.PositiveInfinity
    )
    {
        var circuit = game.Circuit;
        var budget = new Budget(request, circuit.Count, cancellationToken);
        budget.Beat(maxSteps);
        var problem = new ExactProblem(circuit, Simplest(request.Options.Index, circuit), budget, request.Threads);
        try
        {
            if (ExactSolvers.PlanWhole(problem) is not { } plan)
            {
                return SplitOrEnumerate(game, request, budget);
            }

            var values = plan.Run(request.OnProgress);
            var (value, baseline) = plan.Ends ?? Ends(circuit);
            return new(value, baseline, values, plan.Technique);
        }
        catch (GaveUpException cause) when (!cause.WasStopped)
        {
            // Which limit is met first depends on the order of the rows, so the cause is read off the circuit.
            throw new GaveUpException(Obstacles.Describe(circuit));
        }
    }

    /// <summary>Each player's value, if the game as it stands has a closed form. That is quick, so the time limit does not stop it.</summary>
    public static double[]? TryClosedForm(Circuit circuit, SolveRequest request, CancellationToken cancellationToken)
    {
        var budget = new Budget(request with { Deadline = long.MaxValue }, circuit.Count, cancellationToken);
        try
        {
            var plan = ExactSolvers.PlanWhole(
                new(circuit, Simplest(request.Options.Index, circuit), budget, Threads: 1)
            );
            return plan?.Technique is Techniques.ClosedForm or Techniques.None ? plan.Run(null) : null;
        }
        catch (GaveUpException)
        {
            return null;
        }
    }

    /// <summary>Solves a circuit without ever enumerating it as a whole.</summary>
    public static ExactResult SolveInPieces(Circuit circuit, SolveRequest request, Budget budget)
    {
        var pieces = new PieceSolver(budget, request);
        var values = Splitter.Split(circuit, Simplest(request.Options.Index, circuit), request.Target, pieces).Finish();
        var (value, baseline) = Ends(circuit);
        return new(value, baseline, values, pieces.Techniques, pieces.Evaluations, pieces.EvaluationTime);
    }

    private static ExactResult SplitOrEnumerate(CircuitGame game, SolveRequest request, Budget budget)
    {
        var circuit = game.Circuit;
        var perCoalition = Enumeration.StepsPerCoalition(circuit);
        var whole = Enumeration.Within(budget.WorkLimit / perCoalition, game, circuit.Players(), request.Options.Index);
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

    /// <summary>Where all players are of one table, Owen values are Shapley values.</summary>
    private static PowerIndex Simplest(PowerIndex index, Circuit circuit) =>
        index.Kind == IndexKind.Owen && circuit.TableSizes.Count(size => size > 0) <= 1 ? PowerIndex.Shapley : index;

    private static (double Value, double Baseline) Ends(Circuit circuit) =>
        (PlainEvaluator.Evaluate(circuit, _ => true), PlainEvaluator.Evaluate(circuit, _ => false));
}
