using System.Text;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Syntax;
using CompiledShapley.DuckDb.Files.Values;

namespace CompiledShapley.DuckDb.Files.Text;

/// <summary>How a text file is arranged, as its first lines show it.</summary>
/// <param name="Separator">The character between fields.</param>
/// <param name="HeaderLine">The line with the columns' names; 0 if there is none.</param>
/// <param name="Names">The columns' names.</param>
/// <param name="Spaced">Whether a space follows every separator, and so is no part of the values.</param>
internal sealed record TextLayout(char Separator, long HeaderLine, IReadOnlyList<string> Names, bool Spaced = false)
{
    private const int SampleRecords = 100;
    private const string HeaderOption =
        "Name the header's line, or 0 if there is none (--header-line, DataFolderOptions.HeaderLine).";

    public static TextLayout Detect(DelimitedFile file, DataFolderOptions options)
    {
        if (file.IsTbl)
        {
            var first = Take(file, options, '|').Records.FirstOrDefault()?.Fields ?? [];
            return Headless(file, '|', first.Length - (first is [.., ""] ? 1 : 0));
        }

        var separators =
            options.Separator is { } chosen ? $"{chosen}"
            : file.IsTsv ? "\t,;|"
            : ",;\t|";
        var sample = Choose(file, [.. separators.Select(separator => Take(file, options, separator))]);
        if (sample.Records.Count == 0)
        {
            return file.Declared is not null && options.HeaderLine is 0
                ? Headless(file, sample.Separator, 0)
                : throw file.Fault(
                    Math.Max(options.HeaderLine ?? 1, 1),
                    "the file ends before its header. Export it again; a table without rows still has that line."
                );
        }

        var header = options.HeaderLine switch
        {
            0 => null,
            null => file.Declared is { } table ? FindDeclaredHeader(file, sample, table) : FindHeader(file, sample),
            _ => sample.Records[0],
        };
        if (header is null)
        {
            return Headless(file, sample.Separator, sample.Records[0].Fields.Length);
        }

        var next = sample.Records.FirstOrDefault(record => record.Line > header.Line);
        var names = header.Names[..(Array.FindLastIndex(header.Names, name => name.Length > 0) + 1)];
        return new TextLayout(
            sample.Separator,
            header.Line,
            [.. names.Select((name, i) => name.Length > 0 ? name : $"column{i + 1}")],
            header.IsSpaced && next?.IsSpaced == true
        );
    }

    private static TextLayout Headless(DelimitedFile file, char separator, int width) =>
        new(
            separator,
            0,
            file.Declared is { } table
                ? [.. ColumnsWithoutHeader(table, width).Select(column => column.Name)]
                : [.. Enumerable.Range(1, width).Select(i => $"column{i}")]
        );

    /// <summary>The columns of a file that does not name them. COPY leaves out those that are generated.</summary>
    private static IReadOnlyList<Column> ColumnsWithoutHeader(Table table, int width)
    {
        var stored = table.Columns.Where(column => column.Generated is null).ToList();
        return stored.Count == width ? stored : table.Columns;
    }

    private static Sample Take(DelimitedFile file, DataFolderOptions options, char separator)
    {
        using var reader = new RecordReader(file, separator) { Quoting = file.IsTbl ? Quoting.None : Quoting.Lenient };
        reader.SkipTo(file.IsTbl ? 0 : options.HeaderLine ?? 0);
        List<Record> records = [];
        while (records.Count < SampleRecords && reader.Next())
        {
            if (!reader.IsBlank)
            {
                records.Add(new Record(reader.Line, reader.ToStrings()));
            }
        }

        // Excel's hint, "sep=;", is a title like any other, except that it would count against its own separator.
        if (records.Count > 0 && string.Join(separator, records[0].Fields) is ['s', 'e', 'p', '=', _])
        {
            records.RemoveAt(0);
        }

        return new Sample(separator, records);
    }

