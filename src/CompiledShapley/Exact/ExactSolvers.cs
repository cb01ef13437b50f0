using CompiledShapley.Exact.ClosedForms;
using CompiledShapley.Exact.Decomposition;
using CompiledShapley.Exact.Enumerating;
using CompiledShapley.Exact.Ordered;
using CompiledShapley.Exact.Periods;
using CompiledShapley.Exact.Quotients;
using CompiledShapley.Exact.SmallSums;

namespace CompiledShapley.Exact;

/// <summary>One way to exact values.</summary>
/// <param name="TryPlan">Offers to solve a game, or gives null for one that is not of its kind.</param>
internal sealed record ExactSolver(Func<ExactProblem, ExactPlan?> TryPlan)
{
    /// <summary>Whether it computes Owen values itself. The others get them as Shapley values within one table.</summary>
    public bool KnowsOwen { get; init; }

    /// <summary>Whether it takes any game, at a cost that may be exponential. It is then asked only about the terms of a sum.</summary>
    public bool IsGeneral { get; init; }
}

/// <summary>The exact solvers, in the order in which they are asked.</summary>
internal static class ExactSolvers
{
    private static readonly ExactSolver[] All =
    [
        new(Conjunctions.TryPlan) { KnowsOwen = true },
        new(OneTable.TryPlan),
        new(FirstRowsGame.TryPlan) { KnowsOwen = true },
        new(QuotientSolver.TryPlan),
        new(SmallSumGame.TryPlan),
        new(PeriodGame.TryPlan),
        new(NumberCompiler.TryPlan) { IsGeneral = true },
        new(Enumeration.TryPlan) { IsGeneral = true },
    ];

    /// <summary>The first offer for a game as it stands, from the solvers that recognise one kind of game in one pass.</summary>
    public static ExactPlan? PlanWhole(ExactProblem problem) => Plan(problem, asksGeneralSolvers: false);

    /// <summary>The first offer for a term that comes apart no further.</summary>
    public static ExactPlan? PlanTerm(ExactProblem problem) => Plan(problem, asksGeneralSolvers: true);

    private static ExactPlan? Plan(ExactProblem problem, bool asksGeneralSolvers)
    {
        foreach (var solver in All)
        {
            var isAsked =
                (asksGeneralSolvers || !solver.IsGeneral) && (solver.KnowsOwen || problem.Index.Kind != IndexKind.Owen);
            if (isAsked && solver.TryPlan(problem) is { } plan && plan.Steps <= problem.Budget.WorkLimit)
            {
                return plan;
            }
        }

        return null;
    }
}
