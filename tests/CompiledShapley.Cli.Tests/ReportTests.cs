using System.Collections.Concurrent;
using PuppeteerSharp;

namespace CompiledShapley.Cli.Tests;

public sealed class ReportTests(Chromium chromium) : IClassFixture<Chromium>, IAsyncLifetime
{
    private const string Ids = "#rows tbody td:nth-child(3)";
    private readonly ConcurrentQueue<string> faults = new();
    private IPage page;

    public Task InitializeAsync() => Task.CompletedTask;

    public async Task DisposeAsync()
    {
        await (page?.CloseAsync() ?? Task.CompletedTask);
        Assert.Empty(faults);
    }

    [Fact]
    public async Task It_shows_the_picked_answer_as_a_waterfall_that_ends_at_its_value()
    {
        await OpenAsync(Example.Customers(), "--show customer.name");

        await page.ClickAsync("#answer-list button:nth-child(2)");

        Assert.Equal(["name = Cust1456", "2,319.50", "exact"], await TextsAsync("#key, #value, #badge"));
        Assert.Equal(
            ["0", "+773.17", "+773.17", "+219.33", "+205.83", "+198.00", "+150.00", "2,319.50"],
            await TextsAsync("#waterfall .number")
        );
        var ends = await page.EvaluateExpressionAsync<double[]>(
            "[...document.querySelectorAll('#waterfall .bar')].map(bar => bar.getBoundingClientRect().right)"
        );
        Assert.Equal(ends[..^1].Order(), ends[..^1]);
        Assert.Equal(ends[^1], ends[^2], 1.0);
        Assert.Empty(await TextsAsync("#convergence-card:not([hidden])"));

        Assert.Contains("GROUP BY c.name", (await TextsAsync("#sql"))[0], StringComparison.Ordinal);
        await page.ClickAsync("#sql-tabs button:nth-child(2)");
        Assert.Contains("CREATE", (await TextsAsync("#sql"))[0], StringComparison.Ordinal);
    }

    [Fact]
    public async Task Estimates_have_ranges_and_the_picked_row_its_convergence()
    {
        await OpenAsync(Example.Order(), "--method mcs --samples 20000 --seed 1");

        await page.ClickAsync("#rows tbody tr:nth-child(6)");

        Assert.StartsWith(
            "lineitem:1 and its 95% range",
            (await TextsAsync("#convergence-row"))[0],
            StringComparison.Ordinal
        );
        var points = await TextsAsync("#convergence circle");
        Assert.InRange(points.Count, 3, 100);
        Assert.EndsWith("after 20,000 samples", points[^1], StringComparison.Ordinal);
        Assert.Equal(6, (await TextsAsync("#rows .whisker")).Count);
    }

    [Fact]
    public async Task A_hundred_thousand_players_are_sorted_and_filtered_a_page_at_a_time()
    {
        using var workspace = Workspace.Sales(100_000);
        await OpenAsync(workspace.Explain);
        Assert.Equal("100000", (await TextsAsync(Ids))[0]);

        await page.ClickAsync("#rows th:nth-child(3) button");
        await page.ClickAsync("#next");
        Assert.Equal(Enumerable.Range(21, 20).Select(id => $"{id}"), await TextsAsync(Ids));

        await page.TypeAsync("#row-filter", "sale:4242");
        Assert.Equal(["4242", .. Enumerable.Range(42420, 10).Select(id => $"{id}")], await TextsAsync(Ids));
        Assert.InRange(await page.EvaluateExpressionAsync<int>("document.querySelectorAll('*').length"), 1, 1000);
    }

    [Fact]
    public async Task Hostile_text_stays_text()
    {
        using var workspace = OutputTests.Hostile();
        await OpenAsync(workspace.Explain);

        var seen = new List<string>();
        foreach (var button in await page.QuerySelectorAllAsync("#answer-list button"))
        {
            await button.ClickAsync();
            seen.AddRange(await TextsAsync(Ids));
        }

        Assert.Equal(OutputTests.HostileTexts.Order(StringComparer.Ordinal), seen.Order(StringComparer.Ordinal));
        Assert.Empty(await TextsAsync("img, b"));
        Assert.Equal(2, (await TextsAsync("script")).Count);
    }

    [Fact]
    public async Task Equal_shares_step_back_and_a_lookup_row_on_top_suggests_why()
    {
        await OpenAsync(Example.Customers(), "--show customer.name");

        Assert.Empty(await TextsAsync("#shares:not([hidden])"));
        Assert.Equal(
            ["Each of the 3 tables has the same share, 793.07."],
            await TextsAsync("#equal-shares:not([hidden])")
        );
        Assert.Contains("shapley why", (await TextsAsync("#advice"))[0], StringComparison.Ordinal);
        Assert.Equal("Cust3125 customer:3125", (await TextsAsync("#waterfall .clip"))[1]);
    }

    [Fact]
    public async Task The_waterfall_of_a_rounded_value_ends_at_what_the_rows_add_up_to()
    {
        using var workspace = Workspace.Sales(100, value: "round(avg(amount))");
        await OpenAsync(workspace.Explain, "--rounding ignore");

        Assert.Equal(["51", "total, unrounded 50.5"], await TextsAsync("#value, #value-name"));
        Assert.Equal(["baseline", "unrounded"], await TextsAsync("#waterfall .clip .total"));
    }

    [Fact]
    public async Task A_query_without_answers_says_so()
    {
        await OpenAsync(Example.Customers("2030-01-01"));

        Assert.Equal(["There are no answers."], await TextsAsync("#notice:not([hidden])"));
    }

    private async Task OpenAsync(string[] command, string flags = "")
    {
        using var workspace = new Workspace();
        Assert.Empty((await Shell.Run([.. command, "--output", workspace["report.html"]], flags)).Text);
        page = await chromium.OpenAsync(workspace["report.html"], faults);
    }

    private Task<List<string>> TextsAsync(string selector) =>
        page.EvaluateFunctionAsync<List<string>>(
            "selector => [...document.querySelectorAll(selector)].map(node => node.textContent)",
            selector
        );
}
