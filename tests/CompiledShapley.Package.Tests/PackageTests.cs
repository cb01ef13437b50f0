using System.IO.Compression;
using System.Text;
using System.Xml.Linq;
using CompiledShapley.Testing;

namespace CompiledShapley.Package.Tests;

[Collection(nameof(Packages))]
public sealed class PackageTests(Packages packages)
{
    [Fact]
    public void Packing_gives_these_packages() =>
        Assert.Equal(
            [
                "CompiledShapley",
                "CompiledShapley.Compiler",
                "CompiledShapley.DuckDb",
                "CompiledShapley.EntityFrameworkCore",
                "CompiledShapley.Plans",
                "CompiledShapley.Postgres",
                "CompiledShapley.Sql",
                "CompiledShapley.Tool",
                "CompiledShapley.Tool.any",
                Packages.PlatformTool,
            ],
            Directory
                .GetFiles(packages.Feed)
                .Select(path =>
                    Path.GetFileName(path).Replace($".{packages.Version}.nupkg", "", StringComparison.Ordinal)
                )
                .Order(StringComparer.Ordinal)
        );

    [Fact]
    public void The_packages_need_each_other_in_exactly_their_own_version()
    {
        var dependencies = Directory.GetFiles(packages.Feed).SelectMany(Dependencies).ToList();

        Assert.Contains(("CompiledShapley.Plans", $"[{packages.Version}]"), dependencies);
        Assert.All(
            dependencies.Where(needed => needed.Id.StartsWith("CompiledShapley", StringComparison.Ordinal)),
            needed => Assert.Equal($"[{packages.Version}]", needed.Version)
        );
        Assert.EndsWith(
            ")",
            dependencies.First(needed => needed.Id == "DuckDB.NET.Data.Full").Version,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public async Task The_getting_started_page_works_in_a_new_project()
    {
        var page = MarkdownPage.Read("docs/getting-started.md");
        var project = await packages.NewProjectAsync("Shop", "CompiledShapley.DuckDb");
        await File.WriteAllTextAsync(Path.Combine(project, "CustomerRevenue.sql"), page.Blocks("sql")[0]);
        await File.WriteAllTextAsync(Path.Combine(project, "Program.cs"), page.Blocks("csharp")[0]);

        Assert.Equal(page.Blocks("text")[0], await Dotnet.RunAsync(project, "run"));
    }

    [Fact]
    public async Task The_PostgreSQL_package_alone_reports_a_typo_and_then_explains()
    {
        await using var scratch = await SampleData.InPostgresAsync();
        var project = await packages.NewProjectAsync("my-app", "CompiledShapley.Postgres");
        var query = Path.Combine(project, "Revenue.sql");
        await File.WriteAllTextAsync(
            Path.Combine(project, "Program.cs"),
            """
            using CompiledShapley.Postgres;

            await using var source = PostgresDatabase.CreateDataSource(args[0]);
            var answer = await new my_app.Revenue(new PostgresDatabase(source)).Ask().ExplainAsync();
            Console.Write($"{answer.Key.Mark} {answer.Lineitem[0].Player.Id} {answer.Lineitem[0].Value}");
            """
        );

        await File.WriteAllTextAsync(query, "SELECT 'é' AS mark,\n  sum(price) FROM lineitem", Encoding.Unicode);
        var (code, output) = await Dotnet.FinishAsync(Dotnet.Start(project, "build"));
        Assert.NotEqual(0, code);
        Assert.Contains("Revenue.sql(2,7): error SHAP0102", output, StringComparison.Ordinal);

        await File.WriteAllTextAsync(query, "SELECT 'é' AS mark,\n  sum(extendedprice) FROM lineitem", Encoding.Latin1);
        output = await Dotnet.RunAsync(project, "run", "--no-restore", "--", scratch.Source);
        Assert.Contains("Revenue.sql(1,9): warning SHAP", output, StringComparison.Ordinal);
        Assert.EndsWith("é 5 820", output, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_query_in_a_project_without_the_package_is_not_ignored_in_silence()
    {
        var library = await packages.NewProjectAsync("Library", "CompiledShapley.Postgres");
        await Dotnet.RunAsync(packages.Folder, "new", "console", "--no-restore", "--no-update-check", "-o", "Outer");
        var outer = Path.Combine(packages.Folder, "Outer");
        await Dotnet.RunAsync(outer, "add", "reference", library);
        await File.WriteAllTextAsync(Path.Combine(library, "Own.sql"), "SELECT count(*) FROM orders");
        await File.WriteAllTextAsync(
            Path.Combine(outer, "Total.sql"),
            "-- It's a total; of all.\nSELECT count(*) FROM orders"
        );
        await File.WriteAllTextAsync(Path.Combine(outer, "Seed.sql"), "INSERT INTO orders SELECT 1");

        var output = await Dotnet.RunAsync(outer, "build");

        Assert.Contains(
            "warning SHAP0701: No class is generated for Total.sql, because",
            output,
            StringComparison.Ordinal
        );
        Assert.DoesNotContain("Own.sql", output, StringComparison.Ordinal);
    }

    private static List<(string Id, string Version)> Dependencies(string package)
    {
        using var archive = ZipFile.OpenRead(package);
        using var manifest = archive
            .Entries.Single(entry => entry.Name.EndsWith(".nuspec", StringComparison.Ordinal))
            .Open();
        var listed = XDocument.Load(manifest).Descendants().Where(element => element.Name.LocalName == "dependency");
        return [.. listed.Select(element => ((string)element.Attribute("id"), (string)element.Attribute("version")))];
    }
}
