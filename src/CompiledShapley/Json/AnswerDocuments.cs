using System.Buffers;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using CompiledShapley.Queries;

namespace CompiledShapley.Json;

/// <summary>Makes the public form of an answer by reading what the command line would write, so that the two cannot differ.</summary>
internal static class AnswerDocuments
{
    public static AnswerDocument Of(AnswerResult answer, QueryShape shape) =>
        Read(json => json.WriteAnswer(answer, shape), DocumentContext.Default.AnswerDocument);

    public static TDocument Read<TDocument>(Action<Utf8JsonWriter> write, JsonTypeInfo<TDocument> type)
    {
        var bytes = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(bytes))
        {
            write(json);
        }

        return JsonSerializer.Deserialize(bytes.WrittenSpan, type)!;
    }
}

[JsonSerializable(typeof(AnswerDocument))]
[JsonSerializable(typeof(WhyDocument))]
[JsonSourceGenerationOptions(GenerationMode = JsonSourceGenerationMode.Metadata)]
internal sealed partial class DocumentContext : JsonSerializerContext;
