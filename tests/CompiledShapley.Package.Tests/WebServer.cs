using System.Diagnostics;

namespace CompiledShapley.Package.Tests;

/// <summary>Runs a web application as a process of its own, on a port that the system chooses.</summary>
internal static class WebServer
{
    /// <param name="folder">The application's folder.</param>
    /// <param name="command">The program and its arguments.</param>
    /// <param name="postgres">The connection string named <c>Shop</c>, if any.</param>
    /// <param name="use">What to do while it runs.</param>
    public static async Task ServeAsync(string folder, string[] command, string postgres, Func<HttpClient, Task> use)
    {
        string[] settings = postgres is null ? [] : [$"--ConnectionStrings:Shop={postgres}"];
        using var server = Process.Start(
            new ProcessStartInfo(
                command[0],
                [
                    .. command[1..],
                    "--urls=http://127.0.0.1:0",
                    "--Logging:LogLevel:Microsoft.AspNetCore=Warning",
                    .. settings,
                ]
            )
            {
                WorkingDirectory = folder,
                RedirectStandardOutput = true,
                RedirectStandardError = true,
                Environment = { ["DOTNET_SYSTEM_GLOBALIZATION_INVARIANT"] = "1" },
            }
        );
        try
        {
            using var client = new HttpClient(new SocketsHttpHandler { UseProxy = false })
            {
                BaseAddress = await AddressAsync(server),
            };
            await use(client);
        }
        finally
        {
            server.Kill();
            await server.WaitForExitAsync();
        }
    }

    private static async Task<Uri> AddressAsync(Process server)
    {
        while (await server.StandardOutput.ReadLineAsync() is { } line)
        {
            if (line.Split("Now listening on: ") is [_, var address])
            {
                return new Uri(address);
            }
        }

        throw new InvalidOperationException("The application ended: " + await server.StandardError.ReadToEndAsync());
    }
}
