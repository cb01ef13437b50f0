using System.Runtime.CompilerServices;

namespace CompiledShapley.Plans.Writing;

/// <summary>The field names of a memory program's text. The runtime's <c>ProgramReader</c> is its mirror image.</summary>
internal static class ProgramNodes
{
    public static ObjectNode Of(MemoryProgram program) =>
        new()
        {
            { "widths", program.Widths },
            { "fixedKeys", program.FixedKeys },
            { "decidingKeys", program.DecidingKeys },
            { "oneAnswerAtATime", program.LoadsOneAnswerAtATime },
            { "floats", program.UsesFloats },
            { "root", Of(program.Root) },
        };

    private static ObjectNode Of(RelationPlan relation) =>
        relation switch
        {
            SetRelation set => new()
            {
                { "operator", set.Operator.ToString() },
                { "all", set.All },
                { "operands", PlanNode.Of(set.Operands, Of) },
            },
            SelectRelation select => new()
            {
                { "input", select.Input },
                { "lookup", select.Lookup },
                { "joins", PlanNode.Of(select.Joins, Of) },
                { "where", PlanNode.Of(select.Where, Of) },
                { "group", select.Group is null ? null : Of(select.Group) },
                { "having", PlanNode.Of(select.Having, Of) },
                { "windows", PlanNode.Of(select.Windows, Of) },
                { "windowCalls", PlanNode.Of(select.WindowCalls, Of) },
                { "qualify", PlanNode.Of(select.Qualify, Of) },
                { "outputs", PlanNode.Of(select.Outputs, Of) },
                { "distinct", select.Distinct },
            },
            _ => throw new ArgumentException($"{relation.GetType().Name} has no text.", nameof(relation)),
        };

    private static ObjectNode Of(GroupPlan group) =>
        new()
        {
            { "total", group.IsTotal },
            { "columns", group.Columns },
            { "keys", PlanNode.Of(group.Keys, Of) },
            { "aggregates", PlanNode.Of(group.Aggregates, Of) },
            { "head", group.Head },
            { "lookup", group.HeadLookup },
        };

    private static ObjectNode Of(AggregatePlan aggregate) =>
        new()
        {
            { "function", aggregate.Function.ToString() },
            { "distinct", aggregate.Distinct },
            { "argument", Of(aggregate.Argument) },
            { "filter", aggregate.Filter is null ? null : Of(aggregate.Filter) },
            { "second", aggregate.Second is null ? null : Of(aggregate.Second) },
            { "result", aggregate.Result is null ? null : Of(aggregate.Result) },
            { "descending", aggregate.Descending },
        };

    private static ObjectNode Of(WindowPlan window) =>
        new()
        {
            { "columns", window.Columns },
            { "keys", PlanNode.Of(window.Keys, Of) },
            { "order", PlanNode.Of(window.Order, Of) },
        };

    private static ObjectNode Of(SortKeyPlan key) =>
        new()
        {
            { "value", Of(key.Value) },
            { "descending", key.Descending },
            { "nullsFirst", key.NullsFirst },
        };

    private static ObjectNode Of(WindowCallPlan call) =>
        new()
        {
            { "function", call.Function.ToString() },
            { "window", call.Window },
            { "arguments", PlanNode.Of(call.Arguments, Of) },
            { "aggregate", call.Aggregate is null ? null : Of(call.Aggregate) },
            { "frame", call.Frame is null ? null : Of(call.Frame) },
        };

    private static ObjectNode Of(FramePlan frame) =>
        new()
        {
            { "unit", frame.Unit.ToString() },
            { "start", Of(frame.Start) },
            { "end", Of(frame.End) },
            { "exclude", frame.Exclusion.ToString() },
        };

    private static ObjectNode Of(FrameBound bound) =>
        new() { { "side", bound.Side }, { "offset", bound.Offset is null ? null : Of(bound.Offset) } };

    private static ObjectNode Of(RelationCall call) =>
        new()
        {
            { "lookup", call.Lookup },
            { "arguments", PlanNode.Of(call.Arguments, Of) },
            { "matched", call.Matched },
            { "single", call.IsSingle },
            { "relation", Of(call.Relation) },
        };

    private static OperatorNode Of(Formula formula)
    {
        RuntimeHelpers.EnsureSufficientExecutionStack();
        PlanNode[] operands = formula.Operator switch
        {
            Operator.Number => [new TextNode(formula.Digits!)],
            Operator.Column
            or Operator.Argument
            or Operator.Aggregate
            or Operator.GroupKey
            or Operator.Window
            or Operator.Key => [formula.Index],
            Operator.Joined => [formula.Index, formula.Columns[0]],
            Operator.Player => [formula.Index, formula.Columns],
            Operator.Exists or Operator.Scalar => [Of(formula.Call!)],
            _ => [.. formula.Operands.Select(Of)],
        };
        return new OperatorNode(formula.Operator.ToString(), operands);
    }
}
