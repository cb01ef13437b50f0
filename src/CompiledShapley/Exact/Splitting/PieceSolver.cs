using CompiledShapley.Circuits;

namespace CompiledShapley.Exact.Splitting;

/// <summary>Has each piece of one game solved, and keeps count of what was used.</summary>
internal sealed class PieceSolver(Budget budget, SolveRequest request)
{
    private const int StepsPerPiece = 3_000;
    private const int StepsPerNode = 50;

    // Work this small is done at once, as part of the search: putting it off would hold more memory than it is worth.
    private const int ImmediateSteps = 30_000;

    private double done;

    public Budget Budget => budget;

    public Techniques Techniques { get; set; }

    public long Evaluations { get; private set; }

    public TimeSpan EvaluationTime { get; private set; }

    /// <summary>The values of a piece, for any index but Owen. Their cost is reserved now, and paid on first use.</summary>
    public Lazy<double[]> Solve(Circuit piece, PowerIndex index)
    {
        budget.Spend(StepsPerPiece + ((long)StepsPerNode * piece.Count));
        var plan = ExactSolvers.PlanTerm(new(piece, index, budget, request.Threads)) ?? throw Budget.TooMuch();
        Techniques |= plan.Technique;
        return Schedule(plan.Steps, progress =>
        {
            var values = plan.Run(progress);
            if (plan.Enumeration is { } enumeration)
            {
                Evaluations += (long)enumeration.Coalitions;
                EvaluationTime += enumeration.EvaluationTime;
            }

            return values;
        });
    }

    private Lazy<double[]> Schedule(double steps, Func<Action<double>?, double[]> work)
    {
        if (steps <= ImmediateSteps)
        {
            budget.Spend((long)steps);
            return new(work(null));
        }

        // Whole steps add up to the same in any order.
        budget.Reserve(Math.Ceiling(steps));
        return new(() =>
        {
            budget.ThrowIfStopped();
            var values = work(
                request.OnProgress is { } report ? share => report((done + (share * steps)) / budget.Reserved) : null
            );
            done += steps;
            return values;
        });
    }
}
