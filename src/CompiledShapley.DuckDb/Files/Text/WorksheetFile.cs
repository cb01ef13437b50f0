using CompiledShapley.Compiler.Catalog;

namespace CompiledShapley.DuckDb.Files.Text;

/// <summary>One sheet of a workbook. It is read as the CSV that it would be saved as, so titles and totals are treated alike.</summary>
/// <param name="path">The workbook.</param>
/// <param name="sheet">The sheet's name; null for the only one that holds a table.</param>
/// <param name="declared">The table, if a schema has it.</param>
/// <param name="context">The folder's options, of which the separator does not apply.</param>
internal sealed class WorksheetFile(string path, string? sheet, Table? declared, ReadingContext context)
    : DelimitedFile(path, FileFormat.Csv, declared, WithOwnSeparators(context))
{
    private (string Name, byte[] Csv)? content;

    public override bool CountsLineBreaksInValues => false;

    public override string ExtraFieldAdvice => "Give the column a header, or clear the cell.";

    public override string Place(long line) => $"sheet {content?.Name ?? sheet}, row {line}";

    public override Stream OpenText(out bool isKnown)
    {
        isKnown = true;
        return new MemoryStream((content ??= Read()).Csv, writable: false);
    }

    private static ReadingContext WithOwnSeparators(ReadingContext context) =>
        context with
        {
            Options = context.Options with
            {
                Separator = ',',
                DecimalSeparator = context.Options.DecimalSeparator ?? '.',
            },
        };

    private static bool HasSeveralColumns(byte[] csv)
    {
        var isQuoted = false;
        return csv.Any(next => !(isQuoted ^= next == '"') && next == ',');
    }

    private (string Name, byte[] Csv) Read()
    {
        var sheets = Workbook.Read(Path, sheet, Context.Options.DecimalSeparator!.Value);

        // A sheet of notes has one column, and so no separator outside its quotes.
        if (sheets.Count > 1 && sheets.FindAll(other => HasSeveralColumns(other.Csv)) is [var table])
        {
            Context.Warn($"{Path}: the sheet {table.Name} is read, since the others have only one column.");
            sheets = [table];
        }

        if (sheets is not [var only])
        {
            throw new ShapleyException(
                ShapleyError.Data,
                sheets.Count == 0
                    ? $"{Path} has no sheet with cells, or is in the Strict format. Save it as a plain Excel Workbook; a table without rows still has its header."
                    : $"{Path} has several sheets, and each is a table of its own name. Read one of them: {string.Join(", ", sheets.Select(other => other.Name))}."
            );
        }

        if (Workbook.FindCellWithoutValue(Path) is { } cell)
        {
            Context.Warn(
                $"{Path}: cells such as {cell} hold an error, or a formula without a saved result, and are read as NULL. Correct and save the workbook in a spreadsheet program."
            );
        }

        return only;
    }
}
