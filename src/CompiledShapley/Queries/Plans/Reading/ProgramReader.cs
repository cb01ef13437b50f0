using System.Text.Json;

namespace CompiledShapley.Queries.Plans.Reading;

/// <summary>Reads a memory program, as <see cref="CompiledShapley.Plans.Writing.ProgramNodes"/> writes it.</summary>
internal static class ProgramReader
{
    public static MemoryProgram Program(PlanFields fields) =>
        new(fields.Object("root", Relation), fields.Integers("widths"), fields.Integers("fixedKeys"))
        {
            DecidingKeys = fields.Integers("decidingKeys"),
            LoadsOneAnswerAtATime = fields.Flag("oneAnswerAtATime"),
            UsesFloats = fields.Flag("floats"),
        };

    private static RelationPlan Relation(PlanFields fields) =>
        fields.Has("operator")
            ? new SetRelation(
                fields.Choice<SetRelationKind>("operator"),
                fields.Flag("all"),
                fields.Objects("operands", Relation)
            )
            : Select(fields);

    private static SelectRelation Select(PlanFields fields) =>
        new(fields.Integer("input"), fields.Integers("lookup"))
        {
            Joins = fields.Objects("joins", Call),
            Where = fields.List("where", Expression),
            Group = fields.OptionalObject("group", Group),
            Having = fields.List("having", Expression),
            Windows = fields.Objects("windows", Window),
            WindowCalls = fields.Objects("windowCalls", WindowCall),
            Qualify = fields.List("qualify", Expression),
            Outputs = fields.List("outputs", Expression),
            Distinct = fields.Flag("distinct"),
        };

    private static GroupPlan Group(PlanFields fields) =>
        new(
            fields.Flag("total"),
            fields.Integers("columns"),
            fields.List("keys", Expression),
            fields.Objects("aggregates", Aggregate)
        )
        {
            Head = fields.OptionalInteger("head"),
            HeadLookup = fields.Integers("lookup"),
        };

    private static AggregatePlan Aggregate(PlanFields fields) =>
        new(
            fields.Choice<AggregateFunction>("function"),
            fields.Flag("distinct"),
            Expression(fields.Required("argument")),
            OptionalExpression(fields, "filter")
        )
        {
            Second = OptionalExpression(fields, "second"),
            Result = OptionalExpression(fields, "result"),
            Descending = fields.Flag("descending"),
        };

    private static WindowPlan Window(PlanFields fields) =>
        new(fields.Integers("columns"), fields.List("keys", Expression), fields.Objects("order", SortKey));

    private static SortKeyPlan SortKey(PlanFields fields) =>
        new(Expression(fields.Required("value")), fields.Flag("descending"), fields.Flag("nullsFirst"));

    private static WindowCallPlan WindowCall(PlanFields fields) =>
        new(fields.Choice<WindowFunction>("function"), fields.Integer("window"), fields.List("arguments", Expression))
        {
            Aggregate = fields.OptionalObject("aggregate", Aggregate),
            Frame = fields.OptionalObject("frame", Frame),
        };

    private static FramePlan Frame(PlanFields fields) =>
        new(
            fields.Choice<FrameUnit>("unit"),
            fields.Object("start", Bound),
            fields.Object("end", Bound),
            fields.Choice<FrameExclusion>("exclude")
        );

    private static FrameBound Bound(PlanFields fields) =>
        new(fields.Integer("side"), OptionalExpression(fields, "offset"));

    private static Formula? OptionalExpression(PlanFields fields, string name) =>
        fields.Optional(name) is { } json ? Expression(json) : null;

    private static RelationCall Call(PlanFields fields) =>
        new(fields.Integers("lookup"), fields.List("arguments", Expression), fields.Object("relation", Relation))
        {
            Matched = fields.OptionalInteger("matched"),
            IsSingle = fields.Flag("single"),
        };

    private static Formula Expression(JsonElement json)
    {
        var kind = PlanFields.Named<Operator>(json[0].GetString()!);
        return kind switch
        {
            Operator.Number => Formula.Number(json[1].GetString()!),
            Operator.Column
            or Operator.Argument
            or Operator.Aggregate
            or Operator.GroupKey
            or Operator.Window
            or Operator.Key => Formula.Reference(kind, json[1].GetInt32()),
            Operator.Joined => Formula.Joined(json[1].GetInt32(), json[2].GetInt32()),
            Operator.Player => Formula.Player(json[1].GetInt32(), PlanFields.Integers(json[2])),
            Operator.Exists or Operator.Scalar => Formula.Subquery(kind, PlanFields.Read(json[1], Call)),
            _ => new Formula(kind, [.. json.EnumerateArray().Skip(1).Select(Expression)]),
        };
    }
}
