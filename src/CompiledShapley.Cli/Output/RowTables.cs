using CompiledShapley.Cli.Arguments;
using CompiledShapley.Queries;

namespace CompiledShapley.Cli.Output;

/// <summary>For people: one answer's leading rows, and each table's share.</summary>
internal sealed class RowTables
{
    private const string Eighths = " ▏▎▍▌▋▊▉";

    // An id that is longer, such as a GUID, tells a person less than a name does. On a screen its start is enough.
    private const int LongId = 16;
    private const int StartOfId = 8;

    // A bar gets a third of what is left of the screen beside the other columns, within these bounds.
    private const int RoomBesideBars = 50;
    private const int ShortestBar = 4;
    private const int LongestBar = 24;

    private readonly TextPage page;
    private readonly RunDescription run;
    private readonly AnswerResult answer;
    private readonly List<PlayerResult> rows;
    private readonly double largest;
    private readonly int decimals;

    public RowTables(TextPage page, RunDescription run, AnswerResult answer, int top)
    {
        (this.page, this.run, this.answer) = (page, run, answer);
        rows = [.. answer.Rows.Take(top)];
        largest = rows.Max(row => Math.Abs(row.Estimate.Value));
        decimals = Printable.Decimals(largest, run.MoneyDecimals);
    }

    private bool HasTableShares => run.HasTableShares;

    private Heading RangeHeading => new($"{Printable.Number(run.Options.Confidence * 100)}% range", Right: true);

    public void Write()
    {
        var sharesAreEqual = RowFindings.HasEqualShares(answer);
        if (HasTableShares && !sharesAreEqual)
        {
            WriteTables();
            page.Line();
        }

        WriteRows();
        if (answer.Rows.Count > rows.Count)
        {
            var rest = answer.RemainderAfter(rows.Count);
            var range = rest.StdError == 0 ? "" : $" ({Range(rest)})";
            Note(
                $"The other rows add up to {Number(rest.Value)}{range}. See more with --top N, or all with --format csv."
            );
        }

        if (HasTableShares && sharesAreEqual)
        {
            Note($"Each of the {run.Shape.Tables.Count} tables has the same share, {Number(answer.TableTotals[0])}.");
        }
    }

    private void Note(string text) => page.Line(new Cell("  " + text, Tone.Faint));

    private string Number(double value) => Printable.Number(value, decimals);

    private string Range(Estimate estimate) =>
        answer.Report.IsExact ? ""
        : estimate.StdError == 0 ? "exact"
        : $"{Number(estimate.Low)} to {Number(estimate.High)}";

    private string Share(double value) =>
        run.AddsUp && Math.Abs(answer.Change) > RowFindings.Noise * largest
            ? Printable.Percent(value / answer.Change)
            : "";

    private void WriteTables()
    {
        var largestTotal = answer.TableTotals.Max(Math.Abs);
        List<Cell[]> lines = [];
        foreach (
            var (table, shape) in run
                .Shape.Tables.Index()
                .OrderByDescending(each => Math.Abs(answer.TableTotals[each.Index]))
        )
        {
            var total = answer.TotalOf(table);
            lines.Add([
                shape.Name,
                Number(total.Value),
                new(Range(total), Tone.Faint),
                Share(total.Value),
                Bar(total.Value, largestTotal),
            ]);
        }

        page.Table(
            [
                new("table", Wraps: true),
                new("total", Right: true),
                RangeHeading,
                new("share", Right: true, Spare: true),
                new("", Spare: true),
            ],
            lines
        );
    }

    private void WriteRows()
    {
        var namesComeFirst = rows.Any(row => !row.Shown.IsEmpty && ValueSyntax.Spell(row.Id.Span).Length > LongId);
        T[] InOrder<T>(T id, T name) => namesComeFirst ? [name, id] : [id, name];

        List<Cell[]> lines = [];
        foreach (var (rank, row) in rows.Index())
        {
            var id = new Cell(
                Label(row, namesComeFirst),
                namesComeFirst && !row.Shown.IsEmpty ? Tone.Faint : Tone.Plain
            );
            lines.Add([
                new($"{rank + 1}", Tone.Faint),
                .. InOrder<Cell>(id, string.Join(", ", row.Shown.ToArray())),
                new(Number(row.Estimate.Value), Tone.Strong),
                new(Range(row.Estimate), Tone.Faint),
                Share(row.Estimate.Value),
                Bar(row.Estimate.Value, largest),
            ]);
        }

        var shown = run.Shape.Tables.SelectMany(table => table.Shown).Select(column => column.Name).Distinct();
        page.Table(
            [
                new("#", Right: true),
                .. InOrder<Heading>(new("row", Wraps: true), new(string.Join(", ", shown), Wraps: true)),
                new(answer.Report.IsExact ? "value" : "estimate", Right: true),
                RangeHeading,
                new("share", Right: true, Spare: true),
                new("", Spare: true),
            ],
            lines
        );
    }

    private string Label(PlayerResult row, bool mayShorten)
    {
        var id = ValueSyntax.Spell(row.Id.Span);
        var isShortened = mayShorten && page.Width is not null && !row.Shown.IsEmpty && id.Length > LongId;
        return isShortened
            ? $"{run.Shape.Tables[row.Table].Name}:{id[..StartOfId]}…"
            : run.PlayerLabel(row.Table, row.Id.Span);
    }

    /// <summary>A bar on screens only. A negative one is shaded, so that it differs without colour too.</summary>
    private Cell Bar(double value, double full)
    {
        if (page.Width is not { } width || !(full > 0) || !double.IsFinite(full))
        {
            return "";
        }

        var length = Math.Clamp((width - RoomBesideBars) / 3, ShortestBar, LongestBar);
        var eighths = (int)Math.Round(Math.Abs(value) / full * length * 8);
        return value < 0
            ? new Cell(new string('▒', (eighths + 7) / 8), Tone.Negative)
            : new Cell((new string('█', eighths / 8) + Eighths[eighths % 8]).TrimEnd(), Tone.Positive);
    }
}
