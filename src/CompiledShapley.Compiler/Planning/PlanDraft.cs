using CompiledShapley.Compiler.Binding;
using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Planning.Views;

namespace CompiledShapley.Compiler.Planning;

/// <summary>A query between two of the planner's passes.</summary>
/// <param name="Root">The outermost SELECT.</param>
/// <param name="Key">Its outputs that identify an answer.</param>
/// <param name="Value">Its output to explain; null for <c>exists</c>.</param>
/// <param name="Players">The player tables.</param>
/// <param name="Views">V_Q, once it has been extracted.</param>
internal sealed record PlanDraft(
    Select Root,
    IReadOnlyList<int> Key,
    int? Value,
    IReadOnlyList<PlayerTable> Players,
    IReadOnlyList<View> Views
)
{
    public static PlanDraft Of(BoundQuery query) => new(query.Select, query.Key, query.Value, query.Players, []);
}
