using System.Text.Encodings.Web;
using System.Text.Json;
using CompiledShapley.Queries;

namespace CompiledShapley.Cli.Output;

/// <summary>The parts that the JSON documents share.</summary>
internal static class JsonFields
{
    /// <summary>Starts a document: indented on a screen, compact for programs. Controls are escaped and letters are not.</summary>
    public static Utf8JsonWriter Open(Destination destination)
    {
        var json = new Utf8JsonWriter(
            destination,
            new JsonWriterOptions
            {
                Indented = destination.Width is not null,
                Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
                SkipValidation = true,
            }
        );
        json.WriteStartObject();
        return json;
    }

    public static void Close(this Utf8JsonWriter json, Destination destination)
    {
        json.WriteEndObject();
        json.Flush();
        destination.WriteLine();
    }

    public static void WriteQuery(this Utf8JsonWriter json, RunDescription explanation)
    {
        var (shape, request, _) = explanation;
        json.WriteString("query", shape.Name);
        json.WriteString("class", shape.ClassName);
        json.WriteString("valueColumn", shape.Value);
        json.WriteParameters("parameters", shape, request.Parameters);
        if (request.Versus is { } versus)
        {
            json.WriteParameters("versus", shape, versus);
        }
    }

    public static void WriteSettings(this Utf8JsonWriter json, ExplainOptions options)
    {
        json.WriteString("index", options.Index.ToString());
        json.WriteNumber("seed", options.Seed!.Value);
        json.WriteNumber("confidence", options.Confidence);
    }

    private static void WriteParameters(
        this Utf8JsonWriter json,
        string name,
        QueryShape shape,
        IReadOnlyList<object?> values
    )
    {
        json.WriteStartObject(name);
        foreach (var (parameter, value) in shape.Parameters.Zip(values))
        {
            if (value is string?[] list)
            {
                json.WriteStrings(parameter.Name, list);
            }
            else
            {
                json.WriteString(parameter.Name, (string?)value);
            }
        }

        json.WriteEndObject();
    }

    public static void WriteStrings(this Utf8JsonWriter json, string name, IEnumerable<string?> items)
    {
        json.WriteStartArray(name);
        foreach (var item in items)
        {
            json.WriteStringValue(item);
        }

        json.WriteEndArray();
    }
}
