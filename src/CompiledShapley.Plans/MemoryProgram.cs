namespace CompiledShapley.Plans;

/// <summary>How the loaded rows become one answer's circuit.</summary>
/// <param name="Root">The outermost query. Its first output is the value, unless that is <c>exists</c>.</param>
/// <param name="Widths">Each input's number of columns.</param>
/// <param name="FixedKeys">The key columns that make the root's lookup; the program tests the others.</param>
internal sealed record MemoryProgram(RelationPlan Root, int[] Widths, int[] FixedKeys)
{
    /// <summary>The one SELECT of a flat query.</summary>
    public SelectRelation FlatRoot => (SelectRelation)Root;

    /// <summary>The key columns that determine the others. A stream may give those only in an answer's first row.</summary>
    public int[] DecidingKeys { get; init; } = [];

    /// <summary>Whether only the database can tell which answer a row belongs to, since equal keys may differ in their text.</summary>
    public bool LoadsOneAnswerAtATime { get; init; }

    /// <summary>Whether results may depend on the order in which floats are added.</summary>
    public bool UsesFloats { get; init; }
}

/// <summary>
/// A query that depends on the coalition. It is asked for its rows with a lookup, which is its fixed outer values and then
/// its fixed outputs, and with its varying outer values as arguments.
/// </summary>
internal abstract record RelationPlan;

internal enum SetRelationKind
{
    Union,
    Intersect,
    Except,
}

internal sealed record SetRelation(SetRelationKind Operator, bool All, RelationPlan[] Operands) : RelationPlan;

/// <summary>One SELECT.</summary>
/// <param name="Input">The input that holds its rows.</param>
/// <param name="Lookup">The input's columns that must equal the start of the lookup.</param>
internal sealed record SelectRelation(int Input, int[] Lookup) : RelationPlan
{
    /// <summary>The derived tables that depend on the coalition.</summary>
    public RelationCall[] Joins { get; init; } = [];

    public Formula[] Where { get; init; } = [];

    public GroupPlan? Group { get; init; }

    public Formula[] Having { get; init; } = [];

    /// <summary>The windows. A SELECT that has any has no <see cref="Group"/>.</summary>
    public WindowPlan[] Windows { get; init; } = [];

    public WindowCallPlan[] WindowCalls { get; init; } = [];

    /// <summary>The conditions that rows must meet after the windows have seen them, such as DISTINCT ON and LIMIT.</summary>
    public Formula[] Qualify { get; init; } = [];

    public Formula[] Outputs { get; init; } = [];

    public bool Distinct { get; init; }
}

/// <summary>A SELECT's GROUP BY and aggregates.</summary>
/// <param name="IsTotal">Whether there is no GROUP BY, and so always one row.</param>
/// <param name="Columns">The keys that are columns of the input, without those that the lookup settles.</param>
/// <param name="Keys">The keys that vary with the coalition.</param>
/// <param name="Aggregates">The aggregates.</param>
internal sealed record GroupPlan(bool IsTotal, int[] Columns, Formula[] Keys, AggregatePlan[] Aggregates)
{
    /// <summary>For a total, the input that holds the fixed values above its aggregates.</summary>
    public int? Head { get; init; }

    /// <summary>That input's columns that must equal the lookup.</summary>
    public int[] HeadLookup { get; init; } = [];
}

internal enum AggregateFunction
{
    Count,
    Sum,
    Average,
    Min,
    Max,
    Every,
    Some,
    PercentileDisc,
    PercentileCont,
    Mode,
    VarPop,
    VarSamp,
    StddevPop,
    StddevSamp,

    /// <summary>This and the functions after it have two arguments, and skip the rows in which either is NULL.</summary>
    CovarPop,
    CovarSamp,
    Corr,
    RegrCount,
    RegrAvgX,
    RegrAvgY,
    RegrSxx,
    RegrSxy,
    RegrSyy,
    RegrSlope,
    RegrIntercept,
    RegrR2,
}

internal sealed record AggregatePlan(AggregateFunction Function, bool Distinct, Formula Argument, Formula? Filter)
{
    /// <summary>A percentile's fraction, or the second of two arguments.</summary>
    public Formula? Second { get; init; }

    /// <summary>
    /// If set, the aggregate only chooses a row by its argument, and gives this value of that row: a function of a
    /// minimum, or the text whose rank the argument is.
    /// </summary>
    public Formula? Result { get; init; }

    /// <summary>Whether WITHIN GROUP's order is descending.</summary>
    public bool Descending { get; init; }

    /// <summary>How many values it needs of each row: the argument, then <see cref="Second"/> and <see cref="Result"/>.</summary>
    public int Width => 1 + (Second is null ? 0 : 1) + (Result is null ? 0 : 1);
}

/// <summary>A use of a subquery or derived table.</summary>
/// <param name="Lookup">The columns of the caller's input that make the lookup.</param>
/// <param name="Arguments">The caller's varying values that the relation reads.</param>
/// <param name="Relation">The subquery or derived table.</param>
internal sealed record RelationCall(int[] Lookup, Formula[] Arguments, RelationPlan Relation)
{
    /// <summary>On the padded side of a join, the caller's column that is false in a padded row.</summary>
    public int? Matched { get; init; }

    /// <summary>Whether LIMIT 1 leaves it at most one row in every coalition.</summary>
    public bool IsSingle { get; init; }
}
