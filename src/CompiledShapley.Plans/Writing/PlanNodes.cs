namespace CompiledShapley.Plans.Writing;

/// <summary>The field names of a plan's text. The runtime's <c>PlanReader</c> is its mirror image.</summary>
internal static class PlanNodes
{
    /// <summary>All of a plan but its templates.</summary>
    public static PlanNode Of(Plan plan)
    {
        var node = new ObjectNode
        {
            { "version", Plan.Version },
            { "name", plan.Shape.Name },
            { "class", plan.Shape.ClassName },
            { "cause", plan.Cause },
            { "value", plan.Shape.Value },
            { "lineage", plan.IsLineage },
            { "key", PlanNode.Of(plan.Shape.Key, Of) },
            { "parameters", PlanNode.Of(plan.Shape.Parameters, Of) },
            { "tables", PlanNode.Of(plan.Shape.Tables, Of) },
            { "stem", plan.Stem },
            { "views", plan.Views.ToArray() },
            { "outdatedViews", plan.OutdatedViews.ToArray() },
            { "limited", plan.IsLimited },
            { "listsWholeAnswers", plan.ListsWholeAnswers },
            { "memory", plan.Memory is null ? null : ProgramNodes.Of(plan.Memory) },
        };
        foreach (var sql in plan.Engines)
        {
            node.Add(NameOf(sql.Engine), Of(sql));
        }

        return node;
    }

    public static string NameOf(Engine engine) => engine.ToString().ToLowerInvariant();

    public static ObjectNode Of(ColumnShape column) =>
        new()
        {
            { "name", column.Name },
            { "type", column.Type },
            { "kind", column.Kind.ToString() },
            { "array", column.IsArray },
        };

    private static ObjectNode Of(TableShape table) =>
        new()
        {
            { "name", table.Name },
            { "id", PlanNode.Of(table.Id, Of) },
            { "tieBreakers", table.TieBreakers > 0 ? table.TieBreakers : (int?)null },
            { "shown", PlanNode.Of(table.Shown, Of) },
        };

    private static ObjectNode Of(EngineSql sql) =>
        new()
        {
            { "refusal", sql.Refusal },
            { "key", sql.KeyTypes },
            { "parameters", sql.ParameterTypes },
            { "ids", PlanNode.Of(sql.IdTypes, types => types) },
        };
}
