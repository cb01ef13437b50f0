using CompiledShapley.Testing;
using CompiledShapley.Testing.Tpch;
using Microsoft.Extensions.DependencyInjection;

namespace CompiledShapley.Benchmarks.Generator;

internal sealed class BuildTimeBenchmark : Benchmark
{
    private const int QueryCount = 200;

    public override string Name => "build-time";

    public override string Summary => "what 200 queries, the 22 of TPC-H over and over, add to a project's build";

    public override async Task RunAsync(BenchmarkSettings settings)
    {
        var folder = Directory.CreateTempSubdirectory("shapley-build-");
        try
        {
            var (empty, full) = (await CreateProjectAsync(folder, 0), await CreateProjectAsync(folder, QueryCount));
            var table = new MarkdownTable("C# compiler", "no queries", "200 queries", "difference");
            foreach (
                var (name, shared) in new[] { ("server, the default", true), ("new process", false) }.Where(compiler =>
                    settings.Includes(compiler.Item1)
                )
            )
            {
                var (without, with) = (await TimeAsync(empty, shared), await TimeAsync(full, shared));
                table.Row(name, without, with, with - without);
            }
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    // The compiler keeps nothing of a generator between builds, so after any edit every query is compiled again.
    private static Task<TimeSpan> TimeAsync(string project, bool shared) => Timing.BestOfAsync(shared ? 5 : 2, () =>
        {
            File.AppendAllText(Path.Combine(project, "Edited.cs"), "\n");
            return Dotnet.RunAsync(project, "build", "--no-restore", $"-p:UseSharedCompilation={shared}");
        });

    private static async Task<string> CreateProjectAsync(DirectoryInfo parent, int queries)
    {
        var project = parent.CreateSubdirectory($"With{queries}").FullName;
        var generator = Path.Combine(Repository.Root, "generators", "CompiledShapley.Generator");
        await File.WriteAllTextAsync(
            Path.Combine(project, "App.csproj"),
            $"""
            <Project Sdk="Microsoft.NET.Sdk">
              <Import Project="{generator}/build/CompiledShapley.props" />
              <PropertyGroup>
                <TargetFramework>net10.0</TargetFramework>
                <Nullable>enable</Nullable>
              </PropertyGroup>
              <ItemGroup>
                <Reference Include="{typeof(ShapleyQuery).Assembly.Location};{typeof(IServiceCollection).Assembly.Location}" />
                <Analyzer Include="{generator}/bin/{Dotnet.Configuration}/netstandard2.0/CompiledShapley.*.dll" />
              </ItemGroup>
              <Import Project="{generator}/build/CompiledShapley.targets" />
            </Project>
            """
        );
        File.Copy(TpchQueries.SchemaPath, Path.Combine(project, "schema.sql"));
        for (var i = 0; i < queries; i++)
        {
            var text = await File.ReadAllTextAsync(TpchQueries.PathOf((i % 22) + 1));
            await File.WriteAllTextAsync(
                Path.Combine(project, $"query{i}.sql"),
                text.Replace("@name Q", $"@name Copy{i / 22}OfQ", StringComparison.Ordinal)
            );
        }

        // The build fails unless the generator has run.
        await File.WriteAllTextAsync(
            Path.Combine(project, "Edited.cs"),
            queries == 0 ? "class Edited;" : "class Edited { App.Copy8OfQ22? Query => null; }"
        );
        await Dotnet.RunAsync(project, "restore");
        return project;
    }
}
