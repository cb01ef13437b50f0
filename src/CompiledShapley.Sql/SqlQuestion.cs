using System.Runtime.CompilerServices;
using CompiledShapley.Compiler.Why;
using CompiledShapley.Queries;
using CompiledShapley.Sql.Compiling;
using CompiledShapley.Sql.Values;
using CompiledShapley.Why;

namespace CompiledShapley.Sql;

/// <summary>A <see cref="SqlQuery"/> with its parameters set. It is immutable, and reads the database only in its asynchronous methods.</summary>
public sealed class SqlQuestion
{
    private readonly SqlQuery query;
    private readonly ShapleyDatabase database;
    private readonly QueryRequest request;

    internal SqlQuestion(SqlQuery query, ShapleyDatabase database, QueryRequest request) =>
        (this.query, this.database, this.request) = (query, database, request);

    private QueryShape Shape => query.Runner.Shape;

    /// <summary>Asks about one answer only. It need not be in the result: its value is then 0, and the rows that block it get negative values.</summary>
    /// <param name="key">The value of each key column by its name, such as an answer's <see cref="SqlAnswer.Key"/>.</param>
    /// <exception cref="ShapleyException">A column is missing or unknown, or cannot take its value.</exception>
    public SqlQuestion For(IReadOnlyDictionary<string, object?> key)
    {
        ArgumentNullException.ThrowIfNull(key);
        return new(query, database, request with { Key = NamedArguments.OfKey(Shape.Key, key) });
    }

    /// <summary>Asks what changed between an earlier setting of the parameters and this one.</summary>
    /// <param name="earlier">The earlier values of the parameters that differ.</param>
    /// <exception cref="ShapleyException">A parameter is unknown, or cannot take its value.</exception>
    public SqlQuestion Versus(IReadOnlyDictionary<string, object?> earlier)
    {
        ArgumentNullException.ThrowIfNull(earlier);
        var setting = NamedArguments.OfParameters(query.Parameters, earlier, defaults: request.Parameters);
        return new(query, database, request with { Versus = setting });
    }

    /// <summary>Compares the answer that <see cref="For"/> names with an earlier one, for <see cref="WhyAsync"/>.</summary>
    /// <param name="key">The earlier answer's value of each key column.</param>
    /// <exception cref="ShapleyException">A column is missing or unknown, or cannot take its value.</exception>
    public SqlQuestion VersusAnswer(IReadOnlyDictionary<string, object?> key)
    {
        ArgumentNullException.ThrowIfNull(key);
        return new(query, database, request with { VersusKey = NamedArguments.OfKey(Shape.Key, key) });
    }

    /// <summary>Explains one answer: the one named by <see cref="For"/>, or else the query's first.</summary>
    /// <param name="options">The method, the index and the budget.</param>
    /// <param name="cancellationToken">Cancels the work.</param>
    /// <exception cref="ShapleyException">The query has no answer, or the explanation failed.</exception>
    public async Task<SqlAnswer> ExplainAsync(
        ExplainOptions? options = null,
        CancellationToken cancellationToken = default
    )
    {
        // A query without key columns has only one key, which can be explained even when it gives no row.
        var one = Shape.Key.Count == 0 ? request with { Key = [] } : request;
        var answers = await RunAsync(one, (options ?? new()) with { FirstAnswers = 1 }, cancellationToken)
            .ToListAsync(cancellationToken)
            .ConfigureAwait(false);
        return answers is [var first, ..] ? first : throw NoAnswer();
    }

    /// <summary>Explains each answer in the query's order, and hands it over as soon as it is done.</summary>
    /// <param name="options">The method, the index and the budget of each answer.</param>
    /// <param name="cancellationToken">Cancels the work.</param>
    public IAsyncEnumerable<SqlAnswer> ExplainAllAsync(
        ExplainOptions? options = null,
        CancellationToken cancellationToken = default
    ) => RunAsync(request, options ?? new(), cancellationToken);

    /// <summary>Says which segments one answer comes from or, in a comparison, why it changed. It is the one named by <see cref="For"/>, or else the query's first.</summary>
    /// <param name="by">The dimensions, each a column or <c>expression AS name</c>. Without any, they are those of <c>@by</c>, or are found.</param>
    /// <param name="drillDown">Whether to read what lies below each segment too, for <c>ToHtml</c>.</param>
    /// <param name="options">The limits. <c>Top</c> is the number of leading rows.</param>
    /// <param name="cancellationToken">Cancels the work.</param>
    /// <exception cref="SqlCompilationException">A dimension has an error.</exception>
    /// <exception cref="ShapleyException">The query has no answer, or the explanation failed.</exception>
    public async Task<WhyExplanation<IReadOnlyDictionary<string, object?>, FactSegment>> WhyAsync(
        IEnumerable<string>? by = null,
        bool drillDown = false,
        ExplainOptions? options = null,
        CancellationToken cancellationToken = default
    )
    {
        List<string> dimensions = [.. by ?? []];
        var asked = WhyQuestion.Of(request) with { Drills = drillDown };
        var binding = await query.BindForWhyAsync(database, dimensions, cancellationToken).ConfigureAwait(false);
        var plan = binding.Plan(asked, new WhyTask { Dimensions = WhyBinding.Spans("dimension", dimensions) });
        var result = await WhyCall
            .RunAsync(plan, database, asked, (options ?? new()) with { FirstAnswers = 1 }, cancellationToken)
            .ConfigureAwait(false);
        return result.Answers is [var answer, ..]
            ? new(result, answer, key => ColumnValues.ByName(Shape.Key, key), source => new FactSegment(source))
            : throw NoAnswer();
    }

    private static ShapleyException NoAnswer() =>
        new(
            ShapleyError.Usage,
            "The query has no answer with these parameters. Name a key with For to see why it is missing, or use ExplainAllAsync, which may give none."
        );

    private async IAsyncEnumerable<SqlAnswer> RunAsync(
        QueryRequest asked,
        ExplainOptions options,
        [EnumeratorCancellation] CancellationToken cancellationToken
    )
    {
        await foreach (
            var result in query.Runner.ExplainAsync(database, asked, options, cancellationToken).ConfigureAwait(false)
        )
        {
            yield return new SqlAnswer(Shape, result);
        }
    }
}
