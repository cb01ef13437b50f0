using System.Reflection;
using System.Runtime.InteropServices;
using System.Xml.Linq;
using CompiledShapley.Testing;

namespace CompiledShapley.Package.Tests;

/// <summary>Freshly packed packages, and a folder outside the checkout whose projects restore them without a network.</summary>
public sealed class Packages : IAsyncLifetime
{
    private Task<string> tool;

    public static string PlatformTool => $"CompiledShapley.Tool.{RuntimeInformation.RuntimeIdentifier}";

    /// <summary>The folder that this checkout's own packages were restored to.</summary>
    public static string Restored { get; } =
        typeof(Packages)
            .Assembly.GetCustomAttributes<AssemblyMetadataAttribute>()
            .Single(setting => setting.Key == "NuGetPackageRoot")
            .Value;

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
        new XElement(
            "configuration",
            Section("packageSources", "feed", Feed),
            Section("config", "globalPackagesFolder", Path.Combine(Folder, "installed")),
            Section("fallbackPackageFolders", "restored", Restored)
        ).Save(Path.Combine(Folder, "nuget.config"));
    }

    public Task DisposeAsync() => Task.Run(() => Directory.Delete(Folder, recursive: true));

    /// <summary>A console project with one package, and the samples' data in <c>data</c>.</summary>
    public async Task<string> NewProjectAsync(string name, string package)
    {
        var project = Path.Combine(Folder, name);
        await Dotnet.RunAsync(Folder, "new", "console", "--no-restore", "--no-update-check", "-o", name);
        await AddAsync(project, package);
        Directory.CreateDirectory(Path.Combine(project, "data"));
        foreach (var file in Directory.GetFiles(SampleData.Folder))
        {
            File.Copy(file, Path.Combine(project, "data", Path.GetFileName(file)));
        }

        return project;
    }

    public Task AddAsync(string project, string package) =>
        Dotnet.RunAsync(project, "add", "package", package, "--version", Version, "--no-restore");

    public string PathOf(string package) => Path.Combine(Feed, $"{package}.{Version}.nupkg");

    /// <summary>The command's path. It is installed when it is first asked for.</summary>
    public Task<string> InstallToolAsync()
    {
        async Task<string> InstallAsync()
        {
            var folder = Path.Combine(Folder, "tool");
            await Dotnet.RunAsync(
                Folder,
                "tool",
                "install",
                "CompiledShapley.Tool",
                "--tool-path",
                folder,
                "--version",
                Version
            );
            return Directory.GetFiles(folder, "shapley*").Single();
        }

        return tool ??= InstallAsync();
    }

    private static XElement Section(string name, string key, string value) =>
        new(
            name,
            new XElement("clear"),
            new XElement("add", new XAttribute("key", key), new XAttribute("value", value))
        );
}
