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

    public override void Write(AnswerResult answer)
    {
        json.WriteStartObject();
        json.WriteColumns("key"u8, shape.Key, answer.Key);
        json.WriteOutcome(answer, shape);
        json.WriteStartArray("rows"u8);
        foreach (var row in answer.Rows)
        {
            var table = shape.Tables[row.Table];
            json.WriteStartObject();
            json.WriteString("table"u8, table.Name);
            json.WriteColumns("id"u8, table.Id, row.Id.Span);
            if (!row.Shown.IsEmpty)
            {
                json.WriteColumns("shown"u8, table.Shown, row.Shown.Span);
            }

            json.WriteEstimate(row.Estimate);
            json.WriteEndObject();
        }

        json.WriteEndArray();
        json.WriteEndObject();
    }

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
