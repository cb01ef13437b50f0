using System.Linq.Expressions;
using CompiledShapley.EntityFrameworkCore.Running;
using CompiledShapley.EntityFrameworkCore.Translation;
using CompiledShapley.EntityFrameworkCore.Why;

namespace CompiledShapley.EntityFrameworkCore;

/// <summary>
/// Explains LINQ queries of a context that uses Npgsql. They run on the context's connection and in its transaction,
/// and see only what its query filters let through.
/// </summary>
public static class QueryableExplanations
{
    /// <summary>Says for each of a query's answers which entities made it what it is.</summary>
    /// <typeparam name="TRow">A row of the query, or a group.</typeparam>
    /// <typeparam name="TKey">What identifies an answer.</typeparam>
    /// <typeparam name="TValue">A number, a Boolean or a <see cref="TimeSpan"/>, which counts as its seconds.</typeparam>
    /// <param name="query">The query.</param>
    /// <param name="key">What identifies an answer, as in <c>g => g.Key</c>. Rows with the same key are added up.</param>
    /// <param name="value">What to explain, as in <c>g => g.Sum(o => o.Total)</c>.</param>
    /// <param name="players">The entities that share the value; by default all that the query reads.</param>
    /// <param name="options">The method, the index, and how many answers and rows to give.</param>
    /// <param name="cancellationToken">Cancels the work.</param>
    /// <returns>The answers in the query's order.</returns>
    /// <exception cref="ShapleyException">The query cannot be explained, or the explanation failed.</exception>
    public static async Task<IReadOnlyList<EntityAnswer<TKey>>> ExplainAsync<TRow, TKey, TValue>(
        this IQueryable<TRow> query,
        Expression<Func<TRow, TKey>> key,
        Expression<Func<TRow, TValue>> value,
        Players? players = null,
        ExplainOptions? options = null,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(query);
        ArgumentNullException.ThrowIfNull(key);
        ArgumentNullException.ThrowIfNull(value);
        var answers = await LinqExplainer
            .ExplainAsync(
                AnswerQuery.Of(query, key, value),
                isScalar: false,
                players ?? Players.All,
                options ?? new(),
                cancellationToken
            )
            .ConfigureAwait(false);
        return answers.ConvertAll(answer => new EntityAnswer<TKey>(
            (TKey)answer.Key!,
            answer.Players,
            answer.Result,
            answer.Rows
        ));
    }

    /// <summary>Says which entities made one number what it is.</summary>
    /// <typeparam name="TRow">A row of the query.</typeparam>
    /// <typeparam name="TValue">A number, a Boolean or a <see cref="TimeSpan"/>, which counts as its seconds.</typeparam>
    /// <param name="query">The query.</param>
    /// <param name="value">What to explain, as in <c>orders => orders.Sum(o => o.Total)</c>.</param>
    /// <param name="players">The entities that share the value; by default all that the query reads.</param>
    /// <param name="options">The method, the index, and how many rows to give.</param>
    /// <param name="cancellationToken">Cancels the work.</param>
    /// <exception cref="ShapleyException">The query cannot be explained, or the explanation failed.</exception>
    public static async Task<EntityAnswer> ExplainScalarAsync<TRow, TValue>(
        this IQueryable<TRow> query,
        Expression<Func<IQueryable<TRow>, TValue>> value,
        Players? players = null,
        ExplainOptions? options = null,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(query);
        ArgumentNullException.ThrowIfNull(value);
        var whole = (options ?? new()) with { Shard = null };
        var answers = await LinqExplainer
            .ExplainAsync(
                AnswerQuery.OfScalar(query, value),
                isScalar: true,
                players ?? Players.All,
                whole,
                cancellationToken
            )
            .ConfigureAwait(false);
        return answers is [var only]
            ? new EntityAnswer(only.Players, only.Result, only.Rows)
            : throw new OperationCanceledException(
                "The explanation was interrupted before it had a value.",
                whole.Interrupt
            );
    }

    /// <summary>Says for each of a query's answers which segments of the data it comes from, or why it changed.</summary>
    /// <typeparam name="TRow">A row of the query, or a group.</typeparam>
    /// <typeparam name="TKey">What identifies an answer.</typeparam>
    /// <typeparam name="TValue">A number, a Boolean or a <see cref="TimeSpan"/>, which counts as its seconds.</typeparam>
    /// <param name="query">The query, in the later setting if two are compared.</param>
    /// <param name="key">What identifies an answer, as in <c>g => g.Key</c>.</param>
    /// <param name="value">What to explain, as in <c>g => g.Sum(o => o.Total)</c>.</param>
    /// <param name="versus">The same query with the earlier values in its variables, to explain the change; null to explain the value.</param>
    /// <param name="facts">The entities to divide up, and the dimensions. By default both are found.</param>
    /// <param name="drillDown">Whether to read what lies below each segment too, for <c>ToHtml</c>.</param>
    /// <param name="options">The limits. <c>Top</c> is the number of leading rows.</param>
    /// <param name="cancellationToken">Cancels the work.</param>
    /// <returns>The answers in the query's order.</returns>
    /// <exception cref="ShapleyException">The query cannot be explained, or the explanation failed.</exception>
    public static async Task<IReadOnlyList<WhyExplanation<TKey, FactSegment>>> WhyAsync<TRow, TKey, TValue>(
        this IQueryable<TRow> query,
        Expression<Func<TRow, TKey>> key,
        Expression<Func<TRow, TValue>> value,
        IQueryable<TRow>? versus = null,
        Facts? facts = null,
        bool drillDown = false,
        ExplainOptions? options = null,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(query);
        ArgumentNullException.ThrowIfNull(key);
        ArgumentNullException.ThrowIfNull(value);
        var earlier = versus is null ? null : AnswerQuery.Of(versus, key, value);
        var question = new LinqWhy(AnswerQuery.Of(query, key, value), earlier, facts?.Choice, drillDown, options);
        return await question.RunAsync<TKey>(cancellationToken).ConfigureAwait(false);
    }