    /// <summary>The separator that brings out the most declared names, or else gives the most lines one width.</summary>
    private static Sample Choose(DelimitedFile file, Sample[] samples)
    {
        var ranked = samples
            .Select(sample => (Sample: sample, Score: (Named(sample), Regular(sample), sample.Width)))
            .OrderByDescending(entry => entry.Score)
            .ToList();
        if (ranked is [var best, var second, ..] && best.Score == second.Score && best.Sample.Width > 1 && !file.IsTsv)
        {
            throw file.Fault(
                best.Sample.Records[0].Line,
                $"the fields could be separated by '{best.Sample.Separator}' or by '{second.Sample.Separator}'. Name the separator (--separator, DataFolderOptions.Separator)."
            );
        }

        return ranked[0].Sample;

        int Named(Sample sample) =>
            file.Declared is { } table
                ? sample.Records.Select(record => record.Matches(table)).DefaultIfEmpty().Max()
                : 0;

        // A single column of 1,5 and 2,5 under its name is not two columns under a title.
        static int Regular(Sample sample) =>
            sample.Width < 2
            || (
                sample.Records[0].Fields.Length == 1
                && sample.Records.First(record => record.Fields.Length == sample.Width).HasValues
            )
                ? -sample.Width
                : sample.Records.Count(record => record.Fields.Length == sample.Width);
    }

    private static Record? FindDeclaredHeader(DelimitedFile file, Sample sample, Table table)
    {
        var (first, header) = (sample.Records[0], sample.Records.MaxBy(record => record.Matches(table))!);
        if (header.Matches(table) == 0)
        {
            var columns = ColumnsWithoutHeader(table, first.Fields.Length);
            return
                first.Fields.Length == columns.Count
                && first.Names.Zip(columns).Any(pair => !pair.Second.Type.IsString && IsValue(pair.First))
                ? null
                : throw file.Fault(
                    first.Line,
                    $"no line names the columns of {table}, {string.Join(", ", table.Columns.Select(column => column.Name))}. {HeaderOption}"
                );
        }

        return
            sample.Records.FirstOrDefault(record =>
                record.Line < header.Line && record.Filled == header.Filled && record.HasValues
            )
                is { } row
            ? throw file.Fault(
                row.Line,
                $"this looks like a row, but the header is below it, on line {header.Line}. {HeaderOption}"
            )
            : header;
    }

    /// <summary>The first line that is as wide as the table and mostly filled; a title is neither.</summary>
    private static Record FindHeader(DelimitedFile file, Sample sample)
    {
        var width = sample.Records.Where(record => record.Fields.Length == sample.Width).Max(record => record.Filled);
        var header = sample.Records.First(record =>
            record.Fields.Length >= width && (2 * record.Filled > width || record.Names is ["", not ""])
        );
        var above = sample.Records.LastOrDefault(record => record.Line < header.Line);
        return header.HasValues
                ? throw file.Fault(
                    header.Line,
                    $"this line holds {DataFile.Quote(header.Names.First(IsValue))}, so it could be the header or a row. {HeaderOption}"
                )
            : above is not null
            && above.Filled > 1
            && above.Line == header.Line - 1
            && !above.HasValues
            && above.Filled + 1 >= width
                ? throw file.Fault(
                    above.Line,
                    $"this line or the next, which has more fields, could be the header. {HeaderOption}"
                )
            : header;
    }

    private static bool IsValue(string field)
    {
        var text = Encoding.UTF8.GetBytes(field);
        return NumberText.TryRead(text, '.', out _)
            || NumberText.TryRead(text, ',', out _)
            || DateText.Orders(text, out _, out _) != 0;
    }

    private sealed record Record(long Line, string[] Fields)
    {
        /// <summary>The fields without stray spaces, line breaks and marks.</summary>
        public string[] Names { get; } =
        [
            .. Fields.Select(field =>
                string.Join(
                    ' ',
                    field.Trim('\uFEFF', '\u200B').Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries)
                )
            ),
        ];

        public int Filled => Names.Count(name => name.Length > 0);

        public bool HasValues => Names.Any(IsValue);

        public bool IsSpaced =>
            Fields.Skip(1).Any(text => text.StartsWith(' ')) && Fields.Skip(1).All(text => text is "" or [' ', ..]);

        public int Matches(Table table) =>
            Names
                .SelectMany(name => (string[])[name, NameLength.Cut(name)])
                .Select(DataFile.Letters)
                .Intersect(table.Columns.Select(column => DataFile.Letters(column.Name)))
                .Count();
    }

    private sealed record Sample(char Separator, List<Record> Records)
    {
        /// <summary>The most common number of fields; of two that are equally common, the later one.</summary>
        public int Width { get; } =
            Records.GroupBy(record => record.Fields.Length).OrderBy(group => group.Count()).LastOrDefault()?.Key ?? 0;
    }
}
