using System.Text.Json;
using CompiledShapley.Queries;

namespace CompiledShapley.Json;

/// <summary>The one JSON form of an answer. <see cref="AnswerDocument"/> has a property for each field.</summary>
internal static class AnswerJson
{
    public static void WriteAnswer(this Utf8JsonWriter json, AnswerResult answer, QueryShape shape)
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
        json.WriteString("method"u8, Wording.Name(report.Method));
        json.WriteBoolean("exact"u8, report.IsExact);
        json.WriteNumber("samples"u8, report.Samples);
        json.WriteString("stopReason"u8, Wording.Name(report.StopReason));
        json.WriteString("reason"u8, report.Reason);
        json.WriteString("evaluator"u8, Wording.Name(report.Evaluator));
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
}
