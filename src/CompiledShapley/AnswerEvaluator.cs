using System.Collections;
using System.ComponentModel;
using CompiledShapley.CodeGeneration;

namespace CompiledShapley;

/// <summary>
/// The base of a query's generated <c>Evaluator</c>: one answer's value when the player tables hold only some of their players.
/// It reads one snapshot, and holds a connection until it is disposed. It serves one call at a time.
/// </summary>
/// <typeparam name="TQuery">The query's generated class.</typeparam>
/// <typeparam name="TKey">What identifies an answer.</typeparam>
/// <typeparam name="TAnswer">An explained answer.</typeparam>
/// <typeparam name="TCoalition">Some players of each table.</typeparam>
public abstract class AnswerEvaluator<TQuery, TKey, TAnswer, TCoalition> : IAsyncDisposable
    where TQuery : ShapleyQuery
    where TAnswer : Explanation<TQuery, TKey>
    where TCoalition : class
{
    private readonly AnswerGame<TQuery, TKey> game;
    private readonly Func<TCoalition, IEnumerable?[]> members;
    private readonly Dictionary<Type, object> playersByType = [];

    /// <summary>For generated code.</summary>
    /// <param name="game">The answer's game.</param>
    /// <param name="members">Takes a coalition apart.</param>
    [EditorBrowsable(EditorBrowsableState.Never)]
    protected AnswerEvaluator(AnswerGame<TQuery, TKey> game, Func<TCoalition, IEnumerable?[]> members)
    {
        ArgumentNullException.ThrowIfNull(game);
        ArgumentNullException.ThrowIfNull(members);
        (this.game, this.members) = (game, members);
    }

    /// <summary>Which answer this is.</summary>
    public TKey Key => game.Key;

    /// <summary>The answer's value for one coalition; 0 where the answer is then not in the result.</summary>
    /// <param name="coalition">The players that are present. Those that cannot matter to the answer change nothing.</param>
    /// <param name="cancellationToken">Cancels the work.</param>
    public async ValueTask<double> EvaluateAsync(TCoalition coalition, CancellationToken cancellationToken = default) =>
        (await EvaluateAllAsync([coalition], cancellationToken).ConfigureAwait(false))[0];

    /// <summary>The answer's value for each of many coalitions, which share vector instructions or round trips.</summary>
    /// <param name="coalitions">The coalitions.</param>
    /// <param name="cancellationToken">Cancels the work.</param>
    public ValueTask<double[]> EvaluateAllAsync(
        IEnumerable<TCoalition> coalitions,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(coalitions);
        return game.EvaluateAllAsync(coalitions.Select(PlayersOf), cancellationToken);
    }

    /// <summary>Computes the players' values on this evaluator, by any method, without loading anything again.</summary>
    /// <param name="options">The method, the index and the budget. The evaluator was chosen when this was opened.</param>
    /// <param name="cancellationToken">Cancels the work.</param>
    /// <exception cref="ShapleyException">An option is wrong, or the explanation failed.</exception>
    public async Task<TAnswer> ExplainAsync(
        ExplainOptions? options = null,
        CancellationToken cancellationToken = default
    )
    {
        var result = await game.Open.ExplainAsync(options ?? new(), cancellationToken).ConfigureAwait(false);
        return ((QueryDefinition<TQuery, TKey, TAnswer>)game.Definition).ReadAnswer(result);
    }

    /// <summary>Ends the snapshot and gives the connection back.</summary>
    public ValueTask DisposeAsync()
    {
        GC.SuppressFinalize(this);
        return game.DisposeAsync();
    }

    /// <summary>For generated code: loads an answer's game.</summary>
    /// <typeparam name="TEvaluator">The generated class.</typeparam>
    /// <param name="question">The parameters and the answer.</param>
    /// <param name="options">Chooses the evaluator, the stored view and the limits.</param>
    /// <param name="create">Makes the generated class.</param>
    /// <param name="cancellationToken">Cancels the work.</param>
    [EditorBrowsable(EditorBrowsableState.Never)]
    protected static async Task<TEvaluator> LoadAsync<TEvaluator>(
        Question<TQuery, TKey, TAnswer> question,
        ExplainOptions? options,
        Func<AnswerGame<TQuery, TKey>, TEvaluator> create,
        CancellationToken cancellationToken
    )
    {
        ArgumentNullException.ThrowIfNull(question);
        ArgumentNullException.ThrowIfNull(create);
        return create(await question.OpenGameAsync(options, cancellationToken).ConfigureAwait(false));
    }

    /// <summary>For generated code: one table's players.</summary>
    /// <typeparam name="TPlayer">The id of a player.</typeparam>
    [EditorBrowsable(EditorBrowsableState.Never)]
    protected IReadOnlyList<TPlayer> GetPlayers<TPlayer>()
    {
        if (!playersByType.TryGetValue(typeof(TPlayer), out var players))
        {
            playersByType[typeof(TPlayer)] = players = game.Players.OfType<TPlayer>().ToList().AsReadOnly();
        }

        return (IReadOnlyList<TPlayer>)players;
    }

    private IEnumerable<object> PlayersOf(TCoalition coalition)
    {
        ArgumentNullException.ThrowIfNull(coalition);
        return members(coalition).SelectMany(table => table?.Cast<object>() ?? []);
    }
}
