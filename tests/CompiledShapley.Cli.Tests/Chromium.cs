using System.Collections.Concurrent;
using PuppeteerSharp;

namespace CompiledShapley.Cli.Tests;

/// <summary>One headless browser for a class of tests: the one that <c>CHROME_PATH</c> names, or else the first on the path.</summary>
public sealed class Chromium : IAsyncLifetime
{
    private static readonly string[] Names = ["chromium", "chromium-browser", "google-chrome"];
    private static readonly string[] Offline =
    [
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
    ];
    private IBrowser browser;

    public async Task InitializeAsync()
    {
        var folders = Environment.GetEnvironmentVariable("PATH").Split(Path.PathSeparator);
        browser = await Puppeteer.LaunchAsync(
            new LaunchOptions
            {
                ExecutablePath = Environment.GetEnvironmentVariable("CHROME_PATH")
                    ?? Names
                        .SelectMany(name => folders.Select(folder => Path.Combine(folder, name)))
                        .FirstOrDefault(File.Exists)
                    ?? throw new InvalidOperationException(
                        "These tests need Chromium. Install it, or set CHROME_PATH to Chrome's program."
                    ),

                // Chromium refuses to start as root with its sandbox.
                Args = Environment.IsPrivilegedProcess ? [.. Offline, "--no-sandbox"] : Offline,
                DefaultViewport = new ViewPortOptions { Width = 1280, Height = 900 },
                Timeout = 120_000,
            }
        );
    }

    public async Task DisposeAsync() => await browser.DisposeAsync();

    /// <summary>Opens a file. Every script error and every request for anything else is added to <paramref name="faults"/>.</summary>
    public async Task<IPage> OpenAsync(string path, ConcurrentQueue<string> faults)
    {
        var (page, address) = (await browser.NewPageAsync(), new Uri(path).AbsoluteUri);
        page.PageError += (_, error) => faults.Enqueue(error.Message);
        page.Console += (_, line) => faults.Enqueue(line.Message.Text);
        page.Request += (_, sent) =>
        {
            if (sent.Request.Url != address && !sent.Request.Url.StartsWith("data:", StringComparison.Ordinal))
            {
                faults.Enqueue(sent.Request.Url);
            }
        };
        await page.GoToAsync(address, timeout: 120_000);
        return page;
    }
}
