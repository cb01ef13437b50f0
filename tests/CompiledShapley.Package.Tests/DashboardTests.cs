using System.Collections.Concurrent;
using System.Net;
using System.Text.Json;
using CompiledShapley.Cli.Tests;
using CompiledShapley.Testing;

namespace CompiledShapley.Package.Tests;

/// <summary>samples/Web, as a server of its own.</summary>
public sealed class DashboardTests(Chromium chromium) : IClassFixture<Chromium>
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task The_link_beside_a_month_says_why_it_changed(bool onPostgres)
    {
        await using var scratch = onPostgres ? await SampleData.InPostgresAsync("shop") : null;
        await ServeAsync(scratch?.Source, async client =>
        {
            var elsewhere = new ConcurrentQueue<string>();
            await using var page = await chromium.OpenAsync(client.BaseAddress.AbsoluteUri, elsewhere);

            await Task.WhenAll(
                page.WaitForNavigationAsync(new() { Timeout = 120_000 }),
                page.ClickAsync("a[href='/why/2026-03-01']")
            );

            Assert.StartsWith(
                "customer.region = east, product.category = coffee accounts for -4,203.00",
                await page.EvaluateExpressionAsync<string>("document.querySelector('.cause').textContent"),
                StringComparison.Ordinal
            );
            Assert.Equal([$"{client.BaseAddress}why/2026-03-01"], elsewhere);
            Assert.Equal(HttpStatusCode.NotFound, (await client.GetAsync("/why/2030-01-01")).StatusCode);
        });
    }

    [Fact]
    public Task Each_query_has_its_own_answer_and_its_own_schema() => ServeAsync(null, async client =>
        {
            var march = JsonElement.Parse(await client.GetStringAsync("/api/revenue/2026-03-01"));
            var schemas = JsonElement
                .Parse(await client.GetStringAsync("/openapi/v1.json"))
                .GetProperty("components")
                .GetProperty("schemas");
            string[] Fields(string schema) =>
                [
                    .. schemas
                        .GetProperty(schema)
                        .GetProperty("properties")
                        .EnumerateObject()
                        .Select(field => field.Name),
                ];

            Assert.Equal(
                (60_719, 20),
                (march.GetProperty("value").GetDouble(), march.GetProperty("sale").GetArrayLength())
            );
            Assert.Equal(HttpStatusCode.BadRequest, (await client.GetAsync("/api/revenue/never")).StatusCode);
            Assert.Contains("sale", Fields("MonthlyRevenue.Answer").Intersect(Fields("CategoryBasket.Answer")));
            Assert.Equal(
                ["month", "category"],
                [.. Fields("MonthlyRevenue.AnswerKey"), .. Fields("CategoryBasket.AnswerKey")]
            );
            Assert.Equal(
                ["id", "customerId"],
                [.. Fields("MonthlyRevenue.SalePlayer"), .. Fields("CategoryBasket.SalePlayer")]
            );
        });

    private static Task ServeAsync(string postgres, Func<HttpClient, Task> use) =>
        WebServer.ServeAsync(
            Path.Combine(Repository.Root, "samples", "Web", "bin", Dotnet.Configuration, "net10.0"),
            ["dotnet", "Web.dll"],
            postgres,
            use
        );
}