    /// <summary>Says which segments of the data account for the difference between two of a query's answers, such as two months.</summary>
    /// <typeparam name="TRow">A row of the query, or a group.</typeparam>
    /// <typeparam name="TKey">What identifies an answer.</typeparam>
    /// <typeparam name="TValue">A number, a Boolean or a <see cref="TimeSpan"/>, which counts as its seconds.</typeparam>
    /// <param name="query">The query.</param>
    /// <param name="key">What identifies an answer, as in <c>g => g.Key</c>.</param>
    /// <param name="value">What to explain, as in <c>g => g.Sum(o => o.Total)</c>.</param>
    /// <param name="earlier">The key of the answer that the change starts from.</param>
    /// <param name="later">The key of the answer that it leads to.</param>
    /// <param name="facts">The entities to divide up, and the dimensions. By default both are found.</param>
    /// <param name="drillDown">Whether to read what lies below each segment too, for <c>ToHtml</c>.</param>
    /// <param name="options">The limits. <c>Top</c> is the number of leading rows.</param>
    /// <param name="cancellationToken">Cancels the work.</param>
    /// <exception cref="ShapleyException">The result lacks one of the answers, the query cannot be explained, or the explanation failed.</exception>
    public static async Task<WhyExplanation<TKey, FactSegment>> WhyBetweenAsync<TRow, TKey, TValue>(
        this IQueryable<TRow> query,
        Expression<Func<TRow, TKey>> key,
        Expression<Func<TRow, TValue>> value,
        TKey earlier,
        TKey later,
        Facts? facts = null,
        bool drillDown = false,
        ExplainOptions? options = null,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(query);
        ArgumentNullException.ThrowIfNull(key);
        ArgumentNullException.ThrowIfNull(value);
        var question = new LinqWhy(AnswerQuery.Of(query, key, value), Earlier: null, facts?.Choice, drillDown, options)
        {
            Between = (earlier, later),
        };
        return (await question.RunAsync<TKey>(cancellationToken).ConfigureAwait(false))[0];
    }

    /// <summary>Says which segments of the data one number comes from, or why it changed.</summary>
    /// <typeparam name="TRow">A row of the query.</typeparam>
    /// <typeparam name="TValue">A number, a Boolean or a <see cref="TimeSpan"/>, which counts as its seconds.</typeparam>
    /// <param name="query">The query, in the later setting if two are compared.</param>
    /// <param name="value">What to explain, as in <c>orders => orders.Sum(o => o.Total)</c>.</param>
    /// <param name="versus">The same query with the earlier values in its variables, to explain the change; null to explain the value.</param>
    /// <param name="facts">The entities to divide up, and the dimensions. By default both are found.</param>
    /// <param name="drillDown">Whether to read what lies below each segment too, for <c>ToHtml</c>.</param>
    /// <param name="options">The limits. <c>Top</c> is the number of leading rows.</param>
    /// <param name="cancellationToken">Cancels the work.</param>
    /// <returns>The one answer, whose key is null.</returns>
    /// <exception cref="ShapleyException">The query cannot be explained, or the explanation failed.</exception>
    public static async Task<WhyExplanation<object?, FactSegment>> WhyScalarAsync<TRow, TValue>(
        this IQueryable<TRow> query,
        Expression<Func<IQueryable<TRow>, TValue>> value,
        IQueryable<TRow>? versus = null,
        Facts? facts = null,
        bool drillDown = false,
        ExplainOptions? options = null,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(query);
        ArgumentNullException.ThrowIfNull(value);
        var earlier = versus is null ? null : AnswerQuery.OfScalar(versus, value);
        var question = new LinqWhy(AnswerQuery.OfScalar(query, value), earlier, facts?.Choice, drillDown, options);
        return await question.RunAsync<object?>(cancellationToken).ConfigureAwait(false) is [var only, ..]
            ? only
            : throw new ShapleyException(
                ShapleyError.Usage,
                "The query gives no row, so there is no number to explain. Check its filters."
            );
    }
}
