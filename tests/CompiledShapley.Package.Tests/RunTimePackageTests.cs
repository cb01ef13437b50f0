using CompiledShapley.Testing;

namespace CompiledShapley.Package.Tests;

/// <summary>The packages that compile at run time, each in a new project that follows its page.</summary>
[Collection(nameof(Packages))]
public sealed class RunTimePackageTests(Packages packages)
{
    [Fact]
    public async Task The_Entity_Framework_page_works_in_a_new_project()
    {
        await using var scratch = await ScratchDatabase.CreateAsync("postgres", "");
        var page = MarkdownPage.Read("docs/entity-framework.md");
        var project = await packages.NewProjectAsync("Linq", "CompiledShapley.EntityFrameworkCore");
        Directory.Delete(Path.Combine(project, "data"), recursive: true);
        await File.WriteAllTextAsync(Path.Combine(project, "Program.cs"), page.Blocks("csharp")[0]);

        Assert.Equal(page.Blocks("text")[0], await Dotnet.RunAsync(project, "run", "--", scratch.Source));
    }

    [Fact]
    public async Task The_page_on_SQL_at_run_time_works_in_a_new_project()
    {
        var page = MarkdownPage.Read("docs/run-time-sql.md");
        var project = await packages.NewProjectAsync("Reports", "CompiledShapley.Sql");
        await packages.AddAsync(project, "CompiledShapley.DuckDb");
        await File.WriteAllTextAsync(Path.Combine(project, "Program.cs"), page.Blocks("csharp")[0]);

        Assert.Equal(page.Blocks("text")[0], await Dotnet.RunAsync(project, "run"));
    }
}

/// <summary>Packing is slow, so all classes that need the packages share one set.</summary>
[CollectionDefinition(nameof(Packages))]
public sealed class SharedPackages : ICollectionFixture<Packages>;
