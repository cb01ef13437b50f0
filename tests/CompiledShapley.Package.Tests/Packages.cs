using System.Reflection;
using System.Xml.Linq;
using CompiledShapley.Testing;

namespace CompiledShapley.Package.Tests;

/// <summary>Freshly packed packages, and a folder outside the checkout whose projects restore them without a network.</summary>
public sealed class Packages : IAsyncLifetime
{
    /// <summary>No cache can hold an older package of this version.</summary>
    public string Version { get; } = $"0.0.{DateTimeOffset.UtcNow.ToUnixTimeSeconds()}";

    public string Folder { get; } = Directory.CreateTempSubdirectory("shapley packages ").FullName;

    public string Feed => Path.Combine(Folder, "feed");

    public async Task InitializeAsync()
    {
        await Dotnet.RunAsync(
            Repository.Root,
            "pack",
            "--no-build",
            "-c",
            Dotnet.Configuration,
            $"-p:PackageOutputPath={Feed}",
            $"-p:PackageVersion={Version}"
        );
        var restored = typeof(Packages)
            .Assembly.GetCustomAttributes<AssemblyMetadataAttribute>()
            .Single(setting => setting.Key == "NuGetPackageRoot")
            .Value;
        new XElement(
            "configuration",
            Section("packageSources", "feed", Feed),
            Section("config", "globalPackagesFolder", Path.Combine(Folder, "installed")),
            Section("fallbackPackageFolders", "restored", restored)
        ).Save(Path.Combine(Folder, "nuget.config"));
    }

    public Task DisposeAsync() => Task.Run(() => Directory.Delete(Folder, recursive: true));

    /// <summary>A console project with one package, and the samples' data in <c>data</c>.</summary>
    public async Task<string> NewProjectAsync(string name, string package)
    {
        var project = Path.Combine(Folder, name);
        await Dotnet.RunAsync(Folder, "new", "console", "--no-restore", "--no-update-check", "-o", name);
        await Dotnet.RunAsync(project, "add", "package", package, "--version", Version, "--no-restore");
        Directory.CreateDirectory(Path.Combine(project, "data"));
        foreach (var file in Directory.GetFiles(SampleData.Folder))
        {
            File.Copy(file, Path.Combine(project, "data", Path.GetFileName(file)));
        }

        return project;
    }

    private static XElement Section(string name, string key, string value) =>
        new(
            name,
            new XElement("clear"),
            new XElement("add", new XAttribute("key", key), new XAttribute("value", value))
        );
}
