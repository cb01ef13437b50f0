using System.Text.Json;
using CompiledShapley.Cli.Output;
using CompiledShapley.Why.Model;

namespace CompiledShapley.Cli.Why;

/// <summary>Writes a result of <c>why</c> as one JSON document.</summary>
internal sealed class WhyJson(Utf8JsonWriter json, WhyResult result)
{
    private readonly WhyPlan plan = result.Plan;

    public static void Write(WhyResult result, ExplainOptions options, Destination destination)
    {
        using var json = JsonFields.Open(destination);
        new WhyJson(json, result).Document(options);
        json.Close(destination);
    }

    private void Document(ExplainOptions options)
    {
        json.WriteString("query", plan.Name);
        json.WriteString("valueColumn", plan.Value);
        json.WriteStrings("keyColumns", plan.Key.Select(column => column.Name));
        json.WriteString("facts", plan.Facts);
        Parameters("parameters", result.Request.Parameters);
        if (result.Request.EarlierParameters is { } earlier)
        {
            Parameters("versus", earlier);
        }

        json.WriteNumber("seed", options.Seed!.Value);
        json.WriteNumber("confidence", options.Confidence);
        json.WriteNumber("answerCount", result.AnswerCount);
        Objects("answers", result.Answers, Answer);
    }

    private void Answer(WhyAnswer answer)
    {
        json.WriteColumns("key"u8, plan.Key, answer.Key);
        if (answer.EarlierKey is { } earlier)
        {
            json.WriteColumns("versusKey"u8, plan.Key, earlier);
        }

        json.WriteDouble(answer.Before is null ? "baseline"u8 : "before"u8, answer.Before ?? answer.Baseline);
        json.WriteDouble("value"u8, answer.Value);
        Optional("unrounded"u8, answer.Unrounded);
        json.WriteString("game", Printable.Name(answer.Game));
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
            json.WriteDouble("before"u8, part.Before);
            json.WriteDouble("after"u8, part.After);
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
            json.WriteDouble("before"u8, row.Before);
            json.WriteDouble("after"u8, row.After);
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

    private void Parameters(string name, IReadOnlyList<object?> values)
    {
        json.WriteStartObject(name);
        foreach (var (parameter, value) in plan.Parameters.Zip(values))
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
