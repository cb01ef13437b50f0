using CompiledShapley.Circuits;
using CompiledShapley.Data;
using CompiledShapley.Exact;
using CompiledShapley.Queries.Building;

namespace CompiledShapley.Queries.Slicing;

/// <summary>
/// Solves a large answer that adds up rows, groups or partitions, one slice of them at a time. Every index is linear, so a player's
/// value is the sum of its values in the slices. A slice's circuit stays in the processor's cache, and is forgotten once it is
/// solved. Slices also keep all threads busy, where the whole circuit would be built by one.
/// </summary>
internal sealed class SlicedSolver(Plan plan, SolveRequest request, CancellationToken cancellationToken)
{
    // These share one builder and its buffers.
    private const int SlicesPerTask = 16;

    // A player's columns are held for its slice and for the union, beside its value and its places in both.
    private const int BytesPerPlayerColumn = 32;
    private const int BytesPerPlayer = 64;

    private readonly ExplainOptions options = request.Options;
    private volatile bool hasFailed;

    /// <summary>An answer's players and their exact values; null unless each slice has a closed form.</summary>
    public (PlayerList Players, GameResult Result)? TrySolve(Slices slices, Datum[] key)
    {
        var solved = new SolvedSlice[slices.Count];
        ParallelWork.For(((slices.Count - 1) / SlicesPerTask) + 1, request.Threads, task =>
        {
            var builder = new AnswerBuilder(plan, options, cancellationToken);
            var end = Math.Min(slices.Count, (task + 1) * SlicesPerTask);
            for (var slice = task * SlicesPerTask; slice < end && !hasFailed; slice++)
            {
                if (!TrySolve(builder.Build([slices.Inputs(slice)], key, null), out solved[slice]))
                {
                    hasFailed = true;
                }
            }
        });
        if (hasFailed)
        {
            return null;
        }

        RequireMemory(slices, solved);
        var (players, values) = PlayerUnion.Of(plan.Shape, solved);
        Allowance.RequirePlayers(players.Count, options);
        var result = new ExactResult(
            solved.Select(slice => slice.Value).Aggregate(Arithmetic.Add).Double,
            solved.Select(slice => slice.Baseline).Aggregate(Arithmetic.Add).Double,
            values,
            players.Count == 0 ? Techniques.None : Techniques.ClosedForm
        );
        return (players, result.ToGameResult(request, EvaluatorKind.Memory));
    }

    private bool TrySolve(BuiltAnswer built, out SolvedSlice solved)
    {
        solved = default;
        var circuit = built.Circuit!;
        if (
            built.Fault is not null
            || CircuitSolver.TryClosedForm(circuit, request, cancellationToken) is not { } values
        )
        {
            return false;
        }

        solved = new SolvedSlice(
            built.Players,
            values,
            PlainEvaluator.EvaluateExactly(circuit, _ => true),
            PlainEvaluator.EvaluateExactly(circuit, _ => false)
        );
        return true;
    }

    private void RequireMemory(Slices slices, SolvedSlice[] solved)
    {
        var columns = plan.Shape.Tables.Max(table => table.Id.Count + table.Shown.Count);
        var players = solved.Sum(slice => (long)slice.Players.Count);
        var bytes = slices.Bytes + (players * (BytesPerPlayer + (columns * BytesPerPlayerColumn)));
        if (bytes > Allowance.Limit(options))
        {
            throw Allowance.OutOfMemory(Allowance.Limit(options));
        }
    }
}
