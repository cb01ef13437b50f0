using CompiledShapley.Exact.Enumerating;

namespace CompiledShapley.Exact.Quotients;

/// <summary>
/// Solves a sum divided by a sum of positive amounts, and sums of such quotients: an average over a join, a weighted average, a
/// share of a total, a sum for each DISTINCT value, an average of inner groups. The rows must fall into independent groups
/// that are hierarchies or small.
/// </summary>
internal static class QuotientSolver
{
    // No integral takes fewer.
    private const int FewestSteps = 100_000;

    public static ExactPlan? TryPlan(ExactProblem problem)
    {
        var (circuit, budget) = (problem.Circuit, problem.Budget);
        var toBeat = Enumeration.Steps(circuit);
        var integrals =
            toBeat > FewestSteps ? budget.Attempt(circuit.Count, toBeat, () => TryPlanIntegrals(problem)) : null;
        var steps = integrals?.Sum(integral => integral.Steps) ?? double.PositiveInfinity;
        if (integrals is null || steps >= toBeat)
        {
            return null;
        }

        // Sampling so many rows would cost more, and give less.
        if (integrals.TrueForAll(integral => integral.IsLinear))
        {
            budget.Grant(steps);
        }

        return new(Techniques.Integration, steps, progress => Run(integrals, steps, problem, progress));
    }

    /// <summary>The integrals that add up to the game, whatever they cost; null for a game of another kind.</summary>
    public static List<LaplaceIntegral>? TryPlanIntegrals(ExactProblem problem)
    {
        if (QuotientReader.TryRead(problem.Circuit, problem.Budget) is not var (quotients, hasDivision))
        {
            return null;
        }

        var integrals = new List<LaplaceIntegral>();
        foreach (var quotient in quotients)
        {
            problem.Budget.ThrowIfStopped();

            // Without a division, decomposing the whole does as well as decomposing each group.
            if (LaplaceIntegral.TryPlan(quotient, problem, mayCompile: hasDivision) is not { } integral)
            {
                return null;
            }

            integrals.Add(integral);
        }

        return integrals;
    }

    private static double[] Run(
        List<LaplaceIntegral> integrals,
        double steps,
        ExactProblem problem,
        Action<double>? onProgress
    )
    {
        var values = new double[problem.Circuit.PlayerCount];
        var done = 0.0;
        foreach (var integral in integrals)
        {
            var report = onProgress is null
                ? null
                : new Action<double>(share => onProgress((done + (share * integral.Steps)) / steps));
            integral.Run(values, problem.Budget, problem.Threads, report);
            done += integral.Steps;
        }

        return values;
    }
}
