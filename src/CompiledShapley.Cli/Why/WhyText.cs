using CompiledShapley.Cli.Output;
using CompiledShapley.Why.Model;

namespace CompiledShapley.Cli.Why;

/// <summary>Writes a result of <c>why</c> for people: a sentence, the drivers, the cells, the leading rows, and what was chosen.</summary>
internal sealed class WhyText(WhyResult result, TextPage page)
{
    private const int ListedCells = 20;
    private const int ListedDimensions = 8;

    private readonly WhyPlan plan = result.Plan;
    private readonly bool compares = result.Request.Compares;

    public void Write()
    {
        foreach (var answer in result.Answers)
        {
            Answer(answer, new WhySentences(result, answer));
        }

        if (result.Answers.Count == 0)
        {
            page.Line("The query has no answers. Check its parameters.");
        }
        else if (result.AnswerCount > result.Answers.Count)
        {
            page.Line(
                new Cell(
                    $"These are the first {Printable.Count(result.Answers.Count)} of {Printable.Count(result.AnswerCount)} answers. Choose others with --answer, or more with --first.",
                    Tone.Warning
                )
            );
        }

        Choices();
    }

    private static Tone ToneOf(double value) =>
        value > 0 ? Tone.Positive
        : value < 0 ? Tone.Negative
        : Tone.Faint;

    private void Answer(WhyAnswer answer, WhySentences words)
    {
        var settings = words.Settings;
        page.Line(result.Plan.Key.Count > 0 ? $"For {settings}: " : "", new Cell(words.Outcome, Tone.Strong));
        page.Line(words.Cause);
        foreach (var note in answer.Notes)
        {
            page.Line(new Cell(note, Tone.Warning));
        }

        if (answer.Drivers.Count > 0)
        {
            Segments(
                "driver",
                [.. answer.Drivers.Select(driver => (driver.Segment.ToString(), driver)), ("rest", answer.Rest)],
                words
            );
        }

        if (answer.Cells is { Count: > 0 } cells)
        {
            var title = string.Join(
                ", ",
                plan.AttributesWith(AttributeRole.Declared).Select(i => plan.Attributes[i].Column.Name)
            );
            Segments(
                title,
                [.. cells.Take(ListedCells).Select(cell => (Values(cell.Segment.Conditions), cell))],
                words
            );
            if (cells.Count > ListedCells)
            {
                page.Line(
                    new Cell(
                        $"  and {Printable.Count(cells.Count - ListedCells, "smaller cell")}, which --format csv lists",
                        Tone.Faint
                    )
                );
            }
        }
        else if (answer is { Drivers.Count: 0, Breakdowns: [var split, ..] })
        {
            List<(string, SegmentResult)> others = split.Others is null ? [] : [("others", split.Others)];
            Segments(
                split.Dimension,
                [.. split.Parts.Select(part => (Values(part.Segment.Conditions), part)), .. others],
                words
            );
        }

        Rows(answer, words);
        page.Line();
    }

    private static string Values(IEnumerable<SegmentCondition> conditions) =>
        string.Join(
            ", ",
            conditions.Select(condition =>
                condition is ValueCondition { Attribute: >= 0 } equal ? equal.Value.ToString() : condition.ToString()
            )
        );

    private void Segments(string title, List<(string Label, SegmentResult Part)> parts, WhySentences words)
    {
        var largest = parts.Max(entry => Math.Abs(entry.Part.Value.Value));
        string Alone(double? value) => compares && value is { } number ? words.Number(number) : "";
        string Change(double? value) =>
            value is not { } number ? ""
            : compares ? words.Signed(number)
            : words.Signed(number).TrimStart('+');
        page.Line();
        page.Table(
            [
                new(title, Wraps: true),
                new("before", Right: true),
                new("after", Right: true),
                new("rows", Right: true),
                new(compares ? "effect" : "value", Right: true),
                new("estimated", Right: true),
                new("rate", Right: true, Spare: true),
                new("mix", Right: true, Spare: true),
                new("share", Right: true),
                new("", Spare: true),
            ],
            [
                .. parts.Select(entry =>
                    (Cell[])
                        [
                            entry.Label,
                            Alone(entry.Part.Before),
                            Alone(entry.Part.After),
                            !compares && entry.Part.RowsAfter is { } rows ? Printable.Count(rows) : "",
                            new(Change(entry.Part.Value.Value), Tone.Strong),
                            new(Margin(entry.Part.Value, words), Tone.Faint),
                            Change(entry.Part.Rate),
                            Change(entry.Part.Mix),
                            words.Share(largest) is null ? "" : words.Share(entry.Part.Value.Value)!,
                            Bar(entry.Part.Value.Value, largest),
                        ]
                ),
            ]
        );
    }

    private static string Margin(Estimate? estimate, WhySentences words) =>
        estimate is { } value && value.Low != value.High
            ? "± " + words.Signed((value.High - value.Low) / 2).TrimStart('+')
            : "";

    /// <summary>A bar on screens only. A negative one is shaded, so that it differs without colour too.</summary>
    private Cell Bar(double value, double largest) =>
        page.Width is { } width && largest > 0
            ? new Cell(
                new string(
                    value < 0 ? '▒' : '█',
                    (int)Math.Round(Math.Abs(value) / largest * Math.Clamp((width - 64) / 3, 5, 20))
                ),
                ToneOf(value)
            )
            : "";

    private void Rows(WhyAnswer answer, WhySentences words)
    {
        if (answer.Rows.Count == 0)
        {
            return;
        }

        var figures = new RowFigures(result, words, answer.Rows);
        var scope = compares && answer.Drivers.Any(driver => !driver.Segment.IsSetting) ? " of the first driver" : "";
        page.Line();
        page.Table(
            [
                new($"leading rows{scope}", Wraps: true),
                new("row", Wraps: true),
                new("before", Right: true),
                new("after", Right: true),
                new(compares ? "effect" : "value", Right: true),
                new("estimated", Right: true),
            ],
            [
                .. answer.Rows.Select(row =>
                {
                    var (names, id) = words.Describe(row);
                    return (Cell[])
                        [
                            names.Length > 0 ? names : id,
                            new(names.Length > 0 ? id : "", Tone.Faint),
                            figures.Amount(row.Before),
                            figures.Amount(row.After),
                            figures.Value(row),
                            new(figures.Margin(row), Tone.Faint),
                        ];
                }),
            ]
        );
    }

    /// <summary>Names all that was chosen, each with the option that chooses otherwise.</summary>
    private void Choices()
    {
        var dimensions = result.Answers.SelectMany(answer => answer.Dimensions).Distinct().ToList();
        var more = dimensions.Count > ListedDimensions ? $" and {dimensions.Count - ListedDimensions} more" : "";
        var settings =
            plan.Key.Count == 0 && result.Answers is [var only] ? new WhySentences(result, only).Settings : "";
        var key =
            plan.Key.Count == 0 ? "" : $", key (--key): {string.Join(", ", plan.Key.Select(column => column.Name))}";
        page.Line(new Cell($"{plan.Name}{(settings.Length > 0 ? " with " + settings : "")}", Tone.Faint));
        page.Line(
            new Cell($"Value (--value): {plan.Value ?? "exists"}{key}, facts (--facts): {plan.Facts}", Tone.Faint)
        );
        page.Line(
            new Cell(
                $"Dimensions (--by): {string.Join(", ", dimensions.Take(ListedDimensions).DefaultIfEmpty("none"))}{more}",
                Tone.Faint
            )
        );
    }
}
