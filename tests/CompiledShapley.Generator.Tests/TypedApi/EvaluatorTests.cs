using static CompiledShapley.Generator.Tests.TypedApi.Shop;

namespace CompiledShapley.Generator.Tests.TypedApi;

public sealed class EvaluatorTests(Shop shop) : IClassFixture<Shop>
{
    public static IEnumerable<object[]> Ways =>
        from engine in Shop.Engines
        from evaluator in new[] { EvaluatorKind.Memory, EvaluatorKind.Database }
        select new[] { engine[0], evaluator };

    [Theory]
    [MemberData(nameof(Ways))]
    public async Task It_gives_the_value_for_typed_ids(string engine, EvaluatorKind kind)
    {
        await using var oslo = await OpenAsync(engine, kind);

        Assert.Equal("Oslo", oslo.Key.City);
        Assert.Equal([10L, 11, 12], oslo.Sale.Select(sale => sale.Id));
        Assert.Equal(140, await oslo.EvaluateAsync(new() { Customer = [new(1), new(99)], Sale = oslo.Sale }));
        Assert.Equal(0, await oslo.EvaluateAsync(new() { Sale = oslo.Sale }));
    }

    [Theory]
    [MemberData(nameof(Ways))]
    public async Task A_long_batch_keeps_its_order(string engine, EvaluatorKind kind)
    {
        await using var oslo = await OpenAsync(engine, kind);
        var counts = Enumerable.Range(0, 1100).Select(i => i * 7 % 11 % 4).ToList();
        double[] totals = [0, 100, 140, 200];

        var values = await oslo.EvaluateAllAsync(
            counts.Select(count => new CityRevenue.Coalition { Customer = oslo.Customer, Sale = oslo.Sale.Take(count) })
        );

        Assert.Equal(counts.Select(count => totals[count]), values);
        Assert.Empty(await oslo.EvaluateAllAsync([]));
    }

    [Theory]
    [MemberData(nameof(Ways))]
    public async Task The_samplers_run_on_it_and_give_typed_rows(string engine, EvaluatorKind kind)
    {
        await using var oslo = await OpenAsync(engine, kind);
        foreach (var method in new[] { ExplainMethod.Rss, ExplainMethod.Arss })
        {
            var answer = await oslo.ExplainAsync(
                new()
                {
                    Method = method,
                    Samples = 2000,
                    Seed = 1,
                    CacheSize = 100,
                }
            );

            Assert.Equal(
                (method, kind, 200, 1),
                (answer.Report.Method, answer.Report.Evaluator, answer.Value, answer.ResultRows)
            );
            Assert.Equal(70, answer.Customer.Single(row => row.Player.CustomerId == 1).Value, 5.0);
            Assert.True(answer.Report.CacheHits > 0);
        }
    }

    private Task<CityRevenue.Evaluator> OpenAsync(string engine, EvaluatorKind kind) =>
        CityRevenue.Evaluator.OpenAsync(
            new CityRevenue(shop[engine]).Ask(January).For(new("Oslo")),
            new() { Evaluator = kind }
        );
}
