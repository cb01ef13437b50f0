using System.ComponentModel;
using System.Diagnostics;
using System.Net;
using System.Net.Sockets;

namespace CompiledShapley.Testing;

/// <summary>Runs the servers' programs, which refuse to run as root.</summary>
internal static class Programs
{
    private const string UnprivilegedUser = "nobody";

    /// <summary>How to start a program as the user who owns the servers' folders.</summary>
    public static ProcessStartInfo Unprivileged(string program, string[] arguments)
    {
        var start = new ProcessStartInfo(program, arguments) { WorkingDirectory = Path.GetTempPath() };
        if (Environment.IsPrivilegedProcess && !OperatingSystem.IsWindows())
        {
            start.UserName = UnprivilegedUser;
        }

        return start;
    }

    /// <summary>Runs a program to its end, as that user.</summary>
    public static async Task RunAsync(string program, params string[] arguments)
    {
        if (await RunAsync(Unprivileged(program, arguments)) is (not 0 and var code, var output))
        {
            throw new InvalidOperationException(
                $"{program} {string.Join(' ', arguments)} ended with code {code}:\n{output}"
            );
        }
    }

    public static async Task<bool> SucceedsAsync(string program, params string[] arguments)
    {
        try
        {
            return (await RunAsync(new ProcessStartInfo(program, arguments))).Code == 0;
        }
        catch (Win32Exception)
        {
            return false;
        }
    }

    /// <summary>A new folder that the servers' user may write to.</summary>
    public static async Task<string> CreateFolderAsync()
    {
        var folder = Directory.CreateTempSubdirectory("shapley-server-").FullName;
        if (Environment.IsPrivilegedProcess && !OperatingSystem.IsWindows())
        {
            await SucceedsAsync("chown", UnprivilegedUser, folder);
        }

        return folder;
    }

    /// <summary>The program's path in the first of the folders, or of those on the PATH, that has it.</summary>
    public static string Find(string program, IEnumerable<string> folders) =>
        folders
            .Concat((Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator))
            .Select(folder => Path.Combine(folder, OperatingSystem.IsWindows() ? program + ".exe" : program))
            .FirstOrDefault(File.Exists)
        ?? throw new InvalidOperationException(
            $"{program} is not installed. tests/run.sh installs what the tests need."
        );

    public static int FreePort()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        return ((IPEndPoint)listener.LocalEndpoint).Port;
    }

    private static async Task<(int Code, string Output)> RunAsync(ProcessStartInfo start)
    {
        start.RedirectStandardOutput = start.RedirectStandardError = true;
        using var process = Process.Start(start);
        var (output, errors) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
        await process.WaitForExitAsync();
        return (process.ExitCode, process.ExitCode == 0 ? "" : await output + await errors);
    }
}
