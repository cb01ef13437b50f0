using CompiledShapley.CodeGeneration;
using CompiledShapley.Data;
using CompiledShapley.Queries;

namespace CompiledShapley;

/// <summary>One answer's game with typed players: the value of the query when the player tables hold only some of them.</summary>
/// <typeparam name="TQuery">The query's generated class.</typeparam>
/// <typeparam name="TKey">What identifies an answer.</typeparam>
public sealed class AnswerGame<TQuery, TKey> : IAsyncDisposable
    where TQuery : ShapleyQuery
{
    private readonly OpenGame open;
    private readonly QueryDefinition definition;
    private readonly Func<Datum[], TKey> readKey;
    private IPlayer<TQuery>[]? players;
    private Dictionary<PlayerIdentity, int>? numbers;

    internal AnswerGame(OpenGame open, QueryDefinition definition, Func<Datum[], TKey> readKey) =>
        (this.open, this.definition, this.readKey) = (open, definition, readKey);

    /// <summary>Which answer this is.</summary>
    public TKey Key => readKey(open.Key);

    /// <summary>The evaluator that the samplers and solvers drive. It numbers the players as <see cref="Players"/> does.</summary>
    public Game Game => open.Game;

    /// <summary>The players that can matter to this answer.</summary>
    public IReadOnlyList<IPlayer<TQuery>> Players =>
        players ??= [.. Identities.Select(player => (IPlayer<TQuery>)definition.ReadPlayer(player))];

    private IEnumerable<PlayerIdentity> Identities =>
        Enumerable
            .Range(0, Game.PlayerCount)
            .Select(open.Describe)
            .Select(player => new PlayerIdentity(player.Table, player.Id));

    /// <summary>The answer's value when the player tables hold only the given players.</summary>
    /// <param name="coalition">The players that are present. Those that are not among <see cref="Players"/> change nothing.</param>
    /// <param name="cancellationToken">Cancels the work.</param>
    public async ValueTask<double> EvaluateAsync(
        IEnumerable<IPlayer<TQuery>> coalition,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(coalition);
        numbers ??= Identities.Index().ToDictionary(player => player.Item, player => player.Index);
        var batch = new CoalitionBatch(Game.PlayerCount, capacity: 1) { Count = 1 };
        foreach (var player in coalition)
        {
            if (numbers.TryGetValue(definition.Identify(player), out var number))
            {
                batch.Row(number)[0] = 1;
            }
        }

        var value = new double[1];
        await Game.EvaluateAsync(batch, value, cancellationToken).ConfigureAwait(false);
        return value[0];
    }

    /// <summary>Ends the snapshot and gives the connection back.</summary>
    public ValueTask DisposeAsync() => open.DisposeAsync();
}
