using System.IO.Compression;
using System.Text;
using System.Text.Json;
using CompiledShapley.Testing;

namespace CompiledShapley.Package.Tests;

/// <summary>The tool as it is installed. A native program lacks whatever only reflection reaches, so each library that it uses is tried.</summary>
[Collection(nameof(Packages))]
public sealed class ToolPackageTests(Packages packages)
{
    private const long MaxPackageBytes = 45_000_000;

    private static readonly string[] Example =
    [
        Path.Combine(Repository.Root, "queries", "example", "OrderRevenue.sql"),
        "--db",
        SampleData.Folder,
        "--param",
        "order_key=23417",
    ];

    [Fact]
    public async Task It_explains_the_example() =>
        Assert.Equal(2319.5 / 3, FirstRowValue(await RunAsync(["explain", .. Example, "--format", "json"])), 9);

    [Fact]
    public void The_package_for_this_platform_is_small_and_a_release_for_Linux_is_native()
    {
        var package = packages.PathOf(Packages.PlatformTool);
        using var archive = ZipFile.OpenRead(package);

        Assert.InRange(new FileInfo(package).Length, 1, MaxPackageBytes);
        Assert.Equal(
            OperatingSystem.IsLinux() && Dotnet.Configuration == "Release",
            archive.Entries.All(entry => entry.Name != "shapley.dll")
        );
    }

    [Fact]
    public async Task The_portable_package_runs_too()
    {
        using var folder = new ScratchFolder();
        await ZipFile.ExtractToDirectoryAsync(packages.PathOf("CompiledShapley.Tool.any"), folder.Path);
        var tool = Directory.GetFiles(folder.Path, "shapley.dll", SearchOption.AllDirectories).Single();

        var output = await Dotnet.RunAsync(folder.Path, [tool, "explain", .. Example, "--format", "json"]);

        Assert.Equal(2319.5 / 3, FirstRowValue(output), 9);
    }

    [Theory]
    [InlineData("table")]
    [InlineData("html")]
    [InlineData("json")]
    public async Task Why_names_the_same_segment_in_files_and_in_PostgreSQL(string format)
    {
        await using var scratch = await SampleData.InPostgresAsync("shop");
        var shop = Path.Combine(Repository.Root, "samples", "shop");
        string[] months = ["--answer", "month=2026-03-01", "--versus", "month=2026-02-01", "--format", format];

        foreach (var source in (string[])[shop, scratch.Source])
        {
            var output = await RunAsync(["why", Path.Combine(shop, "revenue.sql"), "--db", source, .. months]);
            Assert.Contains("customer.region = east, product.category = coffee", output, StringComparison.Ordinal);
        }
    }

    [Fact]
    public async Task It_samples_and_plots()
    {
        using var folder = new ScratchFolder();
        var plot = Path.Combine(folder.Path, "convergence.svg");

        await RunAsync([
            "compare",
            .. Example,
            .. "--target orders:23417 --samples 100,1000 --runs 3 --plot".Split(' '),
            plot,
        ]);

        Assert.Matches("(?is)<svg.*<polyline.*>arss<", await File.ReadAllTextAsync(plot));
    }

    [Fact]
    public async Task It_reads_a_workbook_and_a_query_in_a_Windows_code_page()
    {
        using var folder = new ScratchFolder();
        var (query, book) = (Path.Combine(folder.Path, "query.sql"), Path.Combine(folder.Path, "sale.xlsx"));
        await File.WriteAllTextAsync(query, "SELECT sum(entrée) FROM sale", Encoding.Latin1);
        WriteWorkbook(
            book,
            "<row><c t='str'><v>entrée</v></c></row><row><c><v>7</v></c></row><row><c><v>2</v></c></row>"
        );

        var result = Path.Combine(folder.Path, "result.json");
        await RunAsync(["explain", query, "--db", book, "--output", result]);

        Assert.Equal(7, FirstRowValue(await File.ReadAllTextAsync(result)));
    }

    private static double FirstRowValue(string json) =>
        JsonElement.Parse(json).GetProperty("answers")[0].GetProperty("rows")[0].GetProperty("value").GetDouble();

    private static void WriteWorkbook(string path, string rows)
    {
        const string Main = "http://schemas.openxmlformats.org/spreadsheetml/2006/main";
        const string Links = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
        var parts = new Dictionary<string, string>
        {
            ["xl/workbook.xml"] =
                $"<workbook xmlns='{Main}' xmlns:r='{Links}'><sheets><sheet name='sale' sheetId='1' r:id='s'/></sheets></workbook>",
            ["xl/_rels/workbook.xml.rels"] =
                $"<Relationships xmlns='http://schemas.openxmlformats.org/package/2006/relationships'><Relationship Id='s' Type='{Links}/worksheet' Target='sheet.xml'/></Relationships>",
            ["xl/sheet.xml"] = $"<worksheet xmlns='{Main}'><sheetData>{rows}</sheetData></worksheet>",
        };
        using var archive = ZipFile.Open(path, ZipArchiveMode.Create);
        foreach (var (name, xml) in parts)
        {
            using var writer = new StreamWriter(archive.CreateEntry(name).Open());
            writer.Write(xml);
        }
    }

    private async Task<string> RunAsync(string[] arguments) =>
        await Dotnet.RunToolAsync(await packages.InstallToolAsync(), arguments);
}
