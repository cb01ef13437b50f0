using System.Buffers;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using CompiledShapley.Json;
using CompiledShapley.Queries;

namespace CompiledShapley.Generator.Tests.TypedApi;

public sealed partial class DocumentTests(Shop shop) : IClassFixture<Shop>
{
    [Fact]
    public async Task A_document_has_the_totals_and_the_ranking_and_reads_back_without_reflection()
    {
        var answer = await new CityRevenue(shop["duckdb"]).Ask(Shop.January).ExplainAsync();

        var text = JsonSerializer.Serialize(answer.ToDocument(), Context.Default.AnswerDocument);
        var document = JsonSerializer.Deserialize(text, Context.Default.AnswerDocument);

        Assert.Equal(
            ("Oslo", 200, "exact", 100),
            (document.Key["city"].GetString(), document.Value, document.Method, document.TableTotals["sale"])
        );
        Assert.Equal(
            answer.Rows.Select(row => (row.Label, row.Value)),
            document.Rows.Select(row => ($"{row.Table}:{row.Id.Values.Single()}", row.Value))
        );
    }

    [Fact]
    public void A_document_has_every_field_that_the_command_line_writes()
    {
        ColumnShape[] column = [new("Order No", "text", DatumKind.Text)];
        var shape = new QueryShape("Q", QueryClass.Flat, "total", column, [], [new TableShape("Sale", column, column)]);
        var estimate = new Estimate(1.5, 0.5, double.NegativeInfinity, 3);
        Data.Datum[] values = [Data.Datum.Of("a")];
        var report = new RunReport
        {
            Method = ExplainMethod.Arss,
            StopReason = StopReason.TimeLimit,
            Unrounded = 1.25,
            ViewRefreshedAt = DateTimeOffset.UnixEpoch,
        };
        var answer = new AnswerResult(values, 1, 0, [new PlayerResult(0, values, values, estimate)], [1.5], report)
        {
            Before = 2,
            EstimatedTotals = [estimate],
        };
        var written = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(written))
        {
            json.WriteAnswer(answer, shape);
        }

        var document = JsonSerializer.SerializeToNode(
            AnswerDocuments.Of(answer, shape),
            Context.Default.AnswerDocument
        );

        Assert.True(JsonNode.DeepEquals(JsonNode.Parse(written.WrittenSpan), document), document.ToJsonString());
    }

    [JsonSerializable(typeof(AnswerDocument))]
    [JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower)]
    private sealed partial class Context : JsonSerializerContext;
}
