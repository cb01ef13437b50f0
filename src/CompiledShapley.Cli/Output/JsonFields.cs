using System.Globalization;
using System.Text.Encodings.Web;
using System.Text.Json;
using CompiledShapley.Data;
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

    /// <summary>An answer's fields apart from its key and its rows.</summary>
    public static void WriteOutcome(this Utf8JsonWriter json, AnswerResult answer, QueryShape shape)
    {
        var report = answer.Report;
        json.WriteDouble("value"u8, answer.Value);
        if (answer.Before is { } before)
        {
            json.WriteDouble("before"u8, before);
            json.WriteDouble("after"u8, before + answer.Value);
        }

        if (report.Unrounded is { } unrounded)
        {
            json.WriteDouble("unrounded"u8, unrounded);
        }

        json.WriteDouble("baseline"u8, answer.Baseline);
        json.WriteNumber("resultRows"u8, answer.ResultRows);
        json.WriteString("method"u8, Printable.Name(report.Method));
        json.WriteBoolean("exact"u8, report.IsExact);
        json.WriteNumber("samples"u8, report.Samples);
        json.WriteString("stopReason"u8, Printable.Name(report.StopReason));
        json.WriteString("reason"u8, report.Reason);
        json.WriteString("evaluator"u8, Printable.Name(report.Evaluator));
        json.WriteNumber("evaluations"u8, report.Evaluations);
        json.WriteNumber("cacheHits"u8, report.CacheHits);
        json.WriteBoolean("intervalsReliable"u8, report.IntervalsAreReliable);
        json.WriteStoredView(report.ViewRefreshedAt);
        json.WriteStartObject("tableTotals"u8);
        for (var i = 0; i < shape.Tables.Count; i++)
        {
            json.WritePropertyName(shape.Tables[i].Name);
            json.WriteDouble(answer.TableTotals[i]);
        }

        json.WriteEndObject();
        if (answer.EstimatedTotals is { } totals)
        {
            json.WriteStartObject("tableEstimates"u8);
            foreach (var (table, total) in shape.Tables.Zip(totals))
            {
                json.WriteStartObject(table.Name);
                json.WriteEstimate(total);
                json.WriteEndObject();
            }

            json.WriteEndObject();
        }
    }

    public static void WriteEstimate(this Utf8JsonWriter json, Estimate estimate)
    {
        json.WriteDouble("value"u8, estimate.Value);
        json.WriteDouble("stdError"u8, estimate.StdError);
        json.WriteDouble("low"u8, estimate.Low);
        json.WriteDouble("high"u8, estimate.High);
    }

    public static void WriteStoredView(this Utf8JsonWriter json, DateTimeOffset? refreshedAt)
    {
        json.WriteBoolean("storedView"u8, refreshedAt is not null);
        if (refreshedAt is { } time)
        {
            json.WriteString("viewRefreshedAt"u8, Printable.Instant(time));
        }
    }

    public static void WriteColumns(
        this Utf8JsonWriter json,
        ReadOnlySpan<byte> name,
        IReadOnlyList<ColumnShape> columns,
        ReadOnlySpan<Datum> values
    )
    {
        json.WriteStartObject(name);
        for (var i = 0; i < values.Length; i++)
        {
            json.WritePropertyName(columns[i].Name);
            json.WriteDatum(values[i]);
        }

        json.WriteEndObject();
    }

    public static void WriteDouble(this Utf8JsonWriter json, ReadOnlySpan<byte> name, double? value)
    {
        json.WritePropertyName(name);
        json.WriteDouble(value);
    }

    /// <summary>JSON has no NaN or infinity, so those are strings, spelled as PostgreSQL and JavaScript read them.</summary>
    public static void WriteDouble(this Utf8JsonWriter json, double? value)
    {
        switch (value)
        {
            case null:
                json.WriteNullValue();
                break;
            case { } number when double.IsFinite(number):
                json.WriteNumberValue(number + 0.0);
                break;
            case { } number:
                json.WriteStringValue(number.ToString(CultureInfo.InvariantCulture));
                break;
        }
    }

    public static void WriteDatum(this Utf8JsonWriter json, Datum value)
    {
        switch (value.Kind)
        {
            case DatumKind.Boolean:
                json.WriteBooleanValue(value.Boolean);
                break;
            case DatumKind.Exact when value.Numeric is { Scale: 0 } whole && whole.TryGetSmall(out var small):
                json.WriteNumberValue(small);
                break;
            case DatumKind.Exact:
                json.WriteRawValue(value.ToText()!, skipInputValidation: true);
                break;
            case DatumKind.Double:
                json.WriteDouble(value.Double);
                break;
            default:
                json.WriteStringValue(value.ToText());
                break;
        }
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
