using CompiledShapley.Queries;

namespace CompiledShapley.Database.Tests.Queries;

public sealed class TimeArgumentTests(Shop shop) : IClassFixture<Shop>
{
    [Theory]
    [InlineData("date", "2024-2-9")]
    [InlineData("date", "2024/02/09")]
    [InlineData("date", "2024-02-09T23:30:00-05")]
    [InlineData("date", "0044-03-15 BC")]
    [InlineData("date", "12024-02-09")]
    [InlineData("timestamp", "2024-02-09 00:30+02")]
    [InlineData("timestamp", "2024-02-09 00:30:00.25+02:00")]
    [InlineData("timestamp", "0044-03-15T12:00:00.5 BC")]
    [InlineData("timestamptz", "2024-02-09 00:30+02")]
    [InlineData("timestamptz", "2024-02-09 00:30:00 Europe/Berlin")]
    [InlineData("timestamptz", "0044-03-15T12:00:00Z BC")]
    [InlineData("time", "9:05")]
    [InlineData("time", "21:05:00.5")]
    [InlineData("interval", "1 mon -2 days 03:04:05")]
    [InlineData("interval", "1.5 hours")]
    public async Task Both_engines_read_a_plain_form_alike(string type, string text) =>
        Assert.Equal(await SecondsAsync("postgres", type, text), await SecondsAsync("duckdb", type, text));

    [Theory]
    [InlineData("date", "10/11/12")]
    [InlineData("date", "97-01-01")]
    [InlineData("date", "1997-01-01,2001-01-01")]
    [InlineData("timestamp", "10/11/12")]
    [InlineData("time", "09:00:00 PM")]
    [InlineData("interval", "1.5 months")]
    public async Task DuckDB_is_given_no_form_that_it_may_misread(string type, string text)
    {
        var error = await Assert.ThrowsAsync<ShapleyException>(() => SecondsAsync("duckdb", type, text));
        Assert.Equal(ShapleyError.Usage, error.Error);
        Assert.Contains($"'{text}' for moment. Write it as", error.Message, StringComparison.Ordinal);
    }

    private async Task<string> SecondsAsync(string engine, string type, string text) =>
        Assert.Single(
            await shop.ExplainAsync(
                engine,
                $"SELECT max(extract(epoch FROM CAST(@moment AS {type}))) FROM sale",
                new QueryRequest([text])
            )
        );
}
