using System.Globalization;
using CompiledShapley.Queries;

namespace CompiledShapley.Cli.Output;

/// <summary>For people: each answer with its tables' shares and its leading rows.</summary>
/// <param name="page">Where it goes.</param>
/// <param name="explanation">What was asked.</param>
/// <param name="top">How many rows to list. It is given one more where there is one, and so knows to say that some are left out.</param>
/// <param name="first">How many answers to show, likewise.</param>
internal sealed class TableAnswerWriter(TextPage page, RunDescription explanation, int top, int first) : AnswerWriter
{
    private const string Eighths = " ▏▎▍▌▋▊▉";
    private long answers,
        unchanged;

    public override void Write(AnswerResult answer)
    {
        if (
            explanation.Request is { Target: not null, Key: null }
            && answer is { Key.Length: > 0, Report.IsExact: true, Rows: [] or [{ Estimate.Value: 0 }] }
        )
        {
            unchanged++;
            return;
        }

        if (answers++ == 0)
        {
            page.Title(explanation);
        }

        if (answers > first)
        {
            return;
        }

        var key = explanation.KeyText(answer.Key);
        page.Line();
        page.Line(
            new Cell(key.Length > 0 ? key + ": " : "", Tone.Strong),
            explanation.ValueName + " = ",
            new Cell(Printable.Number(answer.Value), Tone.Strong),
            answer.Report.Unrounded is { } unrounded && unrounded != answer.Value
                ? $" (unrounded {unrounded.ToString("#,0.##########", CultureInfo.InvariantCulture)})"
                : "",
            answer.Baseline == 0 ? "" : $", from a baseline of {Printable.Number(answer.Baseline)} without any player"
        );
        if (explanation.ResultRowsNote(answer.ResultRows) is { } note)
        {
            page.Line(new Cell(note, Tone.Warning));
        }

        WriteMethod(answer.Report);
        page.Line();
        if (answer.Rows.Count == 0)
        {
            page.Line(answer.HasNoSamples ? "No row has an estimate yet." : "No row changes this answer.");
        }
        else
        {
            WriteRows(answer);
        }

        page.Pause();
    }

    public override void End(bool interrupted)
    {
        if (answers == 0)
        {
            page.Title(explanation);
        }

        var note =
            answers > first
                ? $"These are the first {first} answers. See more with --first N, or one with --answer COLUMN=VALUE."
            : unchanged > 0 ? $"The target is worth 0 in {Printable.Count(unchanged, "answer")}, not shown."
            : answers > 0 ? null
            : explanation.Options.Shard is not null ? "This shard has no answers."
            : "The query has no answers."
                + (explanation.Shape.Key.Count > 0 ? " To see what keeps one out, name it with --answer." : "");
        if (note is not null)
        {
            page.Line();
            page.Line(note);
        }
    }

    private static Tone ToneOf(double value) => value < 0 ? Tone.Negative : Tone.Positive;

    private void WriteMethod(RunReport report)
    {
        var stop = report.StopReason switch
        {
            StopReason.Tolerance => ", until within the tolerance",
            StopReason.TimeLimit => ", until the time limit",
            StopReason.TopSettled => ", until the leading rows were settled",
            StopReason.Interrupted => ", until interrupted",
            _ => "",
        };
        var how =
            !report.IsExact
                ? $"Estimated by {Printable.Name(report.Method)} from {Printable.Count(report.Samples, "sample")} with seed {explanation.Options.Seed}{stop}."
            : report.Reason.StartsWith("Exact", StringComparison.Ordinal) ? ""
            : "Exact.";
        var view = report.ViewRefreshedAt is { } time ? $" From the stored view of {Printable.Instant(time)}." : "";
        page.Line(new Cell($"{how} {report.Reason}".Trim() + view, Tone.Faint));
        if (!report.IntervalsAreReliable)
        {
            page.Line(
                new Cell("Too few samples for the ranges to be trusted. Raise --samples or --time-limit.", Tone.Warning)
            );
        }
    }

    private void WriteRows(AnswerResult answer)
    {
        var tables = explanation.Shape.Tables;
        var rows = answer.Rows.Take(top).ToList();
        var largest = rows.Max(row => Math.Abs(row.Estimate.Value));
        var decimals = Printable.Decimals(largest);
        var change = answer.Change;

        // A share of a change that is nothing but rounding would be noise.
        string Share(double value) =>
            explanation.AddsUp && Math.Abs(change) > 1e-9 * largest ? Printable.Percent(value / change) : "";

        string Range(Estimate estimate) =>
            answer.Report.IsExact ? ""
            : estimate.StdError == 0 ? "exact"
            : $"{Printable.Number(estimate.Low, decimals)} to {Printable.Number(estimate.High, decimals)}";

        var range = $"{Printable.Number(explanation.Options.Confidence * 100)}% range";
        if (tables.Count > 1 && explanation.Request.Target is null)
        {
            var largestTotal = answer.TableTotals.Max(Math.Abs);
            page.Table(
                [
                    new("table", Wraps: true),
                    new("total", Right: true),
                    new(range, Right: true),
                    new("share", Right: true),
                    new(""),
                ],
                [
                    .. tables
                        .Select((table, i) => (table.Name, Total: answer.TotalOf(i)))
                        .OrderByDescending(pair => Math.Abs(pair.Total.Value))
                        .Select(pair =>
                            (Cell[])
                                [
                                    pair.Name,
                                    Printable.Number(pair.Total.Value, decimals),
                                    new(Range(pair.Total), Tone.Faint),
                                    Share(pair.Total.Value),
                                    Bar(pair.Total.Value, largestTotal),
                                ]
                        ),
                ]
            );
            page.Line();
        }

        List<Cell[]> lines =
        [
            .. rows.Select(
                (row, rank) =>
                    (Cell[])
                        [
                            new($"{rank + 1}", Tone.Faint),
                            explanation.PlayerText(row.Table, row.Id.Span),
                            string.Join(", ", row.Shown.ToArray()),
                            new(Printable.Number(row.Estimate.Value, decimals), Tone.Strong),
                            new(Range(row.Estimate), Tone.Faint),
                            Share(row.Estimate.Value),
                            Bar(row.Estimate.Value, largest),
                        ]
            ),
        ];
        var shown = string.Join(", ", tables.SelectMany(table => table.Shown).Select(column => column.Name).Distinct());
        page.Table(
            [
                new("#", Right: true),
                new("row", Wraps: true),
                new(shown, Wraps: true),
                new("value", Right: true),
                new(range, Right: true),
                new("share", Right: true, Spare: true),
                new("", Spare: true),
            ],
            lines
        );
        if (answer.Rows.Count > top)
        {
            var rest = answer.RemainderAfter(top);
            var uncertainty = rest.StdError == 0 ? "" : $" ({Range(rest)})";
            page.Line(
                new Cell(
                    $"  The other rows add up to {Printable.Number(rest.Value, decimals)}{uncertainty}. See more with --top N, or all with --format csv.",
                    Tone.Faint
                )
            );
        }
    }

    /// <summary>A bar on screens only. A negative one is shaded, so that it differs without colour too.</summary>
    private Cell Bar(double value, double largest)
    {
        if (page.Width is not { } width || !(largest > 0) || !double.IsFinite(largest))
        {
            return "";
        }

        var eighths = (int)Math.Round(Math.Abs(value) / largest * Math.Clamp((width - 50) / 3, 4, 24) * 8);
        return new Cell(
            value < 0
                ? new string('▒', (eighths + 7) / 8)
                : (new string('█', eighths / 8) + Eighths[eighths % 8]).TrimEnd(),
            ToneOf(value)
        );
    }
}
