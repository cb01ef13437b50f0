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
        };

    private static ObjectNode Of(RelationCall call) =>
        new()
        {
            { "lookup", call.Lookup },
            { "arguments", PlanNode.Of(call.Arguments, Of) },
            { "matched", call.Matched },
            { "relation", Of(call.Relation) },
        };

    private static OperatorNode Of(Formula formula)
    {
        RuntimeHelpers.EnsureSufficientExecutionStack();
        PlanNode[] operands = formula.Operator switch
        {
            Operator.Number => [new TextNode(formula.Digits!)],
            Operator.Column or Operator.Argument or Operator.Aggregate or Operator.GroupKey or Operator.Key =>
            [
                formula.Index,
            ],
            Operator.Joined => [formula.Index, formula.Columns[0]],
            Operator.Player => [formula.Index, formula.Columns],
            Operator.Exists or Operator.Scalar => [Of(formula.Call!)],
            _ => [.. formula.Operands.Select(Of)],
        };
        return new OperatorNode(formula.Operator.ToString(), operands);
    }
}
