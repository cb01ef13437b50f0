using CompiledShapley.Queries;

namespace CompiledShapley.Cli.Output;

/// <summary>For people: each answer with its tables' shares and its leading rows.</summary>
/// <param name="page">Where it goes.</param>
/// <param name="explanation">What was asked.</param>
/// <param name="top">How many rows to list. It is given one more where there is one, and so knows to say that some are left out.</param>
/// <param name="first">How many answers to show, likewise.</param>
internal sealed class TableAnswerWriter(TextPage page, RunDescription explanation, int top, int first) : AnswerWriter
{
    private long answers;
    private long unchanged;
    private bool rowsSayLittle;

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

        page.Line();
        WriteValue(answer);
        if (explanation.ResultRowsNote(answer.ResultRows) is { } note)
        {
            page.Line(new Cell(note, Tone.Warning));
        }

        // The answer's own value is exact either way, so the word "estimated" stands by the rows and not by it.
        if (answer.Report.IsExact)
        {
            WriteMethod(answer.Report);
        }

        page.Line();
        if (answer.Rows.Count == 0)
        {
            page.Line(
                answer.HasNoSamples
                    ? "No row has an estimate yet. Allow more time with --time-limit, or have fewer players."
                    : "No row changes this answer."
            );
        }
        else
        {
            new RowTables(page, explanation, answer, top).Write();
            rowsSayLittle |= RowFindings.SayLittle(answer, explanation);
        }

        if (!answer.Report.IsExact)
        {
            page.Line();
            WriteMethod(answer.Report);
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

        if (rowsSayLittle)
        {
            page.Line();
            page.Line(new Cell(RowFindings.AdviceToAskWhy, Tone.Faint));
        }
    }

    private void WriteValue(AnswerResult answer)
    {
        var key = explanation.KeyText(answer.Key);
        string Number(double value) => Printable.Amount(value, explanation.MoneyDecimals);
        page.Line(
            new Cell(key.Length > 0 ? key + ": " : "", Tone.Strong),
            explanation.ValueName + " = ",
            new Cell(Number(answer.Value), Tone.Strong),
            answer.Before is { } before ? $", from {Number(before)} to {Number(before + answer.Value)}" : "",
            answer.Report.Unrounded is { } unrounded && unrounded != answer.Value
                ? $" (unrounded {Printable.Unrounded(unrounded, answer.Value)})"
                : "",
            answer.Baseline == 0 ? "" : $", from a baseline of {Number(answer.Baseline)} without any player"
        );
    }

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
            report is { IsExact: false, Samples: 0 } ? ""
            : !report.IsExact
                ? $"Rows estimated by {Printable.Name(report.Method)} from {Printable.Count(report.Samples, "sample")} with seed {explanation.Options.Seed}{stop}."
            : report.Reason.StartsWith("Exact", StringComparison.Ordinal) ? ""
            : "Exact.";
        var view = report.ViewRefreshedAt is { } time ? $" From the stored view of {Printable.Instant(time)}." : "";
        page.Line(new Cell($"{how} {report.Reason}".Trim() + view, Tone.Faint));
        if (report is { IntervalsAreReliable: false, Samples: > 0 })
        {
            page.Line(
                new Cell("Too few samples for the ranges to be trusted. Raise --samples or --time-limit.", Tone.Warning)
            );
        }
    }
}
