using System.Text.Json;

namespace CompiledShapley.DuckDb.Catalog.Views;

/// <summary>A node of the trees that DuckDB's <c>json_serialize_sql</c> and <c>json_serialize_plan</c> write. A missing one is empty.</summary>
internal readonly struct SyntaxNode(JsonElement element)
{
    // DuckDB refuses expressions that nest deeper than 1000, and each takes a few levels of JSON.
    private const int MaxDepth = 4096;

    /// <summary>Whether the node is there, and is not false or an empty list.</summary>
    public bool IsSet =>
        element.ValueKind switch
        {
            JsonValueKind.Undefined or JsonValueKind.Null or JsonValueKind.False => false,
            JsonValueKind.Array => element.GetArrayLength() > 0,
            _ => true,
        };

    /// <summary>A string's value or a number's digits.</summary>
    public string Text => element.ToString();

    public string Class => this["class"].Text;

    public string Type => this["type"].Text;

    /// <summary>Where in the text it was written; null for a node that DuckDB made up.</summary>
    public long? Location => long.TryParse(this["query_location"].Text, out var place) ? place : null;

    public List<SyntaxNode> Items =>
        element.ValueKind == JsonValueKind.Array
            ? [.. element.EnumerateArray().Select(item => new SyntaxNode(item))]
            : [];

    /// <summary>The string if this is a string constant.</summary>
    public string? StringConstant => IsConstant("VARCHAR") ? this["value"]["value"].Text : null;

    public long? IntegerConstant =>
        (IsConstant("INTEGER") || IsConstant("BIGINT")) && long.TryParse(this["value"]["value"].Text, out var value)
            ? value
            : null;

    public SyntaxNode this[string name] =>
        element.ValueKind == JsonValueKind.Object && element.TryGetProperty(name, out var child)
            ? new SyntaxNode(child)
            : default;

    public static SyntaxNode Parse(string json) =>
        new(JsonElement.Parse(json, new JsonDocumentOptions { MaxDepth = MaxDepth }));

    /// <summary>This node and all objects below it, parents first.</summary>
    public IEnumerable<SyntaxNode> Descendants()
    {
        var pending = new Stack<JsonElement>([element]);
        while (pending.TryPop(out var next))
        {
            if (next.ValueKind == JsonValueKind.Object)
            {
                yield return new SyntaxNode(next);
                next.EnumerateObject().ToList().ForEach(property => pending.Push(property.Value));
            }
            else if (next.ValueKind == JsonValueKind.Array)
            {
                next.EnumerateArray().ToList().ForEach(pending.Push);
            }
        }
    }

    private bool IsConstant(string type) =>
        Class == "CONSTANT" && this["value"]["type"]["id"].Text == type && !this["value"]["is_null"].IsSet;
}
