using System.Text.Json;
using CompiledShapley.Plans.Writing;

namespace CompiledShapley.Queries.Plans.Reading;

/// <summary>Reads the text of a plan of any version up to this runtime's, as <see cref="PlanText"/> writes it.</summary>
internal static class PlanReader
{
    private const string SameVersions = "Use the same version of all its packages.";

    // Formulas nest as deeply as the query's expressions, which the compiler limits.
    private static readonly JsonDocumentOptions Options = new() { MaxDepth = 10_000 };

    public static Plan Read(string text) => ReadDocument(text, Read);

    /// <summary>Reads sections of a known version, and makes all that is wrong with them one kind of error.</summary>
    public static T ReadDocument<T>(string text, Func<PlanFields, PlanSections, T> read)
    {
        try
        {
            var sections = PlanSections.Of(text);
            using var document = JsonDocument.Parse(sections.Json, Options);
            return PlanFields.Read(document.RootElement, fields => read(OfKnownVersion(fields), sections));
        }
        catch (Exception cause)
            when (cause is FormatException or JsonException or InvalidOperationException or InvalidDataException)
        {
            throw new ShapleyException(
                ShapleyError.Usage,
                $"CompiledShapley cannot read the query's plan. {cause.Message} {SameVersions}",
                cause
            );
        }
    }

    private static PlanFields OfKnownVersion(PlanFields fields) =>
        fields.Integer("version") <= Plan.Version
            ? fields
            : throw new ShapleyException(
                ShapleyError.Usage,
                $"The query was compiled by a newer release of CompiledShapley than the one that runs it. {SameVersions}"
            );

    private static Plan Read(PlanFields fields, PlanSections sections)
    {
        var shape = new QueryShape(
            fields.Text("name"),
            PlanFields.Named<QueryClass>(fields.Text("class"), ignoreCase: true),
            fields.OptionalText("value"),
            fields.Objects("key", Column),
            fields.Objects("parameters", Column),
            fields.Objects("tables", Table)
        );
        var engines = Array.ConvertAll(Enum.GetValues<Engine>(), engine =>
            fields.Object(PlanNodes.NameOf(engine), own => Sql(engine, own, sections))
        );
        return new Plan(shape, fields.Text("stem"), fields.Texts("views"), engines)
        {
            Memory = fields.OptionalObject("memory", ProgramReader.Program),
            OutdatedViews = fields.Texts("outdatedViews"),
            Cause = fields.OptionalText("cause"),
            IsLineage = fields.Flag("lineage"),
            IsLimited = fields.Flag("limited"),
            ListsWholeAnswers = fields.Flag("listsWholeAnswers"),
        };
    }

    public static ColumnShape Column(PlanFields fields) =>
        new(fields.Text("name"), fields.Text("type"), fields.Choice<DatumKind>("kind"), fields.Flag("array"));

    private static TableShape Table(PlanFields fields) =>
        new(fields.Text("name"), fields.Objects("id", Column), fields.Objects("shown", Column))
        {
            TieBreakers = fields.OptionalInteger("tieBreakers") ?? 0,
        };

    private static EngineSql Sql(Engine engine, PlanFields fields, PlanSections sections) =>
        new(engine)
        {
            Refusal = fields.OptionalText("refusal"),
            KeyTypes = fields.Texts("key"),
            ParameterTypes = fields.Texts("parameters"),
            IdTypes = fields.List("ids", PlanFields.Texts),
            Templates = sections
                .For(engine)
                .Select(template => (Name(template.Name), template.Sql))
                .Concat(TemplatesOfVersion1(fields))
                .ToDictionary(),
        };

    private static IEnumerable<(TemplateName, string)> TemplatesOfVersion1(PlanFields fields)
    {
        var creates = fields.Texts("create").Select((sql, i) => (new TemplateName(TemplateKind.Create, i + 1), sql));
        return fields.Optional("templates") is { } named
            ? creates.Concat(named.EnumerateObject().Select(field => (Name(field.Name), field.Value.GetString()!)))
            : creates;
    }

    private static TemplateName Name(string text) =>
        TemplateName.Parse(text) ?? throw PlanFields.Unknown("statement", text);
}
