using System.Text.Json;
using CompiledShapley.Queries;

namespace CompiledShapley.Cli.Output;

internal sealed class JsonAnswerWriter : AnswerWriter
{
    private readonly Destination destination;
    private readonly QueryShape shape;
    private readonly Utf8JsonWriter json;

    public JsonAnswerWriter(Destination destination, RunDescription explanation)
    {
        (this.destination, shape, json) = (destination, explanation.Shape, JsonFields.Open(destination));
        json.WriteQuery(explanation);
        json.WriteSettings(explanation.Options);
        json.WriteStartArray("answers");
    }

    public override void Write(AnswerResult answer) => json.WriteAnswer(answer, shape);

    public override void End(bool interrupted)
    {
        json.WriteEndArray();
        json.WriteBoolean("interrupted", interrupted);
        json.Close(destination);
    }

    public override void Dispose()
    {
        json.Dispose();
        base.Dispose();
    }
}
