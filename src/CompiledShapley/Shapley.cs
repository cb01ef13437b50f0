using System.Runtime.CompilerServices;
using System.Threading.Channels;
using CompiledShapley.Solving;

namespace CompiledShapley;

/// <summary>Explains a game of your own. Queries are explained through their generated classes.</summary>
public static class Shapley
{
    /// <summary>Computes the players' values.</summary>
    /// <param name="game">The game.</param>
    /// <param name="options">What to compute. The options that concern queries, answers and rows are not used.</param>
    /// <param name="target">The one player to compute, if not all.</param>
    /// <param name="cancellationToken">Cancels the work.</param>
    /// <exception cref="ShapleyException">An option is wrong, a limit is passed, or a coalition's value is not finite.</exception>
    public static Task<GameResult> ExplainAsync(
        Game game,
        ExplainOptions? options = null,
        int? target = null,
        CancellationToken cancellationToken = default
    )
    {
        var request = SolveRequest.Starting(Check(game, options, target), target);
        return Task.Run(() => Solver.SolveAsync(game, request, cancellationToken).AsTask(), cancellationToken);
    }

    /// <summary>
    /// Gives ever better estimates of the players' values. The last is the result of <see cref="ExplainAsync"/>, and the only
    /// one whose stop reason is not <see cref="StopReason.Running"/>. Leaving the loop early ends the work.
    /// </summary>
    /// <inheritdoc cref="ExplainAsync"/>
    public static IAsyncEnumerable<GameResult> EstimateAsync(
        Game game,
        ExplainOptions? options = null,
        int? target = null,
        CancellationToken cancellationToken = default
    ) => StreamAsync(game, Check(game, options, target), target, cancellationToken);

    private static ExplainOptions Check(Game game, ExplainOptions? options, int? target)
    {
        ArgumentNullException.ThrowIfNull(game);
        if (target < 0 || target >= game.PlayerCount)
        {
            throw new ArgumentOutOfRangeException(
                nameof(target),
                target,
                $"The game has {game.PlayerCount} players, numbered from 0."
            );
        }

        options ??= new();
        options.Check();
        return game.PlayerCount <= options.MaxPlayers
            ? options
            : throw new ShapleyException(
                ShapleyError.Limit,
                $"The game has {game.PlayerCount} players, more than the limit of {options.MaxPlayers}. Raise MaxPlayers, or group the players."
            );
    }

    private static async IAsyncEnumerable<GameResult> StreamAsync(
        Game game,
        ExplainOptions options,
        int? target,
        [EnumeratorCancellation] CancellationToken cancellationToken
    )
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken);
        var estimates = Channel.CreateBounded<GameResult>(1);
        var request = SolveRequest.Starting(options, target) with
        {
            OnEstimate = estimate => estimates.Writer.WriteAsync(estimate, stop.Token),
        };
        var work = Task.Run(SolveAsync, CancellationToken.None);
        try
        {
            await foreach (var estimate in estimates.Reader.ReadAllAsync(CancellationToken.None).ConfigureAwait(false))
            {
                cancellationToken.ThrowIfCancellationRequested();
                yield return estimate;
            }

            yield return await work.ConfigureAwait(false);
        }
        finally
        {
            // The game must be at rest when the caller goes on.
            await stop.CancelAsync().ConfigureAwait(false);
            await ((Task)work).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        async Task<GameResult> SolveAsync()
        {
            try
            {
                return await Solver.SolveAsync(game, request, stop.Token).ConfigureAwait(false);
            }
            finally
            {
                estimates.Writer.Complete();
            }
        }
    }
}
