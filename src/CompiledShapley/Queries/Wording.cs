using System.Globalization;
using CompiledShapley.Data;

namespace CompiledShapley.Queries;

/// <summary>How messages name players and answers.</summary>
internal static class Wording
{
    private const int MaxValueLength = 60;

    public static string Player(TableShape table, IReadOnlyList<Datum> id) => $"{table.Name} ({Columns(table.Id, id)})";

    public static string Answer(QueryShape shape, IReadOnlyList<Datum> key) =>
        key.Count == 0 ? "the answer" : $"the answer ({Columns(shape.Key, key)})";

    public static ShapleyException NotFinite(
        Datum number,
        IEnumerable<string> players,
        QueryShape shape,
        IReadOnlyList<Datum> key
    )
    {
        var row = string.Join(" with ", players) is { Length: > 0 } names
            ? $"The row {names}"
            : "A row that is no player";
        var what = number.Kind == DatumKind.Double ? number.ToString() : "a number beyond 1e308";
        return new ShapleyException(
            ShapleyError.Data,
            $"{row} brings {what} into {Answer(shape, key)}, which cannot be shared out. Correct the row, or leave it out with a condition."
        );
    }

    public static string Duration(double seconds) =>
        FormattableString.Invariant(
            seconds switch
            {
                < 100 => $"{Math.Max(seconds, 1):F0} s",
                < 100 * 60 => $"{seconds / 60:F0} min",
                < 48 * 3600 => $"{seconds / 3600:F1} h",
                _ => (FormattableString)$"{seconds / 86400:N0} days",
            }
        );

    /// <summary>A member of an enum as outputs spell it, such as <c>timeLimit</c>.</summary>
    public static string Name<T>(T member)
        where T : struct, Enum =>
        member.ToString() is var name && name.Length > 0 ? char.ToLowerInvariant(name[0]) + name[1..] : name;

    public static string Instant(DateTimeOffset time) =>
        time.UtcDateTime.ToString("yyyy-MM-dd'T'HH:mm:ss'Z'", CultureInfo.InvariantCulture);

    public static string Brief(string text) => text.Length <= MaxValueLength ? text : text[..MaxValueLength] + "…";

    private static string Columns(IReadOnlyList<ColumnShape> columns, IReadOnlyList<Datum> values) =>
        string.Join(", ", columns.Select((column, i) => $"{column.Name} = {Brief(values[i].ToString())}"));
}
