using CompiledShapley.CodeGeneration;
using CompiledShapley.Data;
using CompiledShapley.Why.Documents;
using CompiledShapley.Why.Model;
using CompiledShapley.Why.Page;

namespace CompiledShapley;

/// <summary>Where one answer comes from, or why it changed, by segments of the facts.</summary>
/// <typeparam name="TKey">What identifies an answer.</typeparam>
/// <typeparam name="TSegment">The query's segments.</typeparam>
public sealed class WhyExplanation<TKey, TSegment>
    where TSegment : FactSegment
{
    private readonly WhyResult result;
    private readonly WhyAnswer answer;
    private readonly WhySentences sentences;
    private readonly Func<Datum[], TKey> readKey;

    internal WhyExplanation(
        WhyResult result,
        WhyAnswer answer,
        Func<Datum[], TKey> readKey,
        Func<SegmentSource, TSegment> createSegment
    )
    {
        (this.result, this.answer, this.readKey) = (result, answer, readKey);
        sentences = new WhySentences(result, answer);
        SegmentContribution<TSegment> Typed(SegmentResult part) =>
            new(createSegment(new SegmentSource(result.Plan, part.Segment)), part);
        Facts = result.Plan.Facts;
        Drivers = [.. answer.Drivers.Select(Typed)];
        Cells = [.. (answer.Cells ?? []).Select(Typed)];
        Rows = [.. answer.Rows.Select(Described)];
    }

    /// <summary>Which answer this is; in a comparison of two, the later.</summary>
    /// <exception cref="ShapleyException">A key column holds a value that its .NET type cannot.</exception>
    public TKey Key => readKey(answer.Key);

    /// <summary>What the number was and is, and which segment accounts for how much, in two sentences.</summary>
    public string Summary => sentences.Summary;

    /// <summary>The table whose rows were divided up.</summary>
    public string Facts { get; }

    /// <summary>The value in the later or the only setting.</summary>
    public double Value => answer.Value;

    /// <summary>The value in the earlier setting; null if nothing was compared.</summary>
    public double? Before => answer.Before;

    /// <summary>The few disjoint segments that stand out, the most important first; none if nothing stands out from the noise.</summary>
    public IReadOnlyList<SegmentContribution<TSegment>> Drivers { get; }

    /// <summary>What all other facts account for. With the drivers it adds up to the change, or to the value less that without any facts.</summary>
    public Estimate Rest => answer.Rest.Value;

    /// <summary>Every combination of the named dimensions' values that is not worth 0, the largest first.</summary>
    public IReadOnlyList<SegmentContribution<TSegment>> Cells { get; }

    /// <summary>The leading rows: in a comparison those of the first driver, and otherwise those of all facts.</summary>
    public IReadOnlyList<FactRow> Rows { get; }

    /// <summary>Whether no value is an estimate.</summary>
    public bool IsExact => answer.IsExact;

    /// <summary>What a reader should know, such as that a rounding was left out.</summary>
    public IReadOnlyList<string> Notes => answer.Notes;

    /// <summary>The page that <c>shapley why --format html</c> writes. Its segments open only if it was asked for with <c>drillDown</c>.</summary>
    public string ToHtml() => WhyPage.Write(result with { Answers = [answer], AnswerCount = 1 });

    /// <summary>This as plain data, in the form that <c>shapley why --format json</c> gives an answer.</summary>
    public WhyDocument ToDocument() => WhyJson.DocumentOf(result, answer);

    /// <summary>The <see cref="Summary"/>.</summary>
    public override string ToString() => Summary;

    private FactRow Described(LeadingRow row)
    {
        var (names, id) = sentences.Describe(row);
        return new FactRow(id, names, row);
    }
}
