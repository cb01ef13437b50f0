using System.Globalization;
using System.Text;

namespace CompiledShapley.Plans.Writing;

/// <summary>
/// A plan as the text that generated classes hold. It has sections, each a heading in the first column and indented lines:
/// <code>
/// -- plan: Names, types and the memory program.
///     {"version": 2, …}
///
/// -- answers for postgres, duckdb: Lists the answers…
///     SELECT …
/// </code>
/// </summary>
internal static class PlanText
{
    public const string HeadingMark = "-- ";
    public const string FirstSection = "plan";
    public const string BeforeEngines = " for ";
    public const string Indent = "    ";

    public static string Write(Plan plan)
    {
        var text = new StringBuilder();
        AppendSection(text, FirstSection, "Names, types and the memory program.", NodeWriter.Json(PlanNodes.Of(plan)));
        var templates =
            from sql in plan.Engines
            from template in sql.Templates
            orderby template.Key.Kind, template.Key.Number
            group sql.Engine by (Name: template.Key, Sql: template.Value);
        foreach (var engines in templates)
        {
            var (name, sql) = engines.Key;
            AppendSection(text, Heading(name.ToString(), engines), name.Job, sql);
        }

        return text.ToString();
    }

    public static string Heading(string statement, IEnumerable<Engine> engines) =>
        statement + BeforeEngines + string.Join(", ", engines.Select(PlanNodes.NameOf));

    public static void AppendSection(StringBuilder text, string heading, string job, string content)
    {
        text.Append(text.Length == 0 ? "" : "\n")
            .Append(HeadingMark)
            .Append(heading)
            .Append(": ")
            .Append(job)
            .Append('\n');
        foreach (var line in content.Split('\n'))
        {
            AppendEscaped(text.Append(line.Length == 0 ? "" : Indent), line).Append('\n');
        }
    }

    /// <summary>Writes as <c>{u000d}</c> each character that a source file might lose or hide. No placeholder looks like that.</summary>
    private static StringBuilder AppendEscaped(StringBuilder text, string line)
    {
        foreach (var c in line)
        {
            _ =
                c is >= ' ' and <= '~' || char.IsLetterOrDigit(c)
                    ? text.Append(c)
                    : text.Append("{u").Append(((int)c).ToString("x4", CultureInfo.InvariantCulture)).Append('}');
        }

        return text;
    }
}
