using System.ComponentModel;
using System.Text;
using CompiledShapley.Queries.Plans.Reading;
using CompiledShapley.Why;
using CompiledShapley.Why.Model;

namespace CompiledShapley.CodeGeneration;

/// <summary>For generated code: a query with <c>@by</c>, compiled to be divided among segments.</summary>
/// <typeparam name="TSegment">The query's segments.</typeparam>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class WhyDefinition<TSegment>
    where TSegment : FactSegment
{
    private readonly Lazy<WhyPlan> ofValue;
    private readonly Lazy<WhyPlan> ofChange;
    private readonly Func<SegmentSource, TSegment> createSegment;

    /// <summary>Holds the plans, which are read when they are first used.</summary>
    /// <param name="valuePlan">The plan for one setting, as UTF-8 text.</param>
    /// <param name="changePlan">The plan that compares two.</param>
    /// <param name="createSegment">Makes a segment.</param>
    public WhyDefinition(
        ReadOnlySpan<byte> valuePlan,
        ReadOnlySpan<byte> changePlan,
        Func<SegmentSource, TSegment> createSegment
    ) => (ofValue, ofChange, this.createSegment) = (Deferred(valuePlan), Deferred(changePlan), createSegment);

    /// <summary>Divides one answer, or its change, among segments.</summary>
    /// <typeparam name="TQuery">The query's generated class.</typeparam>
    /// <typeparam name="TKey">What identifies an answer.</typeparam>
    /// <typeparam name="TAnswer">An explained answer.</typeparam>
    /// <param name="question">The setting, the answer and what they are compared with.</param>
    /// <param name="dimensions">The positions of the dimensions to use; null for all.</param>
    /// <param name="drillDown">Whether to read what lies below each segment, for the page.</param>
    /// <param name="options">The limits, and how many leading rows to list.</param>
    /// <param name="cancellationToken">Cancels the work.</param>
    public async Task<WhyExplanation<TKey, TSegment>> RunAsync<TQuery, TKey, TAnswer>(
        Question<TQuery, TKey, TAnswer> question,
        IEnumerable<int>? dimensions,
        bool drillDown,
        ExplainOptions? options,
        CancellationToken cancellationToken
    )
        where TQuery : ShapleyQuery
        where TAnswer : Explanation<TQuery, TKey>
    {
        ArgumentNullException.ThrowIfNull(question);
        var request = question.AsWhyRequest();
        var plan = (request.Compares ? ofChange : ofValue).Value;
        request = request with
        {
            Dimensions = Checked(dimensions, plan),
            Drills = drillDown,
            LeadingRows = options?.Top ?? request.LeadingRows,
        };
        var settled = (options ?? new()) with { FirstAnswers = 1, Seed = options?.Seed ?? Random.Shared.Next() };
        var result = await Task.Run(
                () => WhyRunner.RunAsync(plan, question.Database, request, settled, cancellationToken),
                cancellationToken
            )
            .ConfigureAwait(false);
        return result.Answers is [var answer, ..]
            ? new WhyExplanation<TKey, TSegment>(result, answer, question.Definition.ReadKey, createSegment)
            : throw question.NoAnswer();
    }

    private static Lazy<WhyPlan> Deferred(ReadOnlySpan<byte> plan)
    {
        var text = Encoding.UTF8.GetString(plan);
        return new Lazy<WhyPlan>(() => WhyPlanReader.Read(text));
    }

    private static List<int>? Checked(IEnumerable<int>? dimensions, WhyPlan plan)
    {
        var chosen = dimensions?.Distinct().ToList();
        return
            chosen is null
            || (chosen.Count > 0 && chosen.TrueForAll(plan.AttributesWith(AttributeRole.Declared).Contains))
            ? chosen
            : throw new ShapleyException(
                ShapleyError.Usage,
                "Choose at least one of the query's dimensions, or pass null for all of them."
            );
    }
}
