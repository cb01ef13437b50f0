using CompiledShapley.Compiler;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Text;
using CompiledShapley.Queries;
using CompiledShapley.Queries.Slicing;
using CompiledShapley.Testing;

namespace CompiledShapley.Database.Tests.Queries;

/// <summary>An answer that is solved slice by slice has the values of its whole game.</summary>
public sealed class SliceTests(Shop shop) : IClassFixture<Shop>
{
    private const string Totals =
        "(SELECT client, sum(amount) AS total, min(day) AS first FROM sale GROUP BY client) t";

    private const string Places =
        "(SELECT *, row_number() OVER (PARTITION BY client ORDER BY day) AS place FROM sale) t WHERE place = 1";

    [Theory]
    [InlineData(Shop.Revenue, true)]
    [InlineData("-- @players sale(client)\n-- @show sale.day\nSELECT sum(amount) FROM sale", true)]
    [InlineData(
        "-- @players sale, client(town)\n-- @show client.name\nSELECT count(*) FROM sale s JOIN client c ON c.id = s.client",
        true
    )]
    [InlineData($"SELECT extract(month FROM first) AS m, count(*) FROM {Totals} GROUP BY 1 ORDER BY 1", true)]
    [InlineData($"SELECT count(*) FROM {Totals} WHERE total > 60", true)]
    [InlineData($"SELECT sum(amount) FROM {Places}", true)]
    [InlineData($"SELECT extract(month FROM day) AS m, sum(amount) FROM {Places} GROUP BY 1 ORDER BY 1", true)]
    [InlineData(
        "-- @key n\nSELECT n, count(*) FROM (SELECT count(s.id) AS n FROM client c LEFT JOIN sale s ON s.client = c.id GROUP BY c.id) t GROUP BY n ORDER BY n",
        true
    )]
    [InlineData("SELECT count(DISTINCT client) FROM sale", false)]
    [InlineData("SELECT sum(amount) FROM sale HAVING count(*) > 2", false)]
    [InlineData($"SELECT avg(total) FROM {Totals}", false)]
    [InlineData("SELECT sum(amount) FROM (SELECT amount FROM sale ORDER BY day LIMIT 2) t", false)]
    [InlineData(
        $"-- @players sale\nSELECT sum(coalesce(total, 5)) FROM client c LEFT JOIN {Totals} ON t.client = c.id",
        false
    )]
    public async Task Slices_add_up_to_the_whole_game(string sql, bool hasSlices)
    {
        var schema = Schema.Read([new SourceFile("schema.sql", Shop.Tables)], []);
        var program = QueryCompiler.Compile(new SourceFile("query.sql", sql), schema).Queries[0].Plan.Memory;
        Assert.Equal(hasSlices, program.Widths.Where((_, input) => SliceRule.For(program, input) is not null).Any());
        foreach (var index in new[] { PowerIndex.Shapley, PowerIndex.Banzhaf, PowerIndex.Owen, PowerIndex.Beta(4, 1) })
        {
            var options = new ExplainOptions { Index = index };
            Assert.Equal(
                await shop.ExplainAsync("duckdb", sql, options: options),
                await shop.ExplainAsync("duckdb", sql, options: options with { SliceSize = 1 })
            );
        }
    }

    [Fact]
    public async Task A_large_answer_is_the_same_on_any_number_of_threads_and_keeps_to_the_limits()
    {
        const string Sales = """
            INSERT INTO sale SELECT i, i % 9973, date '2024-01-01' + (i * 31 % 365)::integer, i % 1000 / 100.0 FROM generate_series(1, 40000) AS s (i);
            """;
        await using var scratch = await ScratchDatabase.CreateAsync("duckdb", Shop.Tables + Sales);
        var runner = Shop.Compile($"SELECT sum(amount) FROM {Places}");
        async Task<AnswerResult> ExplainAsync(ExplainOptions options) =>
            await runner.ExplainAsync(scratch.Database, new QueryRequest([]), options, default).SingleAsync();
        static IEnumerable<(long, double)> Values(AnswerResult answer) =>
            answer.Rows.Select(row => (row.Id.Span[0].Integer, row.Estimate.Value));

        var (alone, together) = (await ExplainAsync(new() { Threads = 1 }), await ExplainAsync(new() { Threads = 3 }));
        var whole = await ExplainAsync(new() { SliceSize = int.MaxValue });
        Assert.Equal(Values(alone), Values(together));
        Assert.Equal(whole.Value, together.Value);
        Assert.Equal(Values(whole), Values(together));
        foreach (
            var tight in new ExplainOptions[]
            {
                new() { MaxPlayers = 30_000 },
                new() { MemoryLimit = 5 << 20 },
            }
        )
        {
            Assert.Equal(
                ShapleyError.Limit,
                (await Assert.ThrowsAsync<ShapleyException>(() => ExplainAsync(tight))).Error
            );
        }
    }
}
