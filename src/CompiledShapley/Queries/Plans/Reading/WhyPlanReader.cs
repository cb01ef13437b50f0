using CompiledShapley.Plans.Writing;

namespace CompiledShapley.Queries.Plans.Reading;

/// <summary>Reads a plan for <c>why</c>, as <see cref="WhyPlanText"/> writes it.</summary>
internal static class WhyPlanReader
{
    public static WhyPlan Read(string text)
    {
        var parts = text.ReplaceLineEndings("\n").Split(WhyPlanText.GameMark);
        var games = parts
            .Skip(1)
            .Select(part => part.Split('\n', 2))
            .ToDictionary(game => game[0], game => PlanReader.Read(game[1]));
        return PlanReader.ReadDocument(parts[0], Read) with
        {
            ChangeGame = games.GetValueOrDefault(WhyPlanText.ChangeGame),
            GroupGame = games.GetValueOrDefault(WhyPlanText.GroupGame),
            RowGame = games.GetValueOrDefault(WhyPlanText.RowGame),
        };
    }

    private static WhyPlan Read(PlanFields fields, PlanSections sections) =>
        new(
            fields.Text("name"),
            fields.OptionalText("value"),
            fields.Text("facts"),
            fields.Objects("key", PlanReader.Column),
            fields.Objects("parameters", PlanReader.Column),
            fields.Objects("attributes", Attribute),
            fields.Object("measure", Measure),
            Array.ConvertAll(Enum.GetValues<Engine>(), engine =>
                fields.Object(PlanNodes.NameOf(engine), own => Sql(engine, own, sections))
            )
        )
        {
            FilteringKeys = fields.Integers("filteringKeys"),
            ValueDecimals = fields.OptionalInteger("valueDecimals"),
            HasSettingPlayer = fields.Flag("settingPlayer"),
            RepeatsFacts = fields.Flag("repeatsFacts"),
        };

    private static AttributeShape Attribute(PlanFields fields) =>
        new(
            fields.Object("column", PlanReader.Column),
            fields.Choice<AttributeRole>("role"),
            fields.Flag("ranges"),
            fields.Flag("ofParent")
        );

    private static Measure Measure(PlanFields fields) =>
        new(fields.Objects("terms", Term), fields.Flag("exact"))
        {
            SurvivesNulls = fields.Flag("survivesNulls"),
            RoundingStep = fields.Optional("roundingStep")?.GetDouble(),
            Percentile = fields.Optional("percentile")?.GetDouble(),
        };

    private static MeasureTerm Term(PlanFields fields) =>
        new(
            fields.Choice<MeasureTermKind>("kind"),
            fields.Required("above").GetDouble(),
            fields.Required("below").GetDouble()
        );

    private static WhySql Sql(Engine engine, PlanFields fields, PlanSections sections)
    {
        var statements = sections.For(engine).ToDictionary();
        return new WhySql(engine)
        {
            Refusal = fields.OptionalText("refusal"),
            ArgumentTypes = fields.Texts("arguments"),
            AttributeTypes = fields.Texts("attributes"),
            Answers = statements.GetValueOrDefault("answers", ""),
            NamedAnswers = statements.GetValueOrDefault("named_answers", ""),
            Rows = statements.GetValueOrDefault("rows", ""),
            Facts = statements.GetValueOrDefault("facts", ""),
        };
    }
}
