using System.Net;
using System.Text.Json;
using CompiledShapley.Cli.Arguments;
using CompiledShapley.Cli.Output;
using CompiledShapley.Compiler;
using CompiledShapley.Compiler.Plans;
using CompiledShapley.Engines;
using CompiledShapley.Queries;

namespace CompiledShapley.Cli.Report;

/// <summary>One page that holds its styles, its data and its scripts. The scripts come last, so a page that was cut short says so.</summary>
internal sealed class HtmlAnswerWriter : AnswerWriter
{
    /// <summary>For how many leading rows of an answer the improving estimates are kept.</summary>
    private const int TracedRows = 50;

    /// <summary>How many rows the waterfall shows before all others.</summary>
    private const int WaterfallRows = 10;

    private static readonly string[] Scripts = ["page.js", "charts.js", "rows.js", "report.js"];
    private readonly Dictionary<string, List<(long Samples, PlayerResult[] Rows)>> traces = [];
    private readonly Destination destination;
    private readonly RunDescription explanation;
    private readonly Utf8JsonWriter json;

    public HtmlAnswerWriter(Destination destination, RunDescription explanation, ReportSql sql)
    {
        (this.destination, this.explanation) = (destination, explanation);
        destination.Write(
            Resource("report.html")
                .Replace("/* styles */", Resource("report.css"), StringComparison.Ordinal)
                .Replace(
                    "{title}",
                    WebUtility.HtmlEncode(Printable.Line(explanation.Shape.Name)),
                    StringComparison.Ordinal
                )
        );
        destination.Write("<script type=\"application/json\" id=\"data\">");

        // The default encoder escapes '<', so no value can end the element.
        json = new Utf8JsonWriter(destination);
        json.WriteStartObject();
        json.WriteQuery(explanation);
        json.WriteSettings(explanation.Options);
        json.WriteString("seedText", $"{explanation.Options.Seed}");
        json.WriteString("valueName", explanation.ValueName);
        json.WriteString("setting", explanation.Setting);
        json.WriteBoolean("addsUp", explanation.AddsUp);
        json.WriteBoolean("oneTarget", explanation.Request.Target is not null);
        json.WriteStrings("keyColumns", explanation.Shape.Key.Select(column => column.Name));
        json.WriteStrings("tables", explanation.Shape.Tables.Select(table => table.Name));
        json.WriteStrings(
            "shownColumns",
            explanation.Shape.Tables.SelectMany(table => table.Shown).Select(column => column.Name).Distinct()
        );
        json.WriteStrings("sql", [sql.Query, sql.Compiled.Views, sql.Compiled.Filtered]);
        json.WriteNumber("waterfallRows", WaterfallRows);
        json.WriteDouble("moneyDecimals"u8, explanation.MoneyDecimals);
        json.WriteStrings(
            "groupColumns",
            explanation.Shape.Tables.Select((_, table) => explanation.GroupColumns(table))
        );
        json.WriteStartArray("answers");
    }

    public override void Write(AnswerResult answer)
    {
        var name = ValueSyntax.Spell(answer.Key);
        if (answer.Report.StopReason == StopReason.Running)
        {
            traces.TryAdd(name, []);
            traces[name].Add((answer.Report.Samples, [.. answer.Rows.Take(4 * TracedRows)]));
            return;
        }

        // Ids are text here: JavaScript would round a number past 2^53.
        json.WriteStartObject();
        json.WriteStrings("key", answer.Key.Select(value => value.ToString()));
        json.WriteOutcome(answer, explanation.Shape);
        json.WriteString("resultRowsNote", explanation.ResultRowsNote(answer.ResultRows));
        json.WriteString("advice", RowFindings.SayLittle(answer, explanation) ? RowFindings.AdviceToAskWhy : null);
        json.WriteBoolean("equalShares", RowFindings.HasEqualShares(answer));
        if (answer is { Report.IsExact: false, Rows.Count: > 0 })
        {
            json.WriteStartObject("rest");
            json.WriteEstimate(answer.RemainderAfter(Math.Min(WaterfallRows, answer.Rows.Count)));
            json.WriteEndObject();
        }

        json.WriteStartArray("rows");
        foreach (var row in answer.Rows)
        {
            json.WriteStartArray();
            json.WriteNumberValue(row.Table);
            json.WriteStringValue(ValueSyntax.Spell(row.Id.Span));
            json.WriteStringValue(row.Shown.IsEmpty ? "" : string.Join(", ", row.Shown.ToArray()));
            WriteEstimate(row.Estimate, answer.Report.IsExact);
            json.WriteEndArray();
        }

        json.WriteEndArray();
        if (traces.Remove(name, out var trace))
        {
            WriteTraces(answer, trace);
        }

        json.WriteEndObject();
    }

    public override void End(bool interrupted)
    {
        json.WriteEndArray();
        json.WriteBoolean("interrupted", interrupted);
        json.Close(destination);
        destination.Write(
            $"</script>\n<script type=\"module\">\n{string.Join('\n', Scripts.Select(Resource))}</script>\n</body>\n</html>\n"
        );
    }

    public override void Dispose()
    {
        json.Dispose();
        base.Dispose();
    }

    private static string Resource(string name)
    {
        using var reader = new StreamReader(typeof(HtmlAnswerWriter).Assembly.GetManifestResourceStream(name)!);
        return reader.ReadToEnd();
    }

    private void WriteEstimate(Estimate estimate, bool exact)
    {
        json.WriteDouble(estimate.Value);
        if (!exact)
        {
            json.WriteDouble(estimate.Low);
            json.WriteDouble(estimate.High);
        }
    }

    /// <summary>Per leading row, its [samples, value, low, high] at each earlier report that listed it.</summary>
    private void WriteTraces(AnswerResult answer, List<(long Samples, PlayerResult[] Rows)> trace)
    {
        json.WriteStartArray("traces");
        foreach (var row in answer.Rows.Take(TracedRows))
        {
            json.WriteStartArray();
            foreach (var (samples, rows) in trace.Where(step => step.Samples < answer.Report.Samples))
            {
                foreach (
                    var earlier in rows.Where(earlier =>
                        earlier.Table == row.Table && earlier.Id.Span.SequenceEqual(row.Id.Span)
                    )
                )
                {
                    json.WriteStartArray();
                    json.WriteNumberValue(samples);
                    WriteEstimate(earlier.Estimate, exact: false);
                    json.WriteEndArray();
                }
            }

            json.WriteEndArray();
        }

        json.WriteEndArray();
    }
}

/// <summary>A query as it was written, and as it was compiled for the engine that ran it.</summary>
internal sealed record ReportSql(string Query, ReadableSql Compiled)
{
    public static ReportSql Of(CompiledPlan plan, Engine engine) =>
        new(
            plan.Query.Span.File.Text.Substring(plan.Query.Span.Start, plan.Query.Span.Length),
            plan.Readable(engine) ?? plan.Readable(Engine.Postgres)!
        );
}
