using System.Globalization;
using System.IO.Compression;
using System.Text.RegularExpressions;
using CompiledShapley.Plans.Writing;

namespace CompiledShapley.Queries.Plans.Reading;

/// <summary>A plan's text, cut into its JSON and its templates.</summary>
/// <param name="Json">All but the templates. In version 1 it holds those too.</param>
/// <param name="Templates">Each template's heading, such as <c>load for postgres, duckdb</c>, and its SQL.</param>
internal sealed partial record PlanSections(string Json, IReadOnlyList<(string Heading, string Sql)> Templates)
{
    public static PlanSections Of(string text)
    {
        if (!text.StartsWith(PlanText.HeadingMark, StringComparison.Ordinal))
        {
            return new PlanSections(text.StartsWith('{') ? text : Inflate(text), []);
        }

        var sections = ("\n" + text.ReplaceLineEndings("\n"))
            .Split("\n" + PlanText.HeadingMark, StringSplitOptions.RemoveEmptyEntries)
            .Select(Section)
            .ToList();
        return new PlanSections(sections[0].Content, sections[1..]);
    }

    /// <summary>The templates whose headings name an engine.</summary>
    public IEnumerable<(string Name, string Sql)> For(Engine engine) =>
        from template in Templates
        let heading = template.Heading.Split(PlanText.BeforeEngines)
        where heading[^1].Split(", ").Select(name => PlanFields.Named<Engine>(name, ignoreCase: true)).Contains(engine)
        select (heading[0], template.Sql);

    /// <summary>Classes of version 1 hold their JSON deflated and in Base64.</summary>
    private static string Inflate(string packed)
    {
        using var reader = new StreamReader(
            new DeflateStream(new MemoryStream(Convert.FromBase64String(packed)), CompressionMode.Decompress)
        );
        return reader.ReadToEnd();
    }

    private static (string Heading, string Content) Section(string text)
    {
        var lines = text.TrimEnd('\n').Split('\n');
        var content = string.Join(
            '\n',
            lines.Skip(1).Select(line => line.Length == 0 ? line : line[PlanText.Indent.Length..])
        );
        return (lines[0].Split(':')[0], EscapedCharacter().Replace(content, Unescape));
    }

    private static string Unescape(Match escape) =>
        ((char)int.Parse(escape.Groups[1].ValueSpan, NumberStyles.HexNumber, CultureInfo.InvariantCulture)).ToString();

    [GeneratedRegex(@"\{u([0-9a-f]{4})\}")]
    private static partial Regex EscapedCharacter();
}
