using System.Collections.Concurrent;
using CompiledShapley.Testing;
using PuppeteerSharp;

namespace CompiledShapley.Cli.Tests;

public sealed class WhyPageTests(Chromium chromium) : IClassFixture<Chromium>, IAsyncLifetime, IDisposable
{
    private const string March = "--answer month=2026-03-01 --versus month=2026-02-01";
    private static readonly string Shop = Path.Combine(Repository.Root, "samples", "shop");
    private readonly ConcurrentQueue<string> faults = new();
    private readonly Workspace workspace = new();
    private IPage page;

    public void Dispose() => workspace.Dispose();

    public Task InitializeAsync() => Task.CompletedTask;

    public async Task DisposeAsync()
    {
        await (page?.CloseAsync() ?? Task.CompletedTask);
        Assert.Empty(faults);
    }

    [Fact]
    public async Task The_bridge_leads_from_the_earlier_value_to_the_later()
    {
        await OpenShopAsync();

        var bars = await page.EvaluateExpressionAsync<double[][]>(
            """
            [...document.querySelectorAll('.bridge > .step .bar, .bridge > details > summary .bar')].map(bar => {
                const { left, right } = bar.getBoundingClientRect();
                return bar.classList.contains('down') ? [right, left] : [left, right];
            })
            """
        );

        Assert.Contains("product.category = coffee", (await VisibleAsync(".cause"))[0], StringComparison.Ordinal);
        Assert.Equal(4, bars.Length);
        Assert.Equal(bars[0][1], bars[1][0], 2.0);
        Assert.Equal(bars[1][1], bars[2][0], 2.0);
        Assert.Equal(bars[2][1], bars[3][1], 2.0);
    }

    [Fact]
    public async Task A_driver_opens_by_another_dimension_and_down_to_its_rows()
    {
        await OpenShopAsync();
        const string part = ".bridge > details details[open] details > summary";
        Assert.Empty(await VisibleAsync(".bridge summary.fold, .bridge td"));

        await page.ClickAsync(".bridge > details > summary");
        await page.ClickAsync(part);

        Assert.StartsWith("by ", (await VisibleAsync(".bridge summary.fold"))[0], StringComparison.Ordinal);
        Assert.Matches(@"'s .* sale:\d+", (await VisibleAsync(".bridge td"))[0]);
    }

    [Fact]
    public async Task On_a_phone_every_number_stays_in_sight()
    {
        await OpenShopAsync();
        await page.SetViewportAsync(new ViewPortOptions { Width = 360, Height = 700 });
        await page.EvaluateExpressionAsync(
            "document.querySelectorAll('details').forEach(details => details.open = true)"
        );

        Assert.Equal(
            360,
            await page.EvaluateExpressionAsync<int>("Math.max(360, document.documentElement.scrollWidth)")
        );
    }

    [Fact]
    public async Task Many_small_values_are_one_bar_and_markup_in_them_is_text()
    {
        workspace.Write(
            "data/visit.csv",
            "page,millis\n" + string.Concat(Enumerable.Range(0, 800).Select(i => $"<b>{i % 200},{10 + (i % 3)}\n"))
        );
        workspace.Write("query.sql", "SELECT sum(millis) AS millis FROM visit");

        await OpenAsync(workspace["query.sql"], workspace["data"], "--by page");
        await page.EvaluateExpressionAsync(
            "document.querySelectorAll('details').forEach(details => details.open = true)"
        );

        Assert.Contains("of 200 values", (await VisibleAsync(".concentration"))[0], StringComparison.Ordinal);
        Assert.Empty(await VisibleAsync("b"));
        Assert.Contains(await VisibleAsync(".step"), step => step.Contains("<b>", StringComparison.Ordinal));
    }

    private Task OpenShopAsync() => OpenAsync(Path.Combine(Shop, "revenue.sql"), Shop, March);

    private async Task OpenAsync(string query, string data, string flags)
    {
        Assert.Empty((await Shell.Run(["why", query, "--db", data, "--output", workspace["why.html"]], flags)).Text);
        page = await chromium.OpenAsync(workspace["why.html"], faults);
    }

    private Task<string[]> VisibleAsync(string selector) =>
        page.EvaluateFunctionAsync<string[]>(
            "selector => [...document.querySelectorAll(selector)].filter(node => node.checkVisibility()).map(node => node.textContent)",
            selector
        );
}
