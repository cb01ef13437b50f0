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
        json.WriteParameters(shape.Parameters, request.Parameters, request.Versus);
    }

    /// <summary>The parameters' values, and the earlier ones where two settings are compared.</summary>
    public static void WriteParameters(
        this Utf8JsonWriter json,
        IReadOnlyList<ColumnShape> parameters,
        IReadOnlyList<object?> values,
        IReadOnlyList<object?>? earlier
    )
    {
        json.WriteSetting("parameters", parameters, values);
        if (earlier is not null)
        {
            json.WriteSetting("versus", parameters, earlier);
        }
    }

    public static void WriteSettings(this Utf8JsonWriter json, ExplainOptions options)
    {
        json.WriteString("index", options.Index.ToString());
        json.WriteNumber("seed", options.Seed!.Value);
        json.WriteNumber("confidence", options.Confidence);
    }

    private static void WriteSetting(
        this Utf8JsonWriter json,
        string name,
        IReadOnlyList<ColumnShape> parameters,
        IReadOnlyList<object?> values
    )
    {
        json.WriteStartObject(name);
        foreach (var (parameter, value) in parameters.Zip(values))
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
}
