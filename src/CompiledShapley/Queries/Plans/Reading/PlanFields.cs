using System.Text.Json;

namespace CompiledShapley.Queries.Plans.Reading;

/// <summary>The fields of one object in a plan's JSON. An absent list is empty, and an absent flag false.</summary>
internal sealed class PlanFields
{
    private readonly Dictionary<string, JsonElement> unread;

    private PlanFields(JsonElement json) =>
        unread = json.EnumerateObject().ToDictionary(field => field.Name, field => field.Value);

    /// <summary>Reads an object, all of whose fields must be known: one that is skipped could change the query's meaning.</summary>
    public static T Read<T>(JsonElement json, Func<PlanFields, T> read)
    {
        var fields = new PlanFields(json);
        var result = read(fields);
        return fields.unread.Count == 0 ? result : throw Unknown("field", fields.unread.Keys.First());
    }

    public static T Named<T>(string name, bool ignoreCase = false)
        where T : struct, Enum =>
        name is [>= 'A', ..] && Enum.TryParse<T>(name, ignoreCase, out var value)
            ? value
            : throw Unknown(typeof(T).Name, name);

    public static FormatException Unknown(string what, string name) => new($"It has the unknown {what} '{name}'.");

    public static int[] Integers(JsonElement json) => [.. json.EnumerateArray().Select(item => item.GetInt32())];

    public static string[] Texts(JsonElement json) => [.. json.EnumerateArray().Select(item => item.GetString()!)];

    public bool Has(string name) => unread.ContainsKey(name);

    public JsonElement? Optional(string name) => unread.Remove(name, out var value) ? value : null;

    public JsonElement Required(string name) =>
        Optional(name) ?? throw new FormatException($"It lacks the field '{name}'.");

    public string Text(string name) => Required(name).GetString()!;

    public string? OptionalText(string name) => Optional(name)?.GetString();

    public T Choice<T>(string name)
        where T : struct, Enum => Named<T>(Text(name));

    public bool Flag(string name) => Optional(name)?.GetBoolean() ?? false;

    public int Integer(string name) => Required(name).GetInt32();

    public int? OptionalInteger(string name) => Optional(name)?.GetInt32();

    public int[] Integers(string name) => Optional(name) is { } list ? Integers(list) : [];

    public string[] Texts(string name) => Optional(name) is { } list ? Texts(list) : [];

    public T[] List<T>(string name, Func<JsonElement, T> read) =>
        Optional(name) is { } list ? [.. list.EnumerateArray().Select(read)] : [];

    public T[] Objects<T>(string name, Func<PlanFields, T> read) => List(name, item => Read(item, read));

    public T Object<T>(string name, Func<PlanFields, T> read) => Read(Required(name), read);

    public T? OptionalObject<T>(string name, Func<PlanFields, T> read)
        where T : class => Optional(name) is { } json ? Read(json, read) : null;
}
