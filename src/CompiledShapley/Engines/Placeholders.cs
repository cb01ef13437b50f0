using System.Globalization;
using System.Text.RegularExpressions;

namespace CompiledShapley.Engines;

/// <summary>A statement's SQL with its placeholders numbered without gaps, since neither engine accepts an argument that the SQL does not use.</summary>
/// <param name="Sql">The renumbered SQL.</param>
/// <param name="Sources">For each new placeholder, the index of its argument.</param>
internal sealed partial record Placeholders(string Sql, IReadOnlyList<int> Sources)
{
    public static Placeholders Of(Statement statement)
    {
        if (statement.Arguments.Count == 0)
        {
            return new Placeholders(statement.Sql, []);
        }

        List<int> sources = [];
        var sql = Token()
            .Replace(statement.Sql, match =>
            {
                if (!match.Groups[1].Success)
                {
                    return match.Value;
                }

                var source = int.Parse(match.Groups[1].ValueSpan, CultureInfo.InvariantCulture) - 1;
                if (!sources.Contains(source))
                {
                    sources.Add(source);
                }

                return string.Create(CultureInfo.InvariantCulture, $"${sources.IndexOf(source) + 1}");
            });
        return new Placeholders(sql, sources);
    }

    /// <summary>Refuses the one character that no SQL string can hold.</summary>
    public static string Checked(string text) =>
        text.Contains('\0', StringComparison.Ordinal)
            ? throw new ShapleyException(
                ShapleyError.Usage,
                "A parameter or key holds the character U+0000, which SQL text cannot hold. Remove it."
            )
            : text;

    // Strings, quoted names, comments and names with a dollar sign are matched only so that they are passed over.
    [GeneratedRegex(
        """\b[Ee]'(?:[^'\\]|\\.|'')*'|'[^']*'|"[^"]*"|--[^\n]*|/\*.*?\*/|(?<![\w$])\$([0-9]+)""",
        RegexOptions.Singleline
    )]
    private static partial Regex Token();
}
