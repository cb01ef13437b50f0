using System.Runtime.CompilerServices;
using CompiledShapley.CodeGeneration;
using CompiledShapley.Queries;
using CompiledShapley.Why;
using CompiledShapley.Why.Model;

namespace CompiledShapley;

/// <summary>
/// A query with its parameters set, from a generated class's <c>Ask</c>. It is immutable, and reads the database only in
/// its asynchronous methods. Those that take one answer take the one named by <see cref="For"/>, or else the query's first.
/// </summary>
/// <typeparam name="TQuery">The query's generated class.</typeparam>
/// <typeparam name="TKey">What identifies an answer.</typeparam>
/// <typeparam name="TAnswer">An explained answer.</typeparam>
public sealed class Question<TQuery, TKey, TAnswer>
    where TQuery : ShapleyQuery
    where TAnswer : Explanation<TQuery, TKey>
{
    private readonly QueryDefinition<TQuery, TKey, TAnswer> definition;
    private readonly ShapleyDatabase database;
    private readonly QueryRequest request;

    internal Question(
        QueryDefinition<TQuery, TKey, TAnswer> definition,
        ShapleyDatabase database,
        QueryRequest request
    ) => (this.definition, this.database, this.request) = (definition, database, request);

    internal QueryDefinition<TQuery, TKey, TAnswer> Definition => definition;

    internal ShapleyDatabase Database => database;

    // A query without key columns has only one key, which can be explained even when it gives no row.
    private QueryRequest OneAnswer => definition.Runner.Shape.Key.Count == 0 ? request with { Key = [] } : request;

    /// <summary>Asks about one answer only. It need not be in the result: its value is then 0, and the rows that block it get negative values.</summary>
    /// <param name="key">The answer's key.</param>
    public Question<TQuery, TKey, TAnswer> For(TKey key) => With(request with { Key = definition.NameKey(key) });

    /// <summary>Computes one player's value only.</summary>
    /// <param name="player">The player.</param>
    public Question<TQuery, TKey, TAnswer> Target(IPlayer<TQuery> player) =>
        With(request with { Target = definition.NamePlayer(player) });

    /// <summary>Explains what changed: the value under this question's parameters, less the value under another's.</summary>
    /// <param name="other">The same query on the same database, straight from <c>Ask</c>.</param>
    public Question<TQuery, TKey, TAnswer> Versus(Question<TQuery, TKey, TAnswer> other)
    {
        ArgumentNullException.ThrowIfNull(other);
        return other.database == database && other.request is { Key: null, Target: null, Versus: null, VersusKey: null }
            ? With(request with { Versus = other.request.Parameters })
            : throw new ArgumentException(
                "The other question may differ in its parameters only. Ask it of the same database, and call For and Target on this one.",
                nameof(other)
            );
    }

    /// <summary>Compares the answer that <see cref="For"/> names with an earlier one, for <c>WhyAsync</c>.</summary>
    /// <param name="key">The earlier answer's key.</param>
    [OverloadResolutionPriority(1)]
    public Question<TQuery, TKey, TAnswer> Versus(TKey key) =>
        With(request with { VersusKey = definition.NameKey(key) });

    /// <summary>Explains one answer.</summary>
    /// <param name="options">The method, the index and the budget.</param>
    /// <param name="cancellationToken">Cancels the work.</param>
    /// <exception cref="ShapleyException">The query has no answer, or the explanation failed.</exception>
    public async Task<TAnswer> ExplainAsync(
        ExplainOptions? options = null,
        CancellationToken cancellationToken = default
    )
    {
        // Reading to the end lets the run finish its log entry and its trace.
        TAnswer? only = null;
        await foreach (var answer in RunAsync(OneAnswer, FirstOnly(options), cancellationToken).ConfigureAwait(false))
        {
            only = answer;
        }

        return only ?? throw NoAnswer();
    }

    /// <summary>Explains each answer in the query's order, and hands it over as soon as it is done.</summary>
    /// <param name="options">The method, the index and the budget of each answer.</param>
    /// <param name="cancellationToken">Cancels the work.</param>
    public IAsyncEnumerable<TAnswer> ExplainAllAsync(
        ExplainOptions? options = null,
        CancellationToken cancellationToken = default
    ) => RunAsync(request, options ?? new(), cancellationToken);

    /// <summary>
    /// Explains one answer as a series of improving estimates, and stops when the caller leaves the loop. All but the last
    /// are marked <see cref="StopReason.Running"/>. An exact result comes alone, and a query without an answer gives nothing.
    /// </summary>
    /// <param name="options">The method, the index and the budget.</param>
    /// <param name="cancellationToken">Cancels the work.</param>
    public IAsyncEnumerable<TAnswer> EstimateAsync(
        ExplainOptions? options = null,
        CancellationToken cancellationToken = default
    ) => RunAsync(OneAnswer with { StreamEstimates = true }, FirstOnly(options), cancellationToken);

    /// <summary>One answer's value without some players. The database is not changed.</summary>
    /// <param name="without">The players to leave out.</param>
    /// <param name="cancellationToken">Cancels the work.</param>
    /// <exception cref="ShapleyException">The query has no answer, or could not be run.</exception>
    public async Task<WhatIf<TKey>> WhatIfAsync(
        IEnumerable<IPlayer<TQuery>> without,
        CancellationToken cancellationToken = default
    ) =>
        await With(OneAnswer).WhatIfAllAsync(without, cancellationToken).ConfigureAwait(false) is [var first, ..]
            ? first
            : throw NoAnswer();

    /// <summary>Each answer's value without some players. The database is not changed.</summary>
    /// <param name="without">The players to leave out.</param>
    /// <param name="cancellationToken">Cancels the work.</param>
    public async Task<IReadOnlyList<WhatIf<TKey>>> WhatIfAllAsync(
        IEnumerable<IPlayer<TQuery>> without,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(without);
        var results = await definition
            .Runner.WhatIfAsync(database, request, [.. without.Select(definition.NamePlayer)], cancellationToken)
            .ConfigureAwait(false);
        return [.. results.Select(result => new WhatIf<TKey>(() => definition.ReadKey(result.Key), result))];
    }

    /// <summary>Loads one answer's game, to evaluate coalitions of your choice or to solve it several ways. It holds a connection until it is disposed.</summary>
    /// <param name="options">Chooses the evaluator, the stored view and the limits.</param>
    /// <param name="cancellationToken">Cancels the work.</param>
    public async Task<AnswerGame<TQuery, TKey>> OpenGameAsync(
        ExplainOptions? options = null,
        CancellationToken cancellationToken = default
    ) =>
        new(
            await definition
                .Runner.OpenGameAsync(database, OneAnswer, options ?? new(), cancellationToken)
                .ConfigureAwait(false),
            definition,
            definition.ReadKey
        );

    internal WhyRequest AsWhyRequest() => WhyQuestion.Of(request);

    private static ExplainOptions FirstOnly(ExplainOptions? options) => (options ?? new()) with { FirstAnswers = 1 };

    private Question<TQuery, TKey, TAnswer> With(QueryRequest changed) => new(definition, database, changed);

    internal ShapleyException NoAnswer() =>
        new(
            ShapleyError.Usage,
            $"{definition.Runner.Shape.Name} has no answer with these parameters. Name a key with For to see why it is missing, or use ExplainAllAsync, which may give none."
        );

    private async IAsyncEnumerable<TAnswer> RunAsync(
        QueryRequest asked,
        ExplainOptions options,
        [EnumeratorCancellation] CancellationToken cancellationToken
    )
    {
        await foreach (
            var result in definition
                .Runner.ExplainAsync(database, asked, options, cancellationToken)
                .ConfigureAwait(false)
        )
        {
            yield return definition.ReadAnswer(result);
        }
    }
}
