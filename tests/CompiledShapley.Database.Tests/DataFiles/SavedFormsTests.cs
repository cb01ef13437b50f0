using System.IO.Compression;
using System.Text;
using CompiledShapley.DuckDb;

namespace CompiledShapley.Database.Tests.DataFiles;

/// <summary>One table as different programs and people save it.</summary>
public sealed class SavedFormsTests : FolderTest
{
    private const string Schema =
        "CREATE TABLE t (id integer PRIMARY KEY, full_name text, amount numeric(8, 2), placed date)";
    private const string Query = "SELECT id, full_name, amount, placed FROM t";
    private const string Clean =
        "id,full_name,amount,placed\n1,\"O'Neil, \"\"Zoë\"\" €\",1234.50,2024-01-31\n2,,-0.25,2024-02-01\n";
    private const string Expected = "1|O'Neil, \"Zoë\" €|1234.50|2024-01-31\n2|NULL|-0.25|2024-02-01";
    private const string Semicolons =
        "id;full_name;amount;placed\n1;\"O'Neil, \"\"Zoë\"\" €\";1.234,50;31.01.2024\n2;;-0,25;01.02.2024\n";

    private static readonly Dictionary<string, byte[]> Saved = new()
    {
        ["clean"] = Utf8(Clean),
        ["UTF-8 with a mark"] = Utf8('\uFEFF' + Clean),
        ["UTF-16"] = Encoding.Unicode.GetBytes('\uFEFF' + Clean),
        ["UTF-16, big-endian and unmarked"] = Encoding.BigEndianUnicode.GetBytes(Clean),
        ["UTF-32"] = Encoding.UTF32.GetBytes('\uFEFF' + Clean),
        ["Windows-1252"] = CodePage(1252).GetBytes(Clean),
        ["compressed in two parts"] = [.. Gzip(Clean[..40]), .. Gzip(Clean[40..])],
        ["CRLF"] = Utf8(Clean.ReplaceLineEndings("\r\n")),
        ["CR"] = Utf8(Clean.ReplaceLineEndings("\r")),
        ["no last line break"] = Utf8(Clean.TrimEnd()),
        ["blank rows"] = Utf8("\n" + Clean.ReplaceLineEndings("\n\n,,,\n  \n") + "\u001A"),
        ["a title"] = Utf8("\"Sales\" by customer, 2024\n\n" + Clean),
        ["a padded title"] = Utf8("Sales,,,\n,,,\n" + Clean),
        ["a header in another case"] = Utf8(
            Clean.Replace("id,full_name,amount", " ID ,FULL_NAME, Amount\u00A0", StringComparison.Ordinal)
        ),
        ["a separator at each line's end"] = Utf8(Clean.ReplaceLineEndings(",\n")),
        ["a space after each separator"] = Utf8(
            "id, full_name, amount, placed\n2, , -0.25, 2024-02-01\n1, \"O'Neil, \"\"Zoë\"\" €\", 1234.50, 2024-01-31\n"
        ),
        ["semicolons and decimal commas"] = Utf8(Semicolons),
        ["Excel's hint"] = Utf8("sep=;\n" + Semicolons),
        ["tabs"] = Utf8(Semicolons.Replace(';', '\t')),
        ["American"] = Utf8(
            "id,full_name,amount,placed\n1,\"O'Neil, \"\"Zoë\"\" €\",\"1,234.50\",1/31/2024\n2,,-.25,2/1/2024 12:00:00 AM\n"
        ),
        ["named months"] = Utf8(
            "id,full_name,amount,placed\n1,\"O'Neil, \"\"Zoë\"\" €\",1 234.50,31-Jan-24\n2,,\u22120.25,\"February 1, 2024\"\n"
        ),
    };

    public static IEnumerable<object[]> Forms =>
        from form in Saved.Keys
        from declared in (bool[])[true, false]
        select new object[] { form, declared };

    [Theory]
    [MemberData(nameof(Forms))]
    public async Task Each_form_gives_the_clean_rows(string form, bool declared)
    {
        Folder.Write("schema.sql", declared ? Schema : "");
        Folder.Write("t.csv", Saved[form]);

        Assert.Equal(Expected, await ReadAsync(Query + " ORDER BY id"));
    }

    [Theory]
    [InlineData("Placed,Extra,Full Name,AMOUNT,Id\n2024-01-31,x,Ann,5,1\n")]
    [InlineData("1,Ann,5,20240131\n")]
    [InlineData("id,full_name,amount,placed\n1.0,Ann,5.000,2024/1/31\n")]
    public async Task The_schema_finds_its_columns_and_settles_spellings(string text)
    {
        Folder.Write("SCHEMA.SQL", Encoding.Unicode.GetBytes(Schema));
        Folder.Write("T.CSV", text);

        Assert.Equal("1|Ann|5.00|2024-01-31", await ReadAsync(Query));
    }

