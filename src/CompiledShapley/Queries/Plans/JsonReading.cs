using System.Text.Json;

namespace CompiledShapley.Queries.Plans;

/// <summary>Reads the fields of a plan. An absent list is empty, and an absent flag false.</summary>
internal static class JsonReading
{
    public static string Text(this JsonElement json, string name) => json.GetProperty(name).GetString()!;

    public static string? OptionalText(this JsonElement json, string name) =>
        json.TryGetProperty(name, out var text) ? text.GetString() : null;

    public static bool Flag(this JsonElement json, string name) =>
        json.TryGetProperty(name, out var flag) && flag.GetBoolean();

    public static int? Optional(this JsonElement json, string name) =>
        json.TryGetProperty(name, out var number) ? number.GetInt32() : null;

    public static int[] Integers(this JsonElement json) => [.. json.EnumerateArray().Select(item => item.GetInt32())];

    public static string[] Texts(this JsonElement json) => [.. json.EnumerateArray().Select(item => item.GetString()!)];

    public static T[] List<T>(this JsonElement json, string name, Func<JsonElement, T> read) =>
        json.TryGetProperty(name, out var list) ? [.. list.EnumerateArray().Select(read)] : [];

    public static Formula[] Formulas(this JsonElement json, string name) =>
        json.List(name, formula => new Formula(formula));
}
