using System.Text;
using CompiledShapley.Why.Model;
using static System.FormattableString;
using static CompiledShapley.Why.Page.WhyPage;

namespace CompiledShapley.Why.Page;

/// <summary>One answer on the page: two sentences, a bridge from the earlier value to the later, and what lies below each segment.</summary>
internal sealed class AnswerSection(StringBuilder html, WhyResult result, WhyAnswer answer)
{
    private const int MaxListedCells = 30;

    // Where the largest of a dimension's values has less than this share, their bars would all be hairlines.
    private const double MinShareOfVisiblePart = 0.1;

    private readonly WhySentences words = new(result, answer);
    private readonly bool compares = answer.Before is not null;

    public void Write()
    {
        var title = words.Settings is { Length: > 0 } settings ? $"{result.Plan.Name}: {settings}" : result.Plan.Name;
        Line(
            $"<h1>{Text(title)}</h1>\n<section>\n<h2>{Text(words.Outcome)}</h2>\n<p class=\"cause\">{Text(words.Cause)}</p>"
        );
        foreach (var note in answer.Notes)
        {
            Line($"<p class=\"notice\">{Text(note)}</p>");
        }

        Bridge();
        if (answer.Cells is { Count: > 0 } cells)
        {
            Line(
                Invariant(
                    $"<h3>{(cells.Count > MaxListedCells ? $"The largest {MaxListedCells} of " : "All ")}{cells.Count:N0} cells</h3>"
                )
            );
            Parts([.. cells.Take(MaxListedCells).Select(cell => (cell.Segment.ToString(), cell))]);
        }

        var wholeRows = compares && answer.Drivers.Count > 0 ? [] : answer.Rows;
        if (answer.Breakdowns.Count + wholeRows.Count > 0)
        {
            Line($"<h3>All of {Text(result.Plan.Facts)}</h3>");
            Drill(answer.Breakdowns, wholeRows, opensFirst: answer is { Drivers.Count: 0, Cells: null });
        }

        Line("</section>");
    }

    private void Line(string markup) => html.Append(markup).Append('\n');

    private void Bridge()
    {
        List<SegmentResult> steps = [.. answer.Drivers, answer.Rest];
        List<double> levels = [answer.Before ?? answer.Baseline];
        steps.ForEach(step => levels.Add(levels[^1] + step.Value.Value));
        var scale = BarScale.Through(levels);
        Line("<div class=\"bridge\">");
        if (compares || answer.Baseline != 0)
        {
            Total(compares ? "before" : "without any row", levels[0], scale.Level(levels[0]));
        }

        foreach (var (i, step) in steps.Index())
        {
            var isRest = i == answer.Drivers.Count;
            var label =
                !isRest ? step.Segment.ToString()
                : i == 0 ? "all rows"
                : "all other rows";
            Part(label, step, scale.Step(levels[i], step.Value.Value, isRest ? "rest" : ""));
        }

        Total(compares ? "after" : result.Plan.Value ?? "all", answer.Value, scale.Level(levels[^1]));
        Line("</div>");
    }

    private void Total(string label, double value, string bar) =>
        Line(
            $"<div class=\"step total\"><span>{Text(label)}</span>{BarScale.Track(bar)}<span class=\"number\">{words.Number(value)}</span></div>"
        );

    private void Parts(List<(string Label, SegmentResult Part)> parts)
    {
        var scale = BarScale.FromZero(parts.Select(entry => entry.Part.Value.Value));
        foreach (var (label, part) in parts)
        {
            Part(label, part, scale.Step(0, part.Value.Value));
        }
    }

    /// <summary>One segment's line, which opens if something lies below it.</summary>
    private void Part(string label, SegmentResult part, string bar)
    {
        var content =
            $"<span>{Text(label)}<small>{Details(part)}</small></span>{BarScale.Track(bar)}"
            + $"<span class=\"number\">{Effect(part.Value.Value)}<small>{Margin(part.Value) ?? words.Share(part.Value.Value)}</small></span>";
        if (part.Breakdowns.Count + part.Rows.Count == 0)
        {
            Line($"<div class=\"step\">{content}</div>");
            return;
        }

        Line($"<details><summary class=\"step\">{content}</summary><div class=\"inside\">");
        Drill(part.Breakdowns, part.Rows, opensFirst: true);
        Line("</div></details>");
    }

    private string Effect(double value) => compares ? words.Signed(value) : words.Signed(value).TrimStart('+');

