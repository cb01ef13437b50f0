using System.Text.Json;
using CompiledShapley.Json;
using CompiledShapley.Queries;
using CompiledShapley.Why.Model;

namespace CompiledShapley.Why.Documents;

/// <summary>The one JSON form of an answer of <c>why</c>. <see cref="WhyDocument"/> has a property for each field.</summary>
internal sealed class WhyJson(Utf8JsonWriter json, WhyResult result)
{
    private readonly WhyPlan plan = result.Plan;

    public static WhyDocument DocumentOf(WhyResult result, WhyAnswer answer) =>
        AnswerDocuments.Read(
            json =>
            {
                json.WriteStartObject();
                new WhyJson(json, result).Answer(answer);
                json.WriteEndObject();
            },
            DocumentContext.Default.WhyDocument
        );

    public void WriteAnswers() => Objects("answers", result.Answers, Answer);

    private void Answer(WhyAnswer answer)
    {
        json.WriteColumns("key"u8, plan.Key, answer.Key);
        if (answer.EarlierKey is { } earlier)
        {
            json.WriteColumns("versusKey"u8, plan.Key, earlier);
        }

        json.WriteString("summary", new WhySentences(result, answer).Summary);
        json.WriteDouble(answer.Before is null ? "baseline"u8 : "before"u8, answer.Before ?? answer.Baseline);
        json.WriteDouble("value"u8, answer.Value);
        Optional("unrounded"u8, answer.Unrounded);
        json.WriteString("game", Wording.Name(answer.Game));
        json.WriteBoolean("exact", answer.IsExact);
        json.WriteStrings("notes", answer.Notes);
        json.WriteStrings("dimensions", answer.Dimensions);
        json.WriteDouble("rest"u8, answer.Rest.Value.Value);
        if (answer.Rest.Value is { } rest && rest.Low != rest.High)
        {
            json.WriteStartObject("restEstimate");
            json.WriteEstimate(rest);
            json.WriteEndObject();
        }

        Objects("drivers", answer.Drivers, Part);
        if (answer.Cells is { } cells)
        {
            Objects("cells", cells, Part);
        }

        Objects("rows", answer.Rows, Row);
    }

    private void Part(SegmentResult part)
    {
        json.WriteStartObject("segment");
        foreach (var condition in part.Segment.Conditions)
        {
            json.WritePropertyName(condition.Name);
            Condition(condition);
        }

        json.WriteEndObject();
        Value(part.Value);
        Optional("rate"u8, part.Rate);
        Optional("mix"u8, part.Mix);
        if (result.Request.Compares)
        {
            Optional("before"u8, part.Before);
            Optional("after"u8, part.After);
            Optional("rowsBefore"u8, part.RowsBefore);
            Optional("rowsAfter"u8, part.RowsAfter);
        }
        else
        {
            Optional("rows"u8, part.RowsAfter);
        }
    }

    private void Condition(SegmentCondition condition)
    {
        if (condition is RangeCondition range)
        {
            json.WriteStartObject();
            json.WritePropertyName("from");
            json.WriteDatum(range.From);
            json.WritePropertyName("to");
            json.WriteDatum(range.To);
            json.WriteEndObject();
        }
        else
        {
            json.WriteDatum(((ValueCondition)condition).Value);
        }
    }

    private void Row(LeadingRow row)
    {
        Attributes("id"u8, AttributeRole.RowId, row);
        Attributes("shown"u8, AttributeRole.Label, row);
        if (row.Value is { } value)
        {
            Value(value);
        }

        if (result.Request.Compares)
        {
            Optional("before"u8, row.Before);
            Optional("after"u8, row.After);
        }
    }

    private void Attributes(ReadOnlySpan<byte> name, AttributeRole role, LeadingRow row)
    {
        var attributes = plan.AttributesWith(role);
        json.WriteColumns(
            name,
            attributes.ConvertAll(i => plan.Attributes[i].Column),
            [.. attributes.Select(i => row.Attributes[i])]
        );
    }

    private void Value(Estimate estimate)
    {
        if (estimate.Low == estimate.High)
        {
            json.WriteDouble("value"u8, estimate.Value);
        }
        else
        {
            json.WriteEstimate(estimate);
        }
    }

    private void Optional(ReadOnlySpan<byte> name, double? number)
    {
        if (number is not null)
        {
            json.WriteDouble(name, number);
        }
    }

    private void Objects<T>(string name, IEnumerable<T> items, Action<T> writeFields)
    {
        json.WriteStartArray(name);
        foreach (var item in items)
        {
            json.WriteStartObject();
            writeFields(item);
            json.WriteEndObject();
        }

        json.WriteEndArray();
    }
}
