using System.Text;

namespace CompiledShapley.Plans.Writing;

/// <summary>
/// A plan for <c>why</c> as the text that generated classes hold: sections like those of <see cref="PlanText"/>, and then
/// each of its games as a plan of its own, after a line such as <c>== change game</c>. <c>WhyPlanReader</c> is its mirror image.
/// </summary>
internal static class WhyPlanText
{
    public const string GameMark = "\n== ";
    public const string ChangeGame = "change game";
    public const string GroupGame = "group game";
    public const string RowGame = "row game";

    public static string Write(WhyPlan plan)
    {
        var text = new StringBuilder();
        PlanText.AppendSection(text, PlanText.FirstSection, "Names, types and the measure.", NodeWriter.Json(Of(plan)));
        Statement("answers", "Lists the key and value of each row of the result.", sql => sql.Answers);
        Statement("named_answers", "The same without LIMIT, for the given key columns.", sql => sql.NamedAnswers);
        Statement("rows", "The joined fact rows, with their dimensions and the measure's terms.", sql => sql.Rows);
        Statement("facts", "The fact rows that may count anywhere in the query, with their dimensions.", sql =>
            sql.Facts
        );
        Game(ChangeGame, plan.ChangeGame);
        Game(GroupGame, plan.GroupGame);
        Game(RowGame, plan.RowGame);
        return text.ToString();

        void Statement(string name, string job, Func<WhySql, string> template)
        {
            foreach (var engines in plan.Engines.Where(sql => sql.Refusal is null).GroupBy(template, sql => sql.Engine))
            {
                PlanText.AppendSection(text, PlanText.Heading(name, engines), job, engines.Key);
            }
        }

        void Game(string name, Plan? game)
        {
            if (game is not null)
            {
                text.Append(GameMark).Append(name).Append('\n').Append(PlanText.Write(game));
            }
        }
    }

    private static ObjectNode Of(WhyPlan plan)
    {
        var node = new ObjectNode
        {
            { "version", Plan.Version },
            { "name", plan.Name },
            { "value", plan.Value },
            { "facts", plan.Facts },
            { "key", PlanNode.Of(plan.Key, PlanNodes.Of) },
            { "parameters", PlanNode.Of(plan.Parameters, PlanNodes.Of) },
            { "attributes", PlanNode.Of(plan.Attributes, Of) },
            { "measure", Of(plan.Measure) },
            { "filteringKeys", plan.FilteringKeys.ToArray() },
            { "valueDecimals", plan.ValueDecimals },
            { "settingPlayer", plan.HasSettingPlayer },
            { "repeatsFacts", plan.RepeatsFacts },
        };
        foreach (var sql in plan.Engines)
        {
            node.Add(PlanNodes.NameOf(sql.Engine), Of(sql));
        }

        return node;
    }

    private static ObjectNode Of(AttributeShape attribute) =>
        new()
        {
            { "column", PlanNodes.Of(attribute.Column) },
            { "role", attribute.Role.ToString() },
            { "ranges", attribute.HasRanges },
            { "ofParent", attribute.IsOfParent },
        };

    private static ObjectNode Of(Measure measure) =>
        new()
        {
            { "terms", PlanNode.Of(measure.Terms, Of) },
            { "exact", measure.IsExact },
            { "survivesNulls", measure.SurvivesNulls },
            { "roundingStep", PlanNode.Real(measure.RoundingStep) },
            { "percentile", PlanNode.Real(measure.Percentile) },
        };

    private static ObjectNode Of(MeasureTerm term) =>
        new()
        {
            { "kind", term.Kind.ToString() },
            { "above", PlanNode.Real(term.Above) },
            { "below", PlanNode.Real(term.Below) },
        };

    private static ObjectNode Of(WhySql sql) =>
        new()
        {
            { "refusal", sql.Refusal },
            { "arguments", sql.ArgumentTypes },
            { "attributes", sql.AttributeTypes },
        };
}
