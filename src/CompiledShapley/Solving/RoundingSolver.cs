using CompiledShapley.Circuits;
using CompiledShapley.Exact;

namespace CompiledShapley.Solving;

/// <summary>
/// <see cref="Solver"/> under the options' <see cref="RoundingRule"/>. <c>avg(x)</c> has exact values at any size and
/// <c>round(avg(x), 2)</c> has none, though whoever wrote the rounding only meant to shorten the number.
/// </summary>
internal static class RoundingSolver
{
    private const string Ignored = "The rows explain the value before it is rounded.";

    /// <param name="game">The game.</param>
    /// <param name="request">What is asked.</param>
    /// <param name="isDifference">Whether the game is one setting's value less another's, each of which may be rounded.</param>
    /// <param name="cancellationToken">Cancels the work.</param>
    public static ValueTask<GameResult> SolveAsync(
        Game game,
        SolveRequest request,
        bool isDifference,
        CancellationToken cancellationToken
    )
    {
        if (game.Structure is not { } circuit)
        {
            return Solver.SolveAsync(game, request, cancellationToken);
        }

        var rounded = IdleRoundings.Drop(circuit);
        game = game is CircuitGame && rounded != circuit ? new CircuitGame(rounded) : game;
        var rule = request.Options.Rounding;
        var seeksExactValues = request.Options.Method is ExplainMethod.Auto or ExplainMethod.Exact;
        var mayIgnore = rule == RoundingRule.Ignore || (rule == RoundingRule.Auto && seeksExactValues);
        if (!mayIgnore || DisplayRounding.Remove(rounded, isDifference) is not { } unrounded)
        {
            return Solver.SolveAsync(game, request, cancellationToken);
        }

        if (rule == RoundingRule.Ignore)
        {
            return SolveUnroundedAsync(rounded, unrounded, request, cancellationToken);
        }

        if (CircuitSolver.TrySolve(unrounded, request, cancellationToken) is not { } withoutRounding)
        {
            return Solver.SolveAsync(game, request, cancellationToken);
        }

        if (CircuitSolver.TrySolve(rounded, request with { OnProgress = null }, cancellationToken) is { } withRounding)
        {
            return game is CircuitGame
                ? new(withRounding.ToGameResult(request, EvaluatorKind.Memory))
                : Solver.SolveAsync(game, request, cancellationToken);
        }

        return new(WithValue(withoutRounding.ToGameResult(request, EvaluatorKind.Memory), WholeValue(rounded)));
    }

    private static async ValueTask<GameResult> SolveUnroundedAsync(
        Circuit rounded,
        Circuit unrounded,
        SolveRequest request,
        CancellationToken cancellationToken
    )
    {
        var value = WholeValue(rounded);
        if (request.OnEstimate is { } onEstimate)
        {
            request = request with { OnEstimate = estimate => onEstimate(WithValue(estimate, value)) };
        }

        return WithValue(
            await Solver.SolveAsync(new CircuitGame(unrounded), request, cancellationToken).ConfigureAwait(false),
            value
        );
    }

    private static double WholeValue(Circuit circuit) => PlainEvaluator.Evaluate(circuit, _ => true);

    /// <summary>The unrounded game's result, under the query's own value.</summary>
    private static GameResult WithValue(GameResult unrounded, double value) =>
        new(
            value,
            unrounded.Baseline,
            unrounded.Players,
            unrounded.Report with
            {
                Unrounded = unrounded.Value + 0.0,
                Reason = $"{unrounded.Report.Reason} {Ignored}",
            }
        );
}
