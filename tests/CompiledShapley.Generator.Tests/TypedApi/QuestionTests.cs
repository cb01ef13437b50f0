using System.Text.Json;
using static CompiledShapley.Generator.Tests.TypedApi.Shop;

namespace CompiledShapley.Generator.Tests.TypedApi;

public sealed class QuestionTests(Shop shop) : IClassFixture<Shop>
{
    [Theory]
    [MemberData(nameof(Engines), MemberType = typeof(Shop))]
    public async Task The_first_answer_comes_with_typed_rows_per_table(string engine)
    {
        var answer = await new CityRevenue(shop[engine]).Ask(January).ExplainAsync();

        Assert.Equal(("Oslo", 200, 0, true), (answer.Key.City, answer.Value, answer.Baseline, answer.Report.IsExact));
        Assert.Equal(
            [(1, "Ann", 70), (2, "Bob", 30)],
            answer.Customer.Select(row => (row.Player.CustomerId, row.Shown.Name, Round(row)))
        );
        Assert.Equal([(10, 50), (12, 30), (11, 20)], answer.Sale.Select(row => (row.Player.Id, Round(row))));
        Assert.Equal(new DateOnly(2024, 1, 10), answer.Sale[0].Shown.Day);
        Assert.Equal(["customer:1 70", "sale:10 50"], answer.Rows.Take(2).Select(row => row.ToString()));
        Assert.Same(answer.Sale[1], answer.Find(new CityRevenue.SalePlayer(12)));
        Assert.Null(answer.Find(new CityRevenue.SalePlayer(13)));
        Assert.Equal("city=Oslo: 200", answer.ToString());
    }

    [Theory]
    [MemberData(nameof(Engines), MemberType = typeof(Shop))]
    public async Task All_answers_stream_in_order_and_a_key_may_be_null(string engine)
    {
        var question = new CityRevenue(shop[engine]).Ask(January);

        Assert.Equal(
            [("Oslo", 200), (null, 8)],
            (await question.ExplainAllAsync().ToListAsync()).Select(answer => (answer.Key.City, answer.Value))
        );
        Assert.Equal("O'Neil", Assert.Single((await question.For(new(City: null)).ExplainAsync()).Customer).Shown.Name);
    }

    [Theory]
    [MemberData(nameof(Engines), MemberType = typeof(Shop))]
    public async Task A_target_or_a_top_cuts_the_rows(string engine)
    {
        var question = new CityRevenue(shop[engine]).Ask(January);
        var targeted = await question.Target(new CityRevenue.SalePlayer(11)).ExplainAsync();
        var top = await question.ExplainAsync(new() { Top = 1 });

        Assert.Equal("sale:11 20", Assert.Single(targeted.Rows).ToString());
        Assert.Empty(top.Sale);
        Assert.Equal(100, top.Sale.Total, 9);
    }

    [Theory]
    [MemberData(nameof(Engines), MemberType = typeof(Shop))]
    public async Task Versus_attributes_the_difference_between_two_settings(string engine)
    {
        var revenue = new CityRevenue(shop[engine]);
        var change = await revenue.Ask(February).Versus(revenue.Ask(January)).For(new("Oslo")).ExplainAsync();

        Assert.Equal(-100, change.Value);
        Assert.Equal(
            ["customer:1 -50", "sale:10 -50"],
            change.Rows.Where(row => Round(row) != 0).Select(row => row.ToString()).Order()
        );
    }

    [Fact]
    public void Versus_refuses_what_it_would_have_to_ignore()
    {
        var question = new CityRevenue(shop["postgres"]).Ask(January);

        Assert.Throws<ArgumentException>(() => question.Versus(new CityRevenue(shop["duckdb"]).Ask(February)));
        Assert.Throws<ArgumentException>(() => question.Versus(question.For(new("Rome"))));
    }

    [Theory]
    [MemberData(nameof(Engines), MemberType = typeof(Shop))]
    public async Task What_if_gives_the_value_without_some_players(string engine)
    {
        var question = new CityRevenue(shop[engine]).Ask(January);
        var one = await question.WhatIfAsync([new CityRevenue.CustomerPlayer(2), new CityRevenue.SalePlayer(11)]);
        var all = await question.WhatIfAllAsync([new CityRevenue.SalePlayer(13)]);

        Assert.Equal(("Oslo", 200, 100), (one.Key.City, one.Value, one.ValueWithout));
        Assert.Equal([("Oslo", 200), (null, 0)], all.Select(result => (result.Key.City, result.ValueWithout)));
    }

    [Theory]
    [MemberData(nameof(Engines), MemberType = typeof(Shop))]
    public async Task Rows_that_block_a_missing_answer_are_negative(string engine)
    {
        var answer = await new IdleCustomers(shop[engine]).Ask().For(new("Bob")).ExplainAsync();

        Assert.Equal(
            (0, 0.5, -0.5),
            (answer.Value, Round(Assert.Single(answer.Customer)), Round(Assert.Single(answer.Sale)))
        );
    }

