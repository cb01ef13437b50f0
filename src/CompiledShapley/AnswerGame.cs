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
    // Enough coalitions to fill vectors and round trips, while a batch of a million players stays at 128 MB.
    private const int MaxBatchSize = 1024;

    private readonly OpenGame open;
    private readonly QueryDefinition definition;
    private readonly Func<Datum[], TKey> readKey;
    private IPlayer<TQuery>[]? players;
    private Dictionary<PlayerIdentity, int>? numbers;
    private ILookup<PlayerIdentity, int>? numbersByPrimaryKey;

    internal AnswerGame(OpenGame open, QueryDefinition definition, Func<Datum[], TKey> readKey) =>
        (this.open, this.definition, this.readKey) = (open, definition, readKey);

    /// <summary>Which answer this is.</summary>
    public TKey Key => readKey(open.Key);

    /// <summary>The evaluator that the samplers and solvers drive. It numbers the players as <see cref="Players"/> does.</summary>
    public Game Game => open.Game;

    /// <summary>The players that can matter to this answer.</summary>
    public IReadOnlyList<IPlayer<TQuery>> Players =>
        players ??= [.. Identities.Select(player => (IPlayer<TQuery>)definition.ReadPlayer(player))];

    internal OpenGame Open => open;

    internal QueryDefinition Definition => definition;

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
        return (await EvaluateAllAsync([coalition], cancellationToken).ConfigureAwait(false))[0];
    }

    /// <summary>Ends the snapshot and gives the connection back.</summary>
    public ValueTask DisposeAsync() => open.DisposeAsync();

    internal async ValueTask<double[]> EvaluateAllAsync(
        IEnumerable<IEnumerable<object>> coalitions,
        CancellationToken cancellationToken
    )
    {
        List<double> values = [];
        foreach (var some in coalitions.Chunk(MaxBatchSize))
        {
            var batch = new CoalitionBatch(Game.PlayerCount, some.Length) { Count = some.Length };
            foreach (var (position, coalition) in some.Index())
            {
                foreach (var number in coalition.SelectMany(player => NumbersOf(definition.Identify(player))))
                {
                    batch.Row(number)[position / 64] |= 1UL << (position % 64);
                }
            }

            var results = new double[some.Length];
            await Game.EvaluateAsync(batch, results, cancellationToken).ConfigureAwait(false);
            values.AddRange(results);
        }

        return [.. values];
    }

    /// <summary>None if the player cannot matter. A primary key alone stands for all rows of inheriting tables that have it.</summary>
    private IEnumerable<int> NumbersOf(PlayerIdentity player)
    {
        var tables = definition.Runner.Shape.Tables;
        if (tables[player.Table].TieBreakers > 0 && player.Id.Span[^1].IsNull)
        {
            numbersByPrimaryKey ??= Identities
                .Index()
                .ToLookup(known => known.Item.PrimaryKey(tables), known => known.Index);
            return numbersByPrimaryKey[player.PrimaryKey(tables)];
        }

        numbers ??= Identities.Index().ToDictionary(known => known.Item, known => known.Index);
        return numbers.TryGetValue(player, out var number) ? [number] : [];
    }
}
