using Spectre.Console;
using Spectre.Console.Rendering;

namespace CompiledShapley.Cli.Output;

internal enum Tone
{
    Plain,
    Strong,
    Faint,
    Positive,
    Negative,
    Warning,
}

internal readonly record struct Cell(string Text, Tone Tone = Tone.Plain)
{
    public static implicit operator Cell(string text) => new(text);
}

/// <param name="Title">Its header.</param>
/// <param name="Right">Whether it holds numbers, which are aligned on the right.</param>
/// <param name="Wraps">Whether its text is broken into lines on a narrow screen.</param>
/// <param name="Spare">Whether it is left out before any text is broken.</param>
internal sealed record Heading(string Title, bool Right = false, bool Wraps = false, bool Spare = false);

/// <summary>Lines and tables for people: styled and fitted on a screen, plain elsewhere. No text is ever read as markup.</summary>
internal sealed class TextPage(Destination destination)
{
    public int? Width => destination.Width;

    public void Line(params Cell[] parts)
    {
        if (Width is null)
        {
            destination.WriteLine(string.Concat(parts.Select(part => Printable.Line(part.Text))));
        }
        else
        {
            Show(Styled(parts));
            destination.WriteLine();
        }
    }

    public void Title(RunDescription explanation) =>
        Line(
            new Cell(explanation.Shape.Name, Tone.Strong),
            explanation.Setting is { Length: > 0 } setting ? $" with {setting}" : "",
            new Cell($" ({explanation.Options.Index} values)", Tone.Faint)
        );

    /// <summary>Writes a table without the columns that are empty in every row.</summary>
    public void Table(IReadOnlyList<Heading> headings, IReadOnlyList<Cell[]> rows)
    {
        var used = Enumerable
            .Range(0, headings.Count)
            .Where(column => rows.Any(row => row[column].Text.Length > 0))
            .ToList();
        if (Width is not null)
        {
            ShowTable(used, headings, rows);
            return;
        }

        List<string[]> lines =
        [
            [.. used.Select(column => Printable.Line(headings[column].Title))],
            .. rows.Select(row => used.Select(column => Printable.Line(row[column].Text)).ToArray()),
        ];
        var widths = used.Select((_, i) => lines.Max(line => line[i].Length)).ToList();
        foreach (var line in lines)
        {
            destination.WriteLine(
                string.Concat(
                        line.Select(
                            (text, i) =>
                                "  " + (headings[used[i]].Right ? text.PadLeft(widths[i]) : text.PadRight(widths[i]))
                        )
                    )
                    .AsSpan()
                    .TrimEnd()
            );
        }
    }

    /// <summary>Lets a person see what is written so far.</summary>
    public void Pause()
    {
        if (Width is not null)
        {
            destination.Flush();
        }
    }

    private static Paragraph Styled(params Cell[] parts)
    {
        var paragraph = new Paragraph();
        foreach (var (text, tone) in parts)
        {
            paragraph.Append(
                Printable.Line(text),
                tone switch
                {
                    Tone.Strong => new Style(decoration: Decoration.Bold),
                    Tone.Faint => new Style(decoration: Decoration.Dim),
                    Tone.Positive => new Style(Color.DodgerBlue1),
                    Tone.Negative => new Style(Color.DarkOrange),
                    Tone.Warning => new Style(Color.Olive),
                    _ => Style.Plain,
                }
            );
        }

        return paragraph;
    }

    private void ShowTable(List<int> used, IReadOnlyList<Heading> headings, IReadOnlyList<Cell[]> rows)
    {
        int Room(int column) =>
            2
            + rows.Select(row => row[column].Text)
                .Append(headings[column].Title)
                .Max(text => Printable.Line(text).GetCellWidth());
        while (2 + used.Sum(Room) > Width && used.FindIndex(column => headings[column].Spare) is >= 0 and var spare)
        {
            used.RemoveAt(spare);
        }

        var table = new Table().Border(TableBorder.None);
        foreach (var (title, right, wraps, _) in used.Select(column => headings[column]))
        {
            table.AddColumn(
                new TableColumn(Styled(new Cell(title, Tone.Faint)))
                {
                    Alignment = right ? Justify.Right : Justify.Left,
                    NoWrap = !wraps,
                    Padding = new Padding(0, 0, 2, 0),
                }
            );
        }

        foreach (var row in rows)
        {
            table.AddRow(used.Select(column => (IRenderable)Styled(row[column])));
        }

        Show(new Padder(table, new Padding(2, 0, 0, 0)));
    }

    private void Show(IRenderable content)
    {
        using var text = new StringWriter();
        var console = AnsiConsole.Create(
            new AnsiConsoleSettings
            {
                Out = new AnsiConsoleOutput(text),
                Ansi = AnsiSupport.Yes,
                ColorSystem = Environment.GetEnvironmentVariable("NO_COLOR") is { Length: > 0 }
                    ? ColorSystemSupport.NoColors
                    : ColorSystemSupport.EightBit,
                Enrichment = new ProfileEnrichment { UseDefaultEnrichers = false },
            }
        );
        console.Profile.Width = Width!.Value;
        console.Write(content);
        destination.Write(text.ToString());
    }
}
