using CompiledShapley.Queries;
using CompiledShapley.Testing;

namespace CompiledShapley.Database.Tests.Queries;

public sealed class ObstacleTests
{
    private const string Sales = """
        INSERT INTO sale SELECT i, i % 3, date '2024-01-01', i * i % 9973 * 1.37 FROM generate_series(1, 300) AS s (i);
        """;

    [Theory]
    [InlineData("SELECT round(stddev(amount), 2) FROM sale", "a square root")]
    [InlineData(
        "SELECT round(sum(amount)) FROM sale WHERE amount > (SELECT avg(amount) FROM sale)",
        "a comparison with an average"
    )]
    [InlineData("SELECT floor(avg(amount)) FROM sale", "floor or ceil")]
    [InlineData("SELECT sum(mean) FROM (SELECT round(avg(amount), 1) AS mean FROM sale GROUP BY client) t", "round")]
    public async Task The_reason_for_sampling_names_what_the_query_would_have_to_lose(string sql, string construct)
    {
        await using var scratch = await ScratchDatabase.CreateAsync("duckdb", Shop.Tables + Sales);
        var answer = await Shop.Compile(sql)
            .ExplainAsync(scratch.Database, new QueryRequest([]), new ExplainOptions { Samples = 64 }, default)
            .SingleAsync();
        Assert.StartsWith($"No exact values, because {construct}", answer.Report.Reason, StringComparison.Ordinal);
    }
}
