using System.Globalization;
using System.IO.Compression;
using System.Text;
using System.Xml;
using ExcelDataReader;

namespace CompiledShapley.DuckDb.Files.Text;

/// <summary>Reads an .xlsx file's sheets as CSV, with the cells' values and not what their formats show.</summary>
internal static class Workbook
{
    // Every whole number up to this is exact in a double. Beyond it, and after the point, a spreadsheet keeps 15 digits.
    private const double MaxExactInteger = 1L << 53;

    // A cell that holds only a time of day is read as a moment before the first date that a workbook can hold.
    private static readonly DateTime FirstDate = new(1900, 1, 1);

    // The library looks up Windows-1252 even for a format that does not need it.
    static Workbook() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    /// <summary>The names of the sheets that are not hidden, without reading any cell. None if the file is no workbook.</summary>
    public static List<string> SheetNames(string path)
    {
        List<string> names = [];
        try
        {
            using var archive = new ZipArchive(OpenFile(path));
            using var part = archive.GetEntry("xl/workbook.xml")?.Open() ?? Stream.Null;
            using var xml = XmlReader.Create(part);
            while (xml.Read())
            {
                if (
                    xml is { NodeType: XmlNodeType.Element, LocalName: "sheet" }
                    && xml["state"] is null or "visible"
                    && xml["name"] is { } name
                )
                {
                    names.Add(name);
                }
            }
        }
        catch (Exception error)
            when (error is IOException or UnauthorizedAccessException or InvalidDataException or XmlException)
        {
            // The query that reads the file is told why it cannot.
        }

        return names;
    }

    /// <summary>The visible sheets that have a value, or only the one of that name, with a line for each of their rows.</summary>
    /// <exception cref="InvalidDataException">The file is no workbook.</exception>
    public static List<(string Name, byte[] Csv)> Read(string path, string? only, char decimalMark)
    {
        try
        {
            using var file = OpenFile(path);
            using var reader = ExcelReaderFactory.CreateReader(file);
            List<(string, byte[])> sheets = [];
            do
            {
                var isWanted = only is null ? reader.VisibleState == "visible" : reader.Name == only;
                if (
                    isWanted
                    && ToCsv(reader, decimalMark) is var csv
                    && (only is not null || csv.AsSpan().ContainsAnyExcept(",\n"u8))
                )
                {
                    sheets.Add((reader.Name, csv));
                }
            } while (reader.NextResult());

            return sheets;
        }
        catch (Exception error) when (error is not (IOException or UnauthorizedAccessException or OutOfMemoryException))
        {
            // On what it does not expect, the library fails with exceptions of many kinds.
            throw new InvalidDataException(
                "it is not a complete workbook of the usual kind, or has a password; save it again without one, or as CSV",
                error
            );
        }
    }

    /// <summary>
    /// A cell that holds an error such as #DIV/0!, or a formula that has never been computed; null if there is none. The
    /// library reads both as it reads an empty cell.
    /// </summary>
    public static string? FindCellWithoutValue(string path)
    {
        using var file = OpenFile(path);
        if (file.ReadByte() != 'P')
        {
            return null;
        }

        using var archive = new ZipArchive(file);
        foreach (
            var entry in archive.Entries.Where(entry =>
                Path.GetDirectoryName(entry.FullName)?.EndsWith("worksheets", StringComparison.Ordinal) == true
            )
        )
        {
            using var part = entry.Open();
            using var xml = XmlReader.Create(part);
            var (cell, element, awaitsValue) = ((string?)null, "", false);
            while (xml.Read())
            {
                switch (xml.NodeType)
                {
                    case XmlNodeType.Element:
                        element = xml.LocalName;
                        if (element == "c" && xml["t"] == "e")
                        {
                            return xml["r"];
                        }

                        // A formula that gives text may rightly have an empty result.
                        cell =
                            element != "c" ? cell
                            : xml["t"] == "str" ? null
                            : xml["r"];
                        awaitsValue |= element == "f" && cell is not null;
                        break;
                    case XmlNodeType.Text when element == "v":
                        awaitsValue = false;
                        break;
                    case XmlNodeType.EndElement when xml.LocalName == "c":
                        if (awaitsValue)
                        {
                            return cell;
                        }

                        cell = null;
                        break;
                }
            }
        }

        return null;
    }

    // A spreadsheet program keeps the file open for writing while it shows it.
    private static FileStream OpenFile(string path) => new(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);

    private static byte[] ToCsv(IExcelDataReader reader, char decimalMark)
    {
        using var bytes = new MemoryStream();
        using (var csv = new StreamWriter(bytes, leaveOpen: true))
        {
            while (reader.Read())
            {
                csv.Write(
                    string.Join(
                        ',',
                        Enumerable.Range(0, reader.FieldCount).Select(i => Escape(Cell(reader, i, decimalMark)))
                    )
                );
                csv.Write('\n');
            }
        }

        return bytes.ToArray();
    }

    private static string Cell(IExcelDataReader reader, int column, char decimalMark) =>
        reader.GetValue(column) switch
        {
            null => "",
            double number => Number(number).Replace('.', decimalMark),
            DateTime time => time.ToString(
                time < FirstDate ? "HH:mm:ss.FFF" : "yyyy-MM-dd HH:mm:ss.FFF",
                CultureInfo.InvariantCulture
            ),
            TimeSpan span => string.Create(
                CultureInfo.InvariantCulture,
                $"{(span < TimeSpan.Zero ? "-" : "")}{(long)span.Duration().TotalHours:00}:{span:mm\\:ss\\.fff}"
            ),
            bool truth => truth ? "true" : "false",
            var other => Convert.ToString(other, CultureInfo.InvariantCulture)!,
        };

    private static string Number(double number) =>
        number.ToString(
            double.IsInteger(number) && Math.Abs(number) <= MaxExactInteger ? "F0" : "G15",
            CultureInfo.InvariantCulture
        );

    private static string Escape(string text) =>
        text.AsSpan().ContainsAny(",\"\r\n") ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : text;
}
