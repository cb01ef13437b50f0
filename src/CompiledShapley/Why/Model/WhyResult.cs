using CompiledShapley.Data;

namespace CompiledShapley.Why.Model;

/// <summary>What to explain. Values are text in PostgreSQL's input syntax, which the database converts and checks.</summary>
/// <param name="Parameters">One per parameter of the query: null, a <c>string</c>, or a <c>string?[]</c> for a list.</param>
internal sealed record WhyRequest(IReadOnlyList<object?> Parameters)
{
    /// <summary>The parameters of the earlier setting; null if they are the same.</summary>
    public IReadOnlyList<object?>? EarlierParameters { get; init; }

    /// <summary>Values of key columns, by their position. Every answer that has them is explained.</summary>
    public IReadOnlyDictionary<int, string?> Key { get; init; } = new Dictionary<int, string?>();

    /// <summary>The columns of <see cref="Key"/> that differ in the earlier answer.</summary>
    public IReadOnlyDictionary<int, string?> EarlierKey { get; init; } = new Dictionary<int, string?>();

    /// <summary>The dimensions to use, as positions among the plan's attributes; null for all that it has.</summary>
    public IReadOnlyList<int>? Dimensions { get; init; }

    /// <summary>How many leading rows to list, for the answer and for each segment that has them.</summary>
    public int LeadingRows { get; init; } = 5;

    /// <summary>Whether to split the answer and each driver by the other dimensions, down to their leading rows.</summary>
    public bool Drills { get; init; }

    public bool Compares => EarlierParameters is not null || EarlierKey.Count > 0;
}

/// <summary>All that <c>why</c> has to say.</summary>
/// <param name="Plan">The plan, which names the query, its value, its key and its facts.</param>
/// <param name="Request">What was asked.</param>
/// <param name="Answers">The explained answers, in the order of the query's result.</param>
/// <param name="AnswerCount">How many answers there are, with those that were not explained.</param>
internal sealed record WhyResult(WhyPlan Plan, WhyRequest Request, IReadOnlyList<WhyAnswer> Answers, int AnswerCount);

internal enum WhyGame
{
    /// <summary>A present segment's facts are read under the later setting, and all others under the earlier.</summary>
    Change,

    /// <summary>The later value less the earlier, both on the present segments alone. It serves where a key is no filter on the facts.</summary>
    Difference,

    /// <summary>There is one setting, the players are the fact rows, and a segment has the sum of its rows' values.</summary>
    Rows,
}

/// <summary>One answer, or one pair of answers, divided among segments of the facts.</summary>
/// <param name="Key">The values of the key columns.</param>
/// <param name="Game">The game whose values these are.</param>
/// <param name="Value">The query's value in the later or the only setting.</param>
/// <param name="Drivers">The disjoint segments that stand out, the most important first; none if nothing does.</param>
/// <param name="Rest">All other facts. With the drivers it adds up to <see cref="Total"/>.</param>
internal sealed record WhyAnswer(
    Datum[] Key,
    WhyGame Game,
    double Value,
    IReadOnlyList<SegmentResult> Drivers,
    SegmentResult Rest
)
{
    /// <summary>The key of the earlier answer, where two are compared.</summary>
    public Datum[]? EarlierKey { get; init; }

    /// <summary>The value in the earlier setting; null if there is only one.</summary>
    public double? Before { get; init; }

    /// <summary>The value without its rounding for display, if that is what the segments explain.</summary>
    public double? Unrounded { get; init; }

    /// <summary>With one setting, the value without any facts.</summary>
    public double Baseline { get; init; }

    /// <summary>What the drivers and the rest add up to: the change, or the value less the baseline.</summary>
    public double Total => Drivers.Sum(driver => driver.Value.Value) + Rest.Value.Value;

    /// <summary>Every combination of the declared dimensions that is not worth 0, the largest first; null if the dimensions were found.</summary>
    public IReadOnlyList<SegmentResult>? Cells { get; init; }

    /// <summary>The names of the dimensions that were searched.</summary>
    public IReadOnlyList<string> Dimensions { get; init; } = [];

    /// <summary>In a comparison, the leading rows of the first driver or, without drivers, of all facts; else those of all facts.</summary>
    public IReadOnlyList<LeadingRow> Rows { get; init; } = [];

    /// <summary>All facts split by one dimension at a time, the most telling first. Filled on request, and the first where nothing stands out.</summary>
    public IReadOnlyList<Breakdown> Breakdowns { get; init; } = [];

    /// <summary>Whether all values are exact.</summary>
    public bool IsExact { get; init; } = true;

    /// <summary>Sentences that a reader must see: that the search used a sample, that a rounding was left out, why values are estimates.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];
}

/// <summary>A segment and its Shapley value.</summary>
internal sealed record SegmentResult(Segment Segment, Estimate Value)
{
    /// <summary>For a quotient, the part of the value that the segment's own quotient accounts for.</summary>
    public double? Rate { get; init; }

    /// <summary>For a quotient, the part that its denominator accounts for.</summary>
    public double? Mix => Value.Value - Rate;

    /// <summary>The query's value on its facts alone in the earlier setting; null where that has none.</summary>
    public double? Before { get; init; }

    /// <summary>The same in the later or the only setting.</summary>
    public double? After { get; init; }

    /// <summary>How many fact rows it has in the earlier setting; null where they were not counted.</summary>
    public long? RowsBefore { get; init; }

    public long? RowsAfter { get; init; }

    /// <summary>Its leading rows; filled for drivers and the parts of breakdowns on request.</summary>
    public IReadOnlyList<LeadingRow> Rows { get; init; } = [];

    /// <summary>It split by one further dimension at a time, the most telling first; filled for drivers on request.</summary>
    public IReadOnlyList<Breakdown> Breakdowns { get; init; } = [];
}

/// <summary>
/// A segment split by one dimension. The values are those of the game whose players are the parts, <paramref name="Others"/> and
/// all facts outside the segment. They add up to the segment's own value for a sum, and nearly so otherwise.
/// </summary>
/// <param name="Dimension">The dimension's name.</param>
/// <param name="Parts">Its leading values, the largest first, or ranges in their order. The last condition of each is on the dimension.</param>
/// <param name="Others">All its other values together; null if there are none.</param>
/// <param name="ValueCount">How many values the dimension has in the segment.</param>
internal sealed record Breakdown(
    string Dimension,
    IReadOnlyList<SegmentResult> Parts,
    SegmentResult? Others,
    int ValueCount
);

/// <summary>One fact row.</summary>
/// <param name="Attributes">Its values, by the position among the plan's attributes. Its id and its labels are among them.</param>
/// <param name="Value">Its Shapley value; null in a comparison of anything but sums, where rows are no players.</param>
/// <param name="Before">What it brings into the measure in the earlier setting; null if it does not count there.</param>
/// <param name="After">The same in the later or the only setting.</param>
internal sealed record LeadingRow(IReadOnlyList<Datum> Attributes, Estimate? Value, double? Before, double? After);