    [Theory]
    [MemberData(nameof(Engines), MemberType = typeof(Shop))]
    public async Task A_query_without_an_answer_says_so_unless_it_has_no_key(string engine)
    {
        var question = new CityRevenue(shop[engine]).Ask(DateOnly.MaxValue);

        Assert.Empty(await question.ExplainAllAsync().ToListAsync());
        Assert.Equal(
            ShapleyError.Usage,
            (await Assert.ThrowsAsync<ShapleyException>(() => question.ExplainAsync())).Error
        );
        Assert.Equal(
            ShapleyError.Usage,
            (await Assert.ThrowsAsync<ShapleyException>(() => question.WhatIfAsync([]))).Error
        );
        Assert.Equal(0, (await new BigSpending(shop[engine]).Ask(least: 1000).ExplainAsync()).Value);
    }

    [Theory]
    [MemberData(nameof(Engines), MemberType = typeof(Shop))]
    public async Task Parameters_may_be_lists_or_optional(string engine)
    {
        var sales = new FilteredSales(shop[engine]);
        List<long> ids = [10, 13];
        var question = sales.Ask(ids);
        ids.Clear();

        Assert.Equal(2, (await question.ExplainAsync()).Value);
        Assert.Equal(1, (await sales.Ask([10, 13], city: "Oslo").ExplainAsync()).Value);
        Assert.Equal(0, (await sales.Ask([]).ExplainAsync()).Value);
        Assert.Throws<ArgumentNullException>(() => sales.Ask(null));
    }

    [Theory]
    [MemberData(nameof(Engines), MemberType = typeof(Shop))]
    public async Task A_group_of_rows_is_one_player(string engine)
    {
        var answer = await new SalesByCity(shop[engine]).Ask().ExplainAsync();

        Assert.Equal(
            [("Oslo", null, 3), (null, "O'Neil", 1)],
            answer.Customer.Select(row => (row.Player.City, row.Shown.Name, Round(row)))
        );
    }

    [Fact]
    public async Task Estimates_stream_until_the_budget_is_spent()
    {
        var options = new ExplainOptions
        {
            Method = ExplainMethod.Mcs,
            Samples = 200_000,
            Seed = 1,
        };
        var estimates = await new CityRevenue(shop["duckdb"]).Ask(January).EstimateAsync(options).ToListAsync();

        Assert.NotEmpty(estimates[..^1]);
        Assert.All(estimates[..^1], estimate =>
            Assert.Equal((StopReason.Running, "Oslo"), (estimate.Report.StopReason, estimate.Key.City))
        );
        Assert.Equal(StopReason.Budget, estimates[^1].Report.StopReason);
        Assert.InRange(estimates[^1].Customer[0].StdError, double.Epsilon, estimates[0].Customer[0].StdError);
    }

    [Theory]
    [InlineData(EvaluatorKind.Memory)]
    [InlineData(EvaluatorKind.Database)]
    public async Task An_answers_game_evaluates_typed_coalitions_and_the_runtime_solves_it(EvaluatorKind evaluator)
    {
        await using var game = await new CityRevenue(shop["postgres"])
            .Ask(January)
            .OpenGameAsync(new() { Evaluator = evaluator });
        var ann = new CityRevenue.CustomerPlayer(1);

        Assert.Equal("Oslo", game.Key.City);
        Assert.Equal(200, await game.EvaluateAsync(game.Players));
        Assert.Equal(
            40,
            await game.EvaluateAsync([
                ann,
                new CityRevenue.SalePlayer(11),
                new CityRevenue.SalePlayer(12),
                new CityRevenue.SalePlayer(99),
            ])
        );
        Assert.Equal(70, (await Shapley.ExplainAsync(game.Game)).Players[game.Players.ToList().IndexOf(ann)].Value, 9);
    }

    [Fact]
    public async Task Cancelling_throws()
    {
        var question = new CityRevenue(shop["postgres"]).Ask(January);
        var cancelled = new CancellationToken(canceled: true);

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => question.ExplainAsync(null, cancelled));
        await Assert.ThrowsAnyAsync<OperationCanceledException>(async () =>
            await question.ExplainAllAsync().ToListAsync(cancelled)
        );
    }

    [Fact]
    public async Task An_answer_serializes_with_each_row_once()
    {
        var answer = await new CityRevenue(shop["duckdb"]).Ask(January).For(new(null)).ExplainAsync();
        var json = JsonSerializer.SerializeToElement(answer, JsonSerializerOptions.Web);

        Assert.Equal(
            ["baseline", "customer", "key", "report", "resultRows", "sale", "value"],
            json.EnumerateObject().Select(property => property.Name).Order()
        );
        Assert.Equal(
            """[{"shown":{"day":"2024-01-05"},"player":{"id":13},"label":"sale:13","value":4,"stdError":0,"low":4,"high":4}]""",
            json.GetProperty("sale").GetRawText()
        );
    }

    private static double Round(Contribution row) => Math.Round(row.Value, 9);
}