    [Fact]
    public async Task An_assumed_code_page_is_reported()
    {
        Folder.Write("t.csv", Saved["Windows-1252"]);
        await ReadAsync();

        Assert.Contains(
            "t.csv, line 2: the file is not UTF-8, so it is read as Windows-1252, which gives 'Zoë'",
            Assert.Single(Warnings),
            StringComparison.Ordinal
        );
    }

    [Theory]
    [InlineData(1251, "Москва")]
    [InlineData(1250, "Wrocław")]
    [InlineData(850, "Müller")]
    [InlineData(10000, "Café")]
    [InlineData(932, "東京都")]
    public async Task Another_code_page_is_refused_until_it_is_named(int page, string name)
    {
        Folder.Write("t.csv", CodePage(page).GetBytes($"name\nplain\n{name}\n"));
        await RefusedAsync("t.csv, line 3", "--encoding");

        Options = new DataFolderOptions { Encoding = CodePage(page) };
        Assert.Equal($"plain|1\n{name}|2", await ReadAsync());
    }

    [Fact]
    public async Task Mixed_and_broken_encodings_are_refused()
    {
        Folder.Write("t.csv", [.. Utf8("name\nZoë\n"), .. CodePage(1252).GetBytes("Zoë\n")]);
        await RefusedAsync("line 3", "but line 2 is");

        Folder.Write("t.csv", Encoding.Unicode.GetBytes("\uFEFFname\nAnn\nBob")[..^1]);
        await RefusedAsync("line 3", "not valid in the file's encoding");
    }

    [Theory]
    [InlineData(4)]
    [InlineData(9)]
    [InlineData(5000)]
    public async Task A_compressed_file_that_is_cut_off_is_refused(int missing)
    {
        Folder.Write("t.csv.gz", Gzip("n\n" + string.Join('\n', Enumerable.Range(0, 30_000)))[..^missing]);

        await RefusedAsync("t.csv.gz cannot be read");
    }

    [Fact]
    public async Task Quoted_fields_survive_wherever_the_buffer_ends()
    {
        var random = new Random(1);
        var notes = Enumerable
            .Range(0, 20_000)
            .Select(i => new string(random.GetItems<char>("a\"\r\n, é", i == 9000 ? 200_000 : random.Next(12))))
            .ToList();
        Folder.Write("schema.sql", "CREATE TABLE t (id integer PRIMARY KEY, note text NOT NULL)");
        Folder.Write(
            "t.csv",
            "id,note\r\n"
                + string.Concat(
                    notes.Select((note, i) => $"{i},\"{note.Replace("\"", "\"\"", StringComparison.Ordinal)}\"\r\n")
                )
        );

        Assert.Equal(string.Join('\n', notes), await ReadAsync("SELECT note FROM t"));
    }

    [Fact]
    public async Task A_damaged_file_is_read_or_refused_and_never_crashes()
    {
        var random = new Random(1);
        var (forms, files) = (Saved.Values.ToArray(), Enumerable.Range(0, 200).ToList());
        foreach (var file in files)
        {
            var bytes = forms[random.Next(forms.Length)].ToList();
            for (var edits = random.Next(1, 5); edits > 0; edits--)
            {
                var at = random.Next(bytes.Count);
                bytes.RemoveRange(at, Math.Min(random.Next(3) * random.Next(4), bytes.Count - at));
                bytes.InsertRange(at, random.GetItems("\"\r\n,;\t .-+e(:/019é\0"u8, random.Next(4)));
            }

            Folder.Write($"t{file}.csv", [.. bytes]);
        }

        Folder.Write(
            "schema.sql",
            string.Join(
                ';',
                files
                    .Where(file => file % 2 == 0)
                    .Select(file => Schema.Replace(" t ", $" t{file} ", StringComparison.Ordinal))
            )
        );
        using var database = Open();
        foreach (var file in files)
        {
            if (await Record.ExceptionAsync(() => ReadAsync(database, $"SELECT * FROM t{file}")) is { } error)
            {
                Assert.True(
                    error is ShapleyException { Error: ShapleyError.Data }
                        && error.Message.Contains($"t{file}.csv", StringComparison.Ordinal),
                    error.ToString()
                );
            }
        }
    }

    private static byte[] Utf8(string text) => Encoding.UTF8.GetBytes(text);

    private static Encoding CodePage(int page) => CodePagesEncodingProvider.Instance.GetEncoding(page);

    private static byte[] Gzip(string text)
    {
        var bytes = new MemoryStream();
        using (var gzip = new GZipStream(bytes, CompressionLevel.Fastest))
        {
            gzip.Write(Utf8(text));
        }

        return bytes.ToArray();
    }
}
