using System.IO.Compression;

namespace CompiledShapley.Database.Tests.DataFiles;

public sealed class WorkbookTests : FolderTest
{
    private const string Main = "http://schemas.openxmlformats.org/spreadsheetml/2006/main";
    private const string Relationships = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

    [Fact]
    public async Task The_only_sheet_with_cells_is_read_by_its_values()
    {
        Write(
            "t.xlsx",
            ("Empty", []),
            (
                "Export",
                [
                    [Text("Sales, first quarter")],
                    [],
                    [Text("Code"), Text("Amount"), Text("Sold"), Text("Paid")],
                    [
                        Text("007"),
                        "><f>0.1+0.2</f><v>0.30000000000000004</v>",
                        " s=\"1\"><v>45322</v>",
                        " t=\"b\"><v>1</v>",
                    ],
                    [Text("a,\"b\""), "><v>1.234</v>", ">", " t=\"b\"><v>0</v>"],
                ]
            )
        );

        Assert.Equal(
            "1|007|0.300|2024-01-31|true\n2|a,\"b\"|1.234|NULL|false",
            await ReadAsync("SELECT row_number, code, amount, sold, paid FROM t")
        );
        Assert.Empty(Warnings);
    }

    [Fact]
    public async Task Several_sheets_are_tables_of_their_own_names()
    {
        Write(
            "t.xlsx",
            (
                "Customer",
                [
                    [Text("id")],
                    ["><v>1</v>"],
                ]
            ),
            (
                "Order Line",
                [
                    [Text("qty")],
                    ["><v>2</v>"],
                ]
            )
        );
        Folder.Write("schema.sql", "CREATE TABLE order_line (qty numeric(3, 1))");

        Assert.Equal("1|2.0", await ReadAsync("SELECT id, qty FROM customer, order_line"));
        await RefusedAsync("several sheets", "Customer, Order Line");
    }

    [Fact]
    public async Task A_sheet_of_notes_is_passed_over()
    {
        Write(
            "t.xlsx",
            (
                "Read me",
                [
                    [Text("Sales, by day")],
                ]
            ),
            (
                "Data",
                [
                    [Text("id"), Text("n")],
                    ["><v>1</v>", "><v>2</v>"],
                ]
            )
        );

        Assert.Equal("2", await ReadAsync("SELECT n FROM t"));
        Assert.Contains("the sheet Data is read", Assert.Single(Warnings), StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_fault_names_its_sheet_and_row()
    {
        Folder.Write("schema.sql", "CREATE TABLE t (note text, n int)");
        Write(
            "t.xlsx",
            (
                "Data",
                [
                    [Text("note"), Text("n")],
                    [Text("two\nlines"), "><v>1</v>"],
                    [Text("x"), "><v>1.5</v>"],
                ]
            )
        );
        await RefusedAsync("t.xlsx, sheet Data, row 3: '1.5' in column n");

        Folder.Write("t.xlsx", "note,n\nx,1\n");
        await RefusedAsync("is not a complete workbook");
    }

    [Theory]
    [InlineData(" t=\"e\"><v>#DIV/0!</v>")]
    [InlineData("><f>1+1</f><v/>")]
    public async Task A_cell_without_a_result_is_NULL_with_a_warning(string cell)
    {
        Write(
            "t.xlsx",
            (
                "Data",
                [
                    [Text("id"), Text("n")],
                    ["><v>1</v>", cell],
                ]
            )
        );

        Assert.Equal("1|NULL", await ReadAsync("SELECT id, n FROM t"));
        Assert.Contains("B2", Assert.Single(Warnings), StringComparison.Ordinal);
    }

    private static string Text(string text) => $" t=\"inlineStr\"><is><t>{text}</t></is>";

    /// <summary>Writes the least that makes a workbook. A cell is what follows its address in the XML, and style 1 is a date.</summary>
    private void Write(string name, params (string Name, string[][] Rows)[] sheets)
    {
        using var archive = ZipFile.Open(Path.Combine(Folder.Path, name), ZipArchiveMode.Create);
        var list = sheets.Select((sheet, i) => $"<sheet name=\"{sheet.Name}\" sheetId=\"{i + 1}\" r:id=\"s{i}\"/>");
        var links = sheets.Select(
            (_, i) =>
                $"<Relationship Id=\"s{i}\" Type=\"{Relationships}/worksheet\" Target=\"worksheets/sheet{i}.xml\"/>"
        );
        Add(
            "xl/workbook.xml",
            $"<workbook xmlns=\"{Main}\" xmlns:r=\"{Relationships}\"><sheets>{string.Concat(list)}</sheets></workbook>"
        );
        Add(
            "xl/_rels/workbook.xml.rels",
            $"<Relationships xmlns=\"http://schemas.openxmlformats.org/package/2006/relationships\">{string.Concat(links)}</Relationships>"
        );
        Add(
            "xl/styles.xml",
            $"<styleSheet xmlns=\"{Main}\"><cellXfs><xf numFmtId=\"0\"/><xf numFmtId=\"14\" applyNumberFormat=\"1\"/></cellXfs></styleSheet>"
        );
        foreach (var (i, sheet) in sheets.Index())
        {
            var rows = sheet.Rows.Select(
                (cells, row) =>
                    $"<row r=\"{row + 1}\">{string.Concat(cells.Select((cell, column) => $"<c r=\"{(char)('A' + column)}{row + 1}\"{cell}</c>"))}</row>"
            );
            Add(
                $"xl/worksheets/sheet{i}.xml",
                $"<worksheet xmlns=\"{Main}\"><sheetData>{string.Concat(rows)}</sheetData></worksheet>"
            );
        }

        void Add(string part, string xml)
        {
            using var writer = new StreamWriter(archive.CreateEntry(part).Open());
            writer.Write(xml);
        }
    }
}
