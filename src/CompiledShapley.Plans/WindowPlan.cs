namespace CompiledShapley.Plans;

/// <summary>A window's partitions and order.</summary>
/// <param name="Columns">The input's columns in which the rows of a partition agree: outer values and fixed keys.</param>
/// <param name="Keys">The partition keys that vary with the coalition.</param>
/// <param name="Order">The order within a partition.</param>
internal sealed record WindowPlan(int[] Columns, Formula[] Keys, SortKeyPlan[] Order);

internal sealed record SortKeyPlan(Formula Value, bool Descending, bool NullsFirst);

internal enum WindowFunction
{
    RowNumber,
    Rank,
    DenseRank,
    PercentRank,
    CumeDist,
    Ntile,

    /// <summary>Whether <c>row_number()</c> is at most the argument, as DISTINCT ON and LIMIT ask.</summary>
    RowNumberAtMost,

    /// <summary>Whether <c>rank()</c> is at most the argument, as WITH TIES asks.</summary>
    RankAtMost,
    Lag,
    Lead,
    FirstValue,
    LastValue,
    NthValue,
    Aggregate,
}

/// <summary>A function over one of a SELECT's windows.</summary>
/// <param name="Function">The function.</param>
/// <param name="Window">The window's position among the SELECT's.</param>
/// <param name="Arguments">SQL's arguments. No coalition changes those that count rows.</param>
internal sealed record WindowCallPlan(WindowFunction Function, int Window, Formula[] Arguments)
{
    public AggregatePlan? Aggregate { get; init; }

    /// <summary>The frame of an aggregate, <c>first_value</c>, <c>last_value</c> or <c>nth_value</c>.</summary>
    public FramePlan? Frame { get; init; }
}

internal enum FrameUnit
{
    Rows,
    Range,
    Groups,
}

internal enum FrameExclusion
{
    None,
    CurrentRow,
    Group,
    Ties,
}

internal sealed record FramePlan(FrameUnit Unit, FrameBound Start, FrameBound End, FrameExclusion Exclusion);

/// <summary>One end of a frame.</summary>
/// <param name="Side">-1 for PRECEDING, 0 for CURRENT ROW and 1 for FOLLOWING.</param>
/// <param name="Offset">
/// The number of rows or groups; for RANGE, the sort key's value at that end. Null for UNBOUNDED and for CURRENT ROW.
/// </param>
internal sealed record FrameBound(int Side, Formula? Offset)
{
    public bool IsUnbounded => Side != 0 && Offset is null;
}