    private string? Margin(Estimate estimate) =>
        estimate.Low == estimate.High
            ? null
            : $"estimated, ± {words.Signed((estimate.High - estimate.Low) / 2).TrimStart('+')}";

    private string Details(SegmentResult part)
    {
        string Alone(double? value) => value is { } number ? words.Number(number) : "none";
        if (!compares)
        {
            return part.RowsAfter is { } rows ? Invariant($"{rows:N0} {(rows == 1 ? "row" : "rows")}") : "";
        }

        var course = part is { Before: null, After: null } ? "" : $"{Alone(part.Before)} → {Alone(part.After)}";
        return part is { Rate: { } rate, Mix: { } mix }
            ? $"{course} · rate {words.Signed(rate)}, mix {words.Signed(mix)}"
            : course;
    }

    private void Drill(IReadOnlyList<Breakdown> breakdowns, IReadOnlyList<LeadingRow> rows, bool opensFirst)
    {
        foreach (var (i, breakdown) in breakdowns.Index())
        {
            Fold($"by {breakdown.Dimension}", opensFirst && i == 0, () => Split(breakdown));
        }

        if (rows.Count > 0 && breakdowns.Count > 0)
        {
            Fold("leading rows", isOpen: false, () => Rows(rows));
        }
        else if (rows.Count > 0)
        {
            Rows(rows);
        }
    }

    private void Fold(string title, bool isOpen, Action writeContent)
    {
        Line(
            $"<details{(isOpen ? " open" : "")}><summary class=\"fold\">{Text(title)}</summary><div class=\"inside\">"
        );
        writeContent();
        Line("</div></details>");
    }

    private void Split(Breakdown breakdown)
    {
        static string Label(SegmentCondition condition) =>
            condition is ValueCondition equal ? equal.Value.ToString() : condition.ToString();

        List<(string, SegmentResult)> parts =
        [
            .. breakdown.Parts.Select(part => (Label(part.Segment.Conditions[^1]), part)),
        ];
        var sizes = breakdown.Parts.Select(part => Math.Abs(part.Value.Value)).DefaultIfEmpty().ToList();
        if (breakdown.Others is not { } others)
        {
            Parts(parts);
        }
        else if (sizes.Max() >= MinShareOfVisiblePart * (sizes.Sum() + Math.Abs(others.Value.Value)))
        {
            Parts([.. parts, (Invariant($"{breakdown.ValueCount - parts.Count:N0} others"), others)]);
        }
        else
        {
            Concentration(breakdown, others, sizes.Sum());
            Fold(Invariant($"the largest {parts.Count}"), isOpen: false, () => Parts(parts));
        }
    }

    /// <summary>One bar for how much of the whole a dimension's leading values are.</summary>
    private void Concentration(Breakdown breakdown, SegmentResult others, double size)
    {
        var (count, sum) = (breakdown.Parts.Count, breakdown.Parts.Sum(part => part.Value.Value));
        var sentence =
            Invariant(
                $"It is spread widely. The largest {count} of {breakdown.ValueCount:N0} values ({WhySentences.Percent((double)count / breakdown.ValueCount, 1)}) "
            )
            + Invariant(
                $"account for {Effect(sum)}, and the other {breakdown.ValueCount - count:N0} for {Effect(others.Value.Value)}."
            );
        var scale = new BarScale(0, size + Math.Abs(others.Value.Value));
        Line($"<div class=\"concentration\">{sentence}{BarScale.Track(scale.Level(size))}</div>");
    }

    private void Rows(IReadOnlyList<LeadingRow> rows)
    {
        var figures = new RowFigures(result, words, rows);
        (string Heading, Func<LeadingRow, string> Cell)[] all =
        [
            ("before", row => figures.Amount(row.Before)),
            ("after", row => figures.Amount(row.After)),
            (compares ? "effect" : "value", figures.Value),
            ("estimated", figures.Margin),
        ];
        var columns = Array.FindAll(all, column => rows.Any(row => column.Cell(row).Length > 0));
        Line(
            $"<table><tr><th>row</th>{string.Concat(columns.Select(column => $"<th class=\"number\">{column.Heading}</th>"))}</tr>"
        );
        foreach (var row in rows)
        {
            var (names, id) = words.Describe(row);
            var numbers = columns.Select(column => $"<td class=\"number\">{column.Cell(row)}</td>");
            Line($"<tr><td>{Text(names)} <small>{Text(id)}</small></td>{string.Concat(numbers)}</tr>");
        }

        Line("</table>");
    }
}
