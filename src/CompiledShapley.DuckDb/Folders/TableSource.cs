using CompiledShapley.Compiler.Catalog;
using CompiledShapley.DuckDb.Files;
using CompiledShapley.DuckDb.Files.Parquet;
using CompiledShapley.DuckDb.Files.Text;

namespace CompiledShapley.DuckDb.Folders;

/// <summary>Of several sources for one table, the first kind wins: a workbook beside a CSV file is usually what that was exported from.</summary>
internal enum SourceRank
{
    /// <summary>A file with the table's name, in CSV or Parquet.</summary>
    PlainFile,

    /// <summary>A folder of parts, JSON Lines, or Parquet named after its codec.</summary>
    OtherFile,

    /// <summary>A workbook with the table's name.</summary>
    Workbook,

    /// <summary>A sheet with the table's name.</summary>
    Sheet,
}

/// <summary>A file, a folder of parts or a sheet that may hold a table.</summary>
/// <param name="Stem">The table's name, perhaps after its schema and a dot.</param>
/// <param name="Path">Where it is.</param>
/// <param name="Rank">How it stands against another source for the same table.</param>
/// <param name="Open">Makes its reader, given the declared table if there is one. Null is a folder that holds no rows.</param>
internal sealed record TableSource(string Stem, string Path, SourceRank Rank, Func<Table?, DataFile?> Open)
{
    /// <summary>The tables that a file may hold; none unless it is a data file.</summary>
    public static IEnumerable<TableSource> InFile(string path, ReadingContext context)
    {
        if (DataFileName.Parse(path) is not { } name)
        {
            return [];
        }

        if (name.Format == FileFormat.Workbook)
        {
            var sheets = Workbook.SheetNames(path);
            var namesake = DataFile.Find(name.Stem, sheets) is [var only] ? sheets[only] : null;
            return sheets
                .Where(sheet => sheet != namesake)
                .Select(sheet => new TableSource(sheet, path, SourceRank.Sheet, table => new WorksheetFile(
                    path,
                    sheet,
                    table,
                    context
                )))
                .Prepend(
                    new TableSource(name.Stem, path, SourceRank.Workbook, table => new WorksheetFile(
                        path,
                        namesake,
                        table,
                        context
                    ))
                );
        }

        var rank = name.NamesCodec || name.Format == FileFormat.JsonLines ? SourceRank.OtherFile : SourceRank.PlainFile;
        return
        [
            new TableSource(name.Stem, path, rank, table =>
                name.Format == FileFormat.Parquet
                    ? new ParquetFile(path, [new PartFile(path, [])], table, context)
                    : Text(path, name.Format, table, context)
            ),
        ];
    }

    /// <summary>A folder of parts, whose name may end like a file's.</summary>
    public static TableSource OfParts(string folder, ReadingContext context) =>
        new(
            DataFileName.Parse(folder)?.Stem ?? System.IO.Path.GetFileName(folder),
            folder,
            SourceRank.OtherFile,
            table =>
                PartFolder.List(folder) switch
                {
                    null => null,
                    { Format: FileFormat.Parquet } found => new ParquetFile(folder, found.Parts, table, context),
                    var found => new TextParts(folder, found.Parts, table, (part, columns) =>
                        Text(part, found.Format, columns, context)
                    ),
                }
        );

    private static TextFile Text(string path, FileFormat format, Table? table, ReadingContext context) =>
        format == FileFormat.JsonLines
            ? new JsonLinesFile(path, table, context)
            : new DelimitedFile(path, format, table, context);
}
