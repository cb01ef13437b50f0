namespace CompiledShapley.Benchmarks;

/// <summary>Prints each row as it is added, so that a long run shows its figures on the way.</summary>
internal sealed class MarkdownTable
{
    private readonly int[] widths;

    /// <summary>Prints the headings. The first column is aligned left and the others right.</summary>
    public MarkdownTable(params string[] headings)
    {
        widths = [.. headings.Select((heading, i) => Math.Max(heading.Length, i == 0 ? 16 : 8))];
        Console.WriteLine();
        Row([.. headings]);
        Row([.. widths.Select((width, i) => i == 0 ? new string('-', width) : new string('-', width - 1) + ":")]);
    }

    /// <summary>Whole numbers get separators; other numbers and times get three significant digits.</summary>
    public void Row(params object?[] cells)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(cells.Length, widths.Length);
        var padded = cells
            .Select(Format)
            .Select((text, i) => i == 0 ? text.PadRight(widths[i]) : text.PadLeft(widths[i]));
        Console.WriteLine($"| {string.Join(" | ", padded)} |");
    }

    private static string Format(object? cell) =>
        cell switch
        {
            TimeSpan { TotalSeconds: >= 1 } time => Format(time.TotalSeconds) + " s",
            TimeSpan { TotalMilliseconds: >= 1 } time => Format(time.TotalMilliseconds) + " ms",
            TimeSpan time => Format(time.TotalMicroseconds) + " µs",
            int or long or double and (>= 100 or <= -100) => FormattableString.Invariant($"{cell:N0}"),
            double => FormattableString.Invariant($"{cell:G3}"),
            _ => FormattableString.Invariant($"{cell}"),
        };
}
