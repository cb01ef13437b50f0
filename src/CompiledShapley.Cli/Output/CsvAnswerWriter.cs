using System.Globalization;
using CompiledShapley.Cli.Arguments;
using CompiledShapley.Queries;

namespace CompiledShapley.Cli.Output;

/// <summary>A line per answer and player. An answer without players gets one line, so that it is not lost.</summary>
internal sealed class CsvAnswerWriter : AnswerWriter
{
    private readonly CsvLines csv;
    private readonly RunDescription explanation;

    public CsvAnswerWriter(Destination destination, RunDescription explanation)
    {
        (csv, this.explanation) = (new CsvLines(destination), explanation);

        // The user's columns are qualified, so that none can share a name with another or with ours.
        csv.Line([
            .. explanation.Shape.Key.Select(column => "key." + column.Name),
            "answerValue",
            "baseline",
            "table",
            "id",
            .. explanation.Shape.Tables.SelectMany(table =>
                table.Shown.Select(column => $"{table.Name}.{column.Name}")
            ),
            "value",
            "stdError",
            "low",
            "high",
            "method",
            "exact",
            "samples",
            "stopReason",
            "intervalsReliable",
            "seed",
            "viewRefreshedAt",
            "resultRows",
            "unrounded",
        ]);
    }

    public override void Write(AnswerResult answer)
    {
        var report = answer.Report;
        var values = string.Create(CultureInfo.InvariantCulture, $"{answer.Value + 0.0},{answer.Baseline + 0.0}");
        var outcome = string.Create(
            CultureInfo.InvariantCulture,
            $"{Printable.Name(report.Method)},{Word(report.IsExact)},{report.Samples},{Printable.Name(report.StopReason)},{Word(report.IntervalsAreReliable)},{explanation.Options.Seed},{(report.ViewRefreshedAt is { } time ? Printable.Instant(time) : "")},{answer.ResultRows}"
        );
        for (var i = 0; i < Math.Max(answer.Rows.Count, 1); i++)
        {
            csv.Values(answer.Key);
            csv.Plain(values);
            Write(i < answer.Rows.Count ? answer.Rows[i] : null);
            csv.Plain(outcome);
            csv.Number(report.Unrounded);
            csv.EndLine();
        }
    }

    public override void End(bool interrupted)
    {
        // Each line carries its own stop reason, and CSV has no place for more.
    }

    private static string Word(bool truth) => truth ? "true" : "false";

    private void Write(PlayerResult? row)
    {
        var tables = explanation.Shape.Tables;
        csv.Text(row is null ? null : tables[row.Value.Table].Name);
        if (row?.Id is { Length: > 1 } parts)
        {
            csv.Text(ValueSyntax.Spell(parts.Span));
        }
        else
        {
            csv.Value(row?.Id.Span[0] ?? default);
        }

        for (var table = 0; table < tables.Count; table++)
        {
            for (var column = 0; column < tables[table].Shown.Count; column++)
            {
                csv.Value(row?.Table == table ? row.Value.Shown.Span[column] : default);
            }
        }

        csv.Number(row?.Estimate.Value);
        csv.Number(row?.Estimate.StdError);
        csv.Number(row?.Estimate.Low);
        csv.Number(row?.Estimate.High);
    }
}
