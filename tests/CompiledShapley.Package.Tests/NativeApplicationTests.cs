using System.Net.Http.Json;
using CompiledShapley.Testing;

namespace CompiledShapley.Package.Tests;

[Collection(nameof(Packages))]
public sealed class NativeApplicationTests(Packages packages)
{
    [Fact]
    public async Task The_page_on_web_applications_is_published_as_native_code_without_a_warning_and_answers()
    {
        await using var scratch = await SampleData.InPostgresAsync("shop");
        await RestoreNativeCompilerAsync();
        var page = MarkdownPage.Read("docs/web.md");
        var project = Path.Combine(packages.Folder, "Native");
        await Dotnet.RunAsync(
            packages.Folder,
            "new",
            "web",
            "--no-restore",
            "--no-update-check",
            "-n",
            "Shop",
            "-o",
            project
        );
        await packages.AddAsync(project, "CompiledShapley.Postgres");
        File.Copy(Path.Combine(Repository.Root, "samples", "shop", "schema.sql"), Path.Combine(project, "schema.sql"));
        await File.WriteAllTextAsync(Path.Combine(project, "MonthlyRevenue.sql"), page.Blocks("sql")[0]);
        await File.WriteAllTextAsync(Path.Combine(project, "Program.cs"), page.Blocks("csharp")[0]);

        var log = await Dotnet.RunAsync(project, "publish", "-p:PublishAot=true", "-o", "published");

        Assert.DoesNotContain("warning", log, StringComparison.Ordinal);
        var published = Path.Combine(project, "published");
        Assert.Empty(Directory.GetFiles(published, "*.dll"));
        await WebServer.ServeAsync(published, [Path.Combine(published, "Shop")], scratch.Source, async client =>
        {
            var answer = await client.GetFromJsonAsync<AnswerDocument>("revenue/2026-03-01");
            var why = await client.GetFromJsonAsync<WhyDocument>("revenue/2026-03-01/why");
            Assert.Equal((60_719, 60_719, 20), (answer.Value, answer.TableTotals["sale"], answer.Rows.Count));
            Assert.Equal((64_396.5, -4203), (why.Before, why.Drivers[0].Value));
            Assert.Equal("east", why.Drivers[0].Segment["customer.region"].GetString());
        });
    }

    /// <summary>Projects beside the feed restore without a network, so a project elsewhere fetches the SDK's packs for them.</summary>
    private static async Task RestoreNativeCompilerAsync()
    {
        using var folder = new ScratchFolder();
        await Dotnet.RunAsync(folder.Path, "new", "web", "--no-restore", "--no-update-check");
        await Dotnet.RunAsync(
            folder.Path,
            "restore",
            "--use-current-runtime",
            "-p:PublishAot=true",
            "-p:SelfContained=true",
            "--packages",
            Packages.Restored
        );
    }
}
