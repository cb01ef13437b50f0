using System.Diagnostics;
using System.Reflection;

namespace CompiledShapley.Testing;

/// <summary>Runs the dotnet command as a user would.</summary>
public static class Dotnet
{
    public static string Configuration { get; } =
        typeof(Dotnet).Assembly.GetCustomAttribute<AssemblyConfigurationAttribute>().Configuration;

    /// <summary>Its output. Throws unless it succeeds.</summary>
    public static Task<string> RunAsync(string folder, params string[] arguments) =>
        SucceedAsync(Start(folder, arguments));

    public static Task<string> RunToolAsync(string tool, params string[] arguments) =>
        SucceedAsync(Start(new ProcessStartInfo(tool, arguments)));

    public static Process Start(string folder, params string[] arguments) =>
        Start(new ProcessStartInfo("dotnet", arguments) { WorkingDirectory = folder });

    public static async Task<(int Code, string Output)> FinishAsync(Process process)
    {
        using (process)
        {
            var (output, errors) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
            await process.WaitForExitAsync();
            return (process.ExitCode, (await output + await errors).ReplaceLineEndings("\n"));
        }
    }

    private static async Task<string> SucceedAsync(Process process)
    {
        var command = string.Join(' ', process.StartInfo.ArgumentList.Prepend(process.StartInfo.FileName));
        var (code, output) = await FinishAsync(process);
        return code == 0 ? output : throw new InvalidOperationException($"{command} ended with code {code}:\n{output}");
    }

    private static Process Start(ProcessStartInfo start)
    {
        start.RedirectStandardOutput = start.RedirectStandardError = true;

        // The test run's own MSBuild settings must not leak into the user's build, and a lingering node would hold the output open.
        foreach (
            var name in start
                .Environment.Keys.Where(name =>
                    name.StartsWith("MSBuild", StringComparison.OrdinalIgnoreCase) || name == "NUGET_PACKAGES"
                )
                .ToList()
        )
        {
            start.Environment.Remove(name);
        }

        start.Environment["MSBUILDDISABLENODEREUSE"] = "1";
        start.Environment["DOTNET_NOLOGO"] = "1";
        start.Environment["DOTNET_SYSTEM_GLOBALIZATION_INVARIANT"] = "1";
        return Process.Start(start);
    }
}
