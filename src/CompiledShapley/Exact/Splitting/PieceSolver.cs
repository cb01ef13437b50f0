using CompiledShapley.Circuits;
using CompiledShapley.Exact.ClosedForms;
using CompiledShapley.Exact.Decomposition;
using CompiledShapley.Exact.Enumerating;
using CompiledShapley.Solving;

namespace CompiledShapley.Exact.Splitting;

/// <summary>Chooses how to solve each piece of one game, and keeps count of what was used.</summary>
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
        if (OneTable.TrySolve(piece, Semivalue.Of(index), budget) is { } values)
        {
            Techniques |= Techniques.ClosedForm;
            return new(values);
        }

        var enumerationSteps =
            piece.PlayerCount > Enumeration.MaxPlayers
                ? double.PositiveInfinity
                : Math.ScaleB(Enumeration.StepsPerCoalition(piece), piece.PlayerCount);
        if (
            enumerationSteps > ImmediateSteps
            && budget.Attempt(piece.Count, enumerationSteps, () =>
                NumberCompiler.Decompose(piece, Semivalue.Of(index), budget)
            )
                is { } quadrature
            && quadrature.Steps < enumerationSteps
        )
        {
            Techniques |= Techniques.Decomposition;
            return Schedule(quadrature.Steps, progress => quadrature.Run(budget, progress));
        }

        Techniques |= Techniques.Enumeration;
        return Schedule(enumerationSteps, progress =>
        {
            var enumeration = new Enumeration(new CircuitGame(piece), piece.Players(), index);
            var result = enumeration.Result(enumeration.Run(budget, request.Threads, progress));
            (Evaluations, EvaluationTime) = (Evaluations + result.Evaluations, EvaluationTime + result.EvaluationTime);
            return result.Players;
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
