using System.Collections;
using System.Globalization;
using System.Numerics;
using System.Text.Json;
using CompiledShapley.CodeGeneration;

namespace CompiledShapley.Sql.Values;

/// <summary>Writes a .NET value whose type no compiler has checked as the text that its parameter or key column takes.</summary>
internal static class ArgumentText
{
    /// <summary>Null, a <c>string</c>, or a <c>string?[]</c> for a list.</summary>
    public static object? Of(object? value, ColumnShape column) =>
        value switch
        {
            null or DBNull or JsonElement { ValueKind: JsonValueKind.Null } => null,
            _ when !column.IsArray => Single(value, column),
            JsonElement { ValueKind: JsonValueKind.Array } list => list.EnumerateArray()
                .Select(item => Single(item, column))
                .ToArray(),
            IEnumerable list and not string => list.Cast<object?>().Select(item => Single(item, column)).ToArray(),
            _ => throw Wrong($"{column.Name} takes a list of {column.Type}. Pass an array, also for one value."),
        };

    private static string? Single(object? value, ColumnShape column) =>
        value switch
        {
            null or DBNull or JsonElement { ValueKind: JsonValueKind.Null } => null,
            JsonElement json when column.Type is "json" or "jsonb" => json.GetRawText(),
            JsonElement { ValueKind: JsonValueKind.String } json => json.GetString(),
            JsonElement { ValueKind: JsonValueKind.Number or JsonValueKind.True or JsonValueKind.False } json =>
                json.GetRawText(),
            Enum member => member.ToString(column.Kind == DatumKind.Exact ? "D" : "G"),
            char or byte or sbyte or ushort or uint or ulong => Convert.ToString(value, CultureInfo.InvariantCulture),
            DateTime time when column.Kind == DatumKind.Date => Day(time, column),
            DateTimeOffset time when column.Kind == DatumKind.Date => Day(time.DateTime, column),
            DateTime { Kind: not DateTimeKind.Unspecified } time when column.Kind == DatumKind.TimestampTz =>
                ValueWriter.ToText(new DateTimeOffset(time)),
            TimeSpan span when column.Type == "time" => span.ToString("c", CultureInfo.InvariantCulture),
            string or byte[] or bool or Guid => ValueWriter.ToText(value),
            short or int or long or decimal or BigInteger or float or double => ValueWriter.ToText(value),
            DateOnly or TimeOnly or DateTime or DateTimeOffset or TimeSpan => ValueWriter.ToText(value),
            IEnumerable or JsonElement => throw Wrong(
                $"{column.Name} takes one {column.Type}, not several. For a list, write = ANY(@{column.Name}) in the query."
            ),
            _ => throw Wrong(
                $"{column.Name} takes {column.Type}, which a {value.GetType().Name} is not. Pass its text in PostgreSQL's syntax."
            ),
        };

    // The database would drop the time of day without a word, and so compare with another moment.
    private static string? Day(DateTime time, ColumnShape column) =>
        time.TimeOfDay == TimeSpan.Zero
            ? ValueWriter.ToText(DateOnly.FromDateTime(time))
            : throw Wrong(
                $"{column.Name} is a date, but its value has a time of day. Pass a DateOnly, or declare -- @param {column.Name} timestamp."
            );

    private static ShapleyException Wrong(string message) => new(ShapleyError.Usage, message);
}
