using CompiledShapley.Compiler.Binding;
using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Planning.Memory;
using CompiledShapley.Compiler.Planning.Views;

namespace CompiledShapley.Compiler.Planning;

/// <summary>A query split into V_Q and the rest.</summary>
/// <param name="Query">The query as it was bound.</param>
/// <param name="Views">V_Q.</param>
/// <param name="Ordered">The rest, with the ORDER BY and LIMIT that choose the answers.</param>
/// <param name="Body">The rest without them, which is the game.</param>
/// <param name="Key">The outputs of both that identify an answer.</param>
/// <param name="Value">Their output to explain; null for <c>exists</c>.</param>
/// <param name="Memory">The memory evaluator's plan; null for a general query.</param>
/// <param name="GeneralCause">What made the query general.</param>
internal sealed record QueryPlan(
    BoundQuery Query,
    IReadOnlyList<View> Views,
    Select Ordered,
    Select Body,
    IReadOnlyList<int> Key,
    int? Value,
    MemoryPlan? Memory,
    string? GeneralCause
)
{
    public QueryClass Class =>
        Memory is null ? QueryClass.General
        : Memory.IsFlat ? QueryClass.Flat
        : QueryClass.Nested;

    public List<Expr> KeyValues => [.. Key.Select(i => Body.Outputs[i].Expr)];

    public bool IsLimited => Ordered.Limit is not null || Ordered.Offset is not null;

    /// <summary>Whether an answer is one group, and so one row of the result.</summary>
    public bool KeyIsGroup =>
        Body is { IsGrouped: true, GroupingSets.Count: 0 } && Body.GroupBy.All(KeyValues.Contains);
}
