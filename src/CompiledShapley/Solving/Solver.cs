using System.Globalization;
using CompiledShapley.Circuits;
using CompiledShapley.Exact;
using CompiledShapley.Exact.Enumerating;
using CompiledShapley.Sampling;

namespace CompiledShapley.Solving;

/// <summary>The one entry for every method: it chooses between the exact solvers, enumeration and the samplers.</summary>
internal static class Solver
{
    // A coalition that the database or the user evaluates takes from 20 µs to a few milliseconds.
    private const int MaxPlayersUnderAuto = 16;
    private const int MaxPlayersOnRequest = 24;

    // Past this many, a game whose circuit is known is solved on the circuit, whoever evaluates its coalitions.
    private const int MaxPlayersBesideCircuit = 12;

    public static ValueTask<GameResult> SolveAsync(Game game, SolveRequest request, CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();
        var method = request.Options.Method;
        if (method is not (ExplainMethod.Auto or ExplainMethod.Exact or ExplainMethod.Enumerate))
        {
            return Sampler.RunAsync(game, request, cancellationToken);
        }

        if (
            method == ExplainMethod.Enumerate
            || game.Structure is not { } circuit
            || (game is not CircuitGame && circuit.Players().Length <= MaxPlayersBesideCircuit)
        )
        {
            return EnumerateAsync(game, request, cancellationToken);
        }

        try
        {
            return new(
                CircuitSolver
                    .Solve(game as CircuitGame ?? new CircuitGame(circuit), request, cancellationToken)
                    .ToGameResult(request, EvaluatorKind.Memory)
            );
        }
        catch (GaveUpException cause)
        {
            return SampleInsteadAsync(game, request, cause, cancellationToken);
        }
    }

    private static async ValueTask<GameResult> EnumerateAsync(
        Game game,
        SolveRequest request,
        CancellationToken cancellationToken
    )
    {
        var budget = new Budget(request, 0, cancellationToken);
        try
        {
            var enumeration = PlanEnumeration(game, request.Options.Index, budget);
            var values =
                game is CircuitGame
                    ? enumeration.Run(budget, request.Threads, request.OnProgress)
                    : await enumeration.RunAsync(budget, request.Threads, request.OnProgress).ConfigureAwait(false);
            return enumeration
                .Result(values)
                .ToGameResult(request, game is CircuitGame ? EvaluatorKind.Memory : EvaluatorKind.Auto);
        }
        catch (GaveUpException cause)
        {
            return await SampleInsteadAsync(game, request, cause, cancellationToken).ConfigureAwait(false);
        }
    }

    private static Enumeration PlanEnumeration(Game game, PowerIndex index, Budget budget)
    {
        var players = game.Structure?.Players() ?? [.. Enumerable.Range(0, game.PlayerCount)];
        var most =
            game is CircuitGame { Circuit: var circuit }
                ? Math.Min(
                    Enumeration.MaxPlayers,
                    Math.ILogB(budget.WorkLimit / Enumeration.StepsPerCoalition(circuit))
                )
            : budget.IsAuto ? MaxPlayersUnderAuto
            : MaxPlayersOnRequest;
        return Enumeration.Within(Math.ScaleB(1, most), game, players, index)
            ?? throw new GaveUpException(
                string.Create(
                    CultureInfo.InvariantCulture,
                    $"the game has {players.Length:N0} players, and enumerating it stops at {most}"
                )
            );
    }

    private static async ValueTask<GameResult> SampleInsteadAsync(
        Game game,
        SolveRequest request,
        GaveUpException cause,
        CancellationToken cancellationToken
    )
    {
        if (request.Options.Method != ExplainMethod.Auto)
        {
            throw new ShapleyException(
                ShapleyError.Limit,
                $"No exact values, because {cause.Message}. {Advice(game, request, cause)}"
            );
        }

        GameResult Explained(GameResult result) =>
            result with
            {
                Report = result.Report with
                {
                    Reason = $"No exact values, because {cause.Message}. {result.Report.Reason}".TrimEnd(),
                },
            };

        var sampling = request.OnEstimate is { } onEstimate
            ? request with
            {
                OnEstimate = estimate => onEstimate(Explained(estimate)),
            }
            : request;
        return Explained(await Sampler.RunAsync(game, sampling, cancellationToken).ConfigureAwait(false));
    }

    private static string Advice(Game game, SolveRequest request, GaveUpException cause) =>
        cause.WasStopped ? "The method auto gives its best estimate in that case."
        : game.Structure is not null && request.Options.Method == ExplainMethod.Enumerate
            ? "The method exact solves far larger games, and auto estimates the rest."
        : "Use the method auto or arss for estimates with error bars, or have fewer players: name fewer tables, or group their rows by a column.";
}
