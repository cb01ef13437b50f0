using static CompiledShapley.Generator.Tests.TypedApi.Shop;

namespace CompiledShapley.Generator.Tests.TypedApi;

/// <summary>In January, Oslo bought for 100 and a customer without a city for 8. In February, Oslo bought for 40 and 60.</summary>
public sealed class WhyTests(Shop shop) : IClassFixture<Shop>
{
    [Theory]
    [MemberData(nameof(Shop.Engines), MemberType = typeof(Shop))]
    public async Task Two_settings_are_compared_by_the_chosen_dimensions(string engine)
    {
        var takings = new Takings(shop[engine]);

        var why = await takings.Ask(February).Versus(takings.Ask(January)).WhyAsync(by: [Takings.Dimension.Name]);

        Assert.Equal((108, 100, "sale"), (why.Before, why.Value, why.Facts));
        Assert.Equal(
            [("Ann", -60.0), ("Bob", 60.0), ("O'Neil", -8.0)],
            why.Cells.Select(cell => (cell.Segment.Name.Value, cell.Value)).Order()
        );
        Assert.All(why.Cells, cell => Assert.Null(cell.Segment.City));
        Assert.Equal(-8, why.Drivers.Sum(driver => driver.Value) + why.Rest.Value, 1e-9);
        Assert.StartsWith("total fell from 108", why.Summary, StringComparison.Ordinal);
    }

    [Theory]
    [MemberData(nameof(Shop.Engines), MemberType = typeof(Shop))]
    public async Task One_setting_is_divided_among_typed_segments(string engine)
    {
        var why = await new Takings(shop[engine]).Ask(January).WhyAsync();

        Assert.Null(why.Before);
        Assert.Equal(
            [("Oslo", true, new DateOnly(2024, 1, 10), 100), (null, false, new DateOnly(2024, 1, 5), 8)],
            why.Cells.Select(cell =>
                (cell.Segment.City.Value, cell.Segment.Large.Value.Value, cell.Segment.Day.Value.Value, cell.Value)
            )
        );
        Assert.Equal("Oslo", why.Cells[0].Segment.Conditions["customer.city"].Value);
        Assert.Equal(("sale:10", 100), (why.Rows[0].Id, why.Rows[0].Value));
    }

    [Theory]
    [MemberData(nameof(Shop.Engines), MemberType = typeof(Shop))]
    public async Task Two_answers_are_compared_by_rate_and_mix(string engine)
    {
        var question = new MonthlyMean(shop[engine]).Ask();

        var why = await question.For(new(February)).Versus(new(January)).WhyAsync();

        // The mean is 54 before, 36 with only Oslo's February, 100 with only the other's, and 50 after.
        var oslo = why.Cells.Single(cell => cell.Segment.City.Value == "Oslo");
        Assert.Equal((February, 54, 50), (why.Key.Month, why.Before, why.Value));
        Assert.Equal(((36 - 54) + (50 - 100)) / 2.0, oslo.Value, 1e-9);
        Assert.Equal(oslo.Value, oslo.Rate.Value + oslo.Mix.Value, 1e-9);
        Assert.Equal((100, 50), (oslo.Before, oslo.After));
    }

    [Theory]
    [MemberData(nameof(Shop.Engines), MemberType = typeof(Shop))]
    public async Task A_parameter_that_stays_the_same_accounts_for_nothing(string engine)
    {
        var question = new MonthlyMedian(shop[engine]).Ask(least: 1);

        var why = await question.For(new(February)).Versus(new(January)).WhyAsync();

        // The median is 54 before, 40 with only Oslo's February, 100 with only the other's, and 50 after.
        Assert.Equal([-32, 28], why.Cells.Select(cell => Math.Round(cell.Value, 9)));
        Assert.True(why.IsExact);
    }

    [Fact]
    public async Task The_library_writes_the_page()
    {
        var takings = new Takings(shop["duckdb"]);

        var page = (await takings.Ask(February).Versus(takings.Ask(January)).WhyAsync(drillDown: true)).ToHtml();

        Assert.Contains("<h2>total fell from 108", page, StringComparison.Ordinal);
        Assert.Contains("by customer.name</summary>", page, StringComparison.Ordinal);
    }

    [Fact]
    public async Task What_cannot_be_asked_is_refused_with_what_to_do()
    {
        var question = new MonthlyMean(shop["duckdb"]).Ask();
        var january = question.For(new(January));

        await Refused("Only WhyAsync compares two answers", () =>
            question.For(new(February)).Versus(new(January)).ExplainAsync()
        );
        await Refused("name the later one with For", () => question.Versus(new(January)).WhyAsync());
        await Refused("at least one of the query's dimensions", () => january.WhyAsync(by: []));
        await Refused("at least one of the query's dimensions", () => january.WhyAsync(by: [(MonthlyMean.Dimension)7]));
    }

    private static async Task Refused(string words, Func<Task> call) =>
        Assert.Contains(words, (await Assert.ThrowsAsync<ShapleyException>(call)).Message, StringComparison.Ordinal);
}
