using System.Text;
using CompiledShapley.Data;
using CompiledShapley.Queries;

namespace CompiledShapley.Cli.Arguments;

/// <summary>How SQL values are written in arguments: a lone value as it stands, and several as a line of CSV.</summary>
internal static class ValueSyntax
{
    /// <summary>Only NULL is special. The text NULL takes a pair of quotes, and so that nothing is lost, that takes another.</summary>
    public static string? Single(string text, ColumnShape column) =>
        IsNull(text, column) ? null
        : IsQuotedNull(text) ? text[1..^1]
        : text;

    /// <summary>An array parameter's value: <c>a,b</c>, PostgreSQL's <c>{a,b}</c>, nothing for an empty list, or NULL for no list.</summary>
    public static string?[]? List(string text, ColumnShape column) =>
        text switch
        {
            _ when IsNull(text, column) => null,
            "" or "{}" => [],
            ['{', .., '}'] => Items(text[1..^1], _ => column, backslashes: true),
            _ => Items(text, _ => column, backslashes: false),
        };

    public static string?[] Id(string text, IReadOnlyList<ColumnShape> columns) =>
        columns is [var only]
            ? [Single(text, only)]
            : Items(text, i => columns[Math.Min(i, columns.Count - 1)], backslashes: false);

    /// <summary>The text that <see cref="Id"/> reads as these values.</summary>
    public static string Spell(ReadOnlySpan<Datum> id)
    {
        if (id is [var only])
        {
            return only.ToText() is not { } text ? "NULL"
                : text == "NULL" || IsQuotedNull(text) ? $"\"{text}\""
                : text;
        }

        var parts = new string[id.Length];
        for (var i = 0; i < parts.Length; i++)
        {
            parts[i] =
                id[i].ToText() is not { } text ? "NULL"
                : text is "NULL" or ""
                || text.AsSpan().ContainsAny(',', '"')
                || text.AsSpan().Trim().Length < text.Length
                    ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\""
                : text;
        }

        return string.Join(',', parts);
    }

    private static bool IsNull(string text, ColumnShape column) =>
        text.Equals(
            "NULL",
            column.Kind == DatumKind.Text ? StringComparison.Ordinal : StringComparison.OrdinalIgnoreCase
        );

    private static bool IsQuotedNull(string text) => text is ['"', .., '"'] && text.AsSpan().Trim('"') is "NULL";

    private static string?[] Items(string text, Func<int, ColumnShape> column, bool backslashes)
    {
        var items = new List<string?>();
        for (var rest = text.AsSpan(); ; rest = rest[1..])
        {
            rest = rest.TrimStart();
            if (rest is ['"', ..])
            {
                items.Add(
                    Quoted(ref rest, backslashes)
                        ?? throw UsageErrors.Error(
                            $"The quotes in '{text}' do not pair up. Put a whole item in double quotes, and double each quote inside it."
                        )
                );
            }
            else
            {
                var length = rest.IndexOf(',') is >= 0 and var comma ? comma : rest.Length;
                var item = rest[..length].TrimEnd().ToString();
                items.Add(IsNull(item, column(items.Count)) ? null : item);
                rest = rest[length..];
            }

            if (rest.IsEmpty)
            {
                return [.. items];
            }
        }
    }

    /// <summary>Reads a quoted item and leaves <paramref name="rest"/> at the comma after it; null if it is not closed there.</summary>
    private static string? Quoted(ref ReadOnlySpan<char> rest, bool backslashes)
    {
        var item = new StringBuilder();
        for (var i = 1; i < rest.Length; i++)
        {
            if (rest[i..] is ['"', '"', ..] || (backslashes && rest[i..] is ['\\', _, ..]))
            {
                i++;
            }
            else if (rest[i] == '"')
            {
                rest = rest[(i + 1)..].TrimStart();
                return rest is [] or [',', ..] ? item.ToString() : null;
            }

            item.Append(rest[i]);
        }

        return null;
    }
}
