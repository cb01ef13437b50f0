using System.Buffers;
using System.Text.Json;
using System.Text.Json.Serialization;
using CompiledShapley.Queries;

namespace CompiledShapley.Json;

/// <summary>Makes the public form of an answer by reading what the command line would write, so that the two cannot differ.</summary>
internal static class AnswerDocuments
{
    public static AnswerDocument Of(AnswerResult answer, QueryShape shape)
    {
        var bytes = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(bytes))
        {
            json.WriteAnswer(answer, shape);
        }

        return JsonSerializer.Deserialize(bytes.WrittenSpan, DocumentContext.Default.AnswerDocument)!;
    }
}

[JsonSerializable(typeof(AnswerDocument))]
[JsonSourceGenerationOptions(GenerationMode = JsonSourceGenerationMode.Metadata)]
internal sealed partial class DocumentContext : JsonSerializerContext;
