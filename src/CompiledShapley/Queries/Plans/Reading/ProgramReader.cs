using System.Text.Json;

namespace CompiledShapley.Queries.Plans.Reading;

/// <summary>Reads a memory program, as <see cref="CompiledShapley.Plans.Writing.ProgramNodes"/> writes it.</summary>
internal static class ProgramReader
{
    public static MemoryProgram Program(PlanFields fields) =>
        new(fields.Object("root", Select), fields.Integers("widths"), fields.Integers("fixedKeys"))
        {
            DecidingKeys = fields.Integers("decidingKeys"),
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
            fields.Optional("filter") is { } filter ? Expression(filter) : null
        );

    private static RelationCall Call(PlanFields fields) =>
        new(fields.Integers("lookup"), fields.List("arguments", Expression), fields.Object("relation", Relation))
        {
            Matched = fields.OptionalInteger("matched"),
        };

    private static Formula Expression(JsonElement json)
    {
        var kind = PlanFields.Named<Operator>(json[0].GetString()!);
        return kind switch
        {
            Operator.Number => Formula.Number(json[1].GetString()!),
            Operator.Column or Operator.Argument or Operator.Aggregate or Operator.GroupKey or Operator.Key =>
                Formula.Reference(kind, json[1].GetInt32()),
            Operator.Joined => Formula.Joined(json[1].GetInt32(), json[2].GetInt32()),
            Operator.Player => Formula.Player(json[1].GetInt32(), PlanFields.Integers(json[2])),
            Operator.Exists or Operator.Scalar => Formula.Subquery(kind, PlanFields.Read(json[1], Call)),
            _ => new Formula(kind, [.. json.EnumerateArray().Skip(1).Select(Expression)]),
        };
    }
}
