using System.Globalization;
using System.Text.RegularExpressions;
using CompiledShapley.Data;

namespace CompiledShapley.Queries.Dialects;

/// <summary>Respells values that are written for PostgreSQL, and refuses those that DuckDB would silently read as something else.</summary>
internal static partial class DuckDbArguments
{
    private const RegexOptions Options =
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant | RegexOptions.ExplicitCapture;

    /// <summary>A value or a list of values, as DuckDB reads them.</summary>
    public static object? Value(object? value, string type, ColumnShape column) =>
        value switch
        {
            string array when type.EndsWith(']') => List(array, column),
            string?[] arrays when type.EndsWith(']') => Array.ConvertAll(arrays, array => List(array, column)),
            string?[] list => Array.ConvertAll(list, text => Spelled(text, column)),
            string text => Spelled(text, column),
            _ => value,
        };

    /// <summary>The type to cast each value to. DuckDB would round a decimal to the scale of its own type.</summary>
    public static string Type(object? value, string type)
    {
        if (!type.StartsWith("DECIMAL", StringComparison.Ordinal) || type.EndsWith(']'))
        {
            return type;
        }

        var scale = (value as string?[] ?? [value as string])
            .Select(text => Numeric.TryParse(text, out var number) ? number.Scale : 0)
            .DefaultIfEmpty()
            .Max();
        return string.Create(CultureInfo.InvariantCulture, $"DECIMAL(38, {scale})");
    }

    /// <summary>An array such as <c>{a,"b c",NULL}</c> as DuckDB reads a list: <c>['a', 'b c', NULL]</c>.</summary>
    private static string? List(string? array, ColumnShape column)
    {
        if (array is null)
        {
            return null;
        }

        if (ArrayLiteral().Match(array) is not { Success: true } match)
        {
            throw Refused(array, column, "{a,b}, with one dimension");
        }

        var element = column with { Type = column.Type.TrimEnd('[', ']') };
        var items = match.Groups["item"].Captures.Select(item => Spelled(Unquoted(item.Value.Trim()), element));
        return $"[{string.Join(", ", items.Select(item => item is null ? "NULL" : $"'{QuoteOrBackslash().Replace(item, @"\$0")}'"))}]";
    }

    private static string? Unquoted(string item) =>
        item is ['"', .. var quoted, '"'] ? Escape().Replace(quoted, "${escaped}")
        : item.Equals("NULL", StringComparison.OrdinalIgnoreCase) ? null
        : item;

    private static string? Spelled(string? text, ColumnShape column) =>
        text is null
            ? null
            : column.Type switch
            {
                // DuckDB holds char(n) without its padding, and wants \x before each byte.
                "bpchar" => text.TrimEnd(' '),
                "bytea" when text is ['\\', 'x', .. var hex] && hex.All(char.IsAsciiHexDigit) => string.Concat(
                    hex.Chunk(2).Select(digits => @"\x" + new string(digits))
                ),
                "date" or "timestamp" or "timestamptz" => Moment(text.Trim(), keepZone: column.Type == "timestamptz")
                    ?? throw Refused(text, column, "2024-12-31 or 2024-12-31 23:59:00"),
                "time" when !Clock().IsMatch(text) => throw Refused(text, column, "23:59:00"),
                "interval" when !Span().IsMatch(text) => throw Refused(text, column, "1 year 2 days 03:04:05"),
                _ => text,
            };

    /// <summary>DuckDB takes 10/11/12 for the year 10, ignores what follows a date, and applies a zone that PostgreSQL ignores.</summary>
    private static string? Moment(string text, bool keepZone)
    {
        if (text.ToUpperInvariant() is "INFINITY" or "-INFINITY" or "EPOCH")
        {
            return text;
        }

        if (IsoMoment().Match(text) is not { Success: true, Groups: var parts })
        {
            return null;
        }

        var time = parts["minute"].Success
            ? $" {parts["minute"]}{(parts["second"].Success ? parts["second"] : ":00")}{(keepZone ? parts["zone"] : "")}"
            : "";
        return $"{parts["date"]}{(parts["era"].Success ? " (BC)" : "")}{time}";
    }

    private static ShapleyException Refused(string text, ColumnShape column, string example) =>
        new(
            ShapleyError.Usage,
            $"The embedded engine, DuckDB, cannot read '{Wording.Brief(text)}' for {column.Name}. Write it as {example}."
        );

    [GeneratedRegex(
        @"^(?<date>[0-9]{4,7}(-[0-9]{1,2}-|/[0-9]{1,2}/)[0-9]{1,2})([ T](?<minute>[0-9]{1,2}:[0-9]{2})(?<second>:[0-9]{2}(\.[0-9]+)?)?( ?(?<zone>Z|[-+][0-9]{2}(:?[0-9]{2})?)|(?<zone> (UTC|[a-z]+(/[a-z_-]+)+)))?)?(?<era> BC)?\z",
        Options
    )]
    private static partial Regex IsoMoment();

    [GeneratedRegex(@"^\s*[0-9]{1,2}:[0-9]{2}(:[0-9]{2}(\.[0-9]+)?)?\s*\z", Options)]
    private static partial Regex Clock();

    [GeneratedRegex(
        """^\s*\{\s*((?<item>"([^"\\]|\\.)*"|[^"{},\\\s][^"{},\\]*)\s*(,\s*(?!\})|(?=\})))*\}\s*\z""",
        Options | RegexOptions.Singleline
    )]
    private static partial Regex ArrayLiteral();

    [GeneratedRegex(@"\\(?<escaped>.)", Options | RegexOptions.Singleline)]
    private static partial Regex Escape();

    [GeneratedRegex(@"['\\]", Options)]
    private static partial Regex QuoteOrBackslash();

    // Fractions of a month or a year spill over differently.
    [GeneratedRegex(
        @"^(\s*(-?[0-9]+\s*(years?|y|mons?|months?|decades?)|-?[0-9]+(\.[0-9]+)?\s*(weeks?|w|days?|d|hours?|h|mins?|minutes?|secs?|seconds?|s|milliseconds?|ms|microseconds?))\b)*(\s*-?[0-9]+:[0-9]{2}:[0-9]{2}(\.[0-9]{1,6})?)?\s*\z",
        Options
    )]
    private static partial Regex Span();
}
