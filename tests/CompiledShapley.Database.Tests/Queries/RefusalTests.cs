using CompiledShapley.Queries;
using CompiledShapley.Testing;

namespace CompiledShapley.Database.Tests.Queries;

public sealed class RefusalTests(Shop shop) : IClassFixture<Shop>
{
    public static IEnumerable<object[]> Engines => ScratchDatabase.Engines;

    [Theory]
    [MemberData(nameof(Engines))]
    public async Task A_scalar_subquery_with_several_rows_in_some_coalition_has_no_value(string engine)
    {
        const string Sql =
            "-- @value x\nSELECT (SELECT amount FROM sale s WHERE amount > 0 AND NOT EXISTS (SELECT FROM complaint k WHERE k.sale = s.id)) AS x";
        await RefusesAsync(ShapleyError.Data, "more than one row", () => shop.ExplainAsync(engine, Sql));
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public async Task A_scalar_subquery_with_several_candidates_of_which_one_remains_has_a_value(string engine) =>
        Assert.Equal(
            [" = 10 from 0: sale11 5.5 sale10 4.5"],
            await shop.ExplainAsync(
                engine,
                "-- @value x\nSELECT (SELECT id FROM sale WHERE client = 1 AND amount = (SELECT max(amount) FROM sale WHERE client = 1)) AS x"
            )
        );

    [Theory]
    [MemberData(nameof(Engines))]
    public async Task A_value_that_does_not_fit_its_type_is_not_rounded(string engine) =>
        await RefusesAsync(ShapleyError.Usage, "'1.5'", () =>
            shop.ExplainAsync(engine, "SELECT count(*) FROM sale WHERE client = @client", new QueryRequest(["1.5"]))
        );

    [Fact]
    public async Task The_memory_evaluator_says_what_made_a_query_general() =>
        await RefusesAsync(ShapleyError.Usage, "bit_or", () =>
            shop.ExplainAsync(
                "duckdb",
                "SELECT bit_or(id) FROM sale",
                options: new() { Evaluator = EvaluatorKind.Memory }
            )
        );

    [Theory]
    [InlineData(Shop.Revenue)]
    [InlineData("SELECT bit_or(id) FROM sale")]
    public async Task The_limits_on_players_and_memory_hold(string sql)
    {
        await RefusesAsync(ShapleyError.Limit, "limit of 2 players", () =>
            shop.ExplainAsync("duckdb", sql, options: new() { MaxPlayers = 2 })
        );
        await RefusesAsync(ShapleyError.Limit, "memory limit", () =>
            shop.ExplainAsync("duckdb", sql, options: new() { MemoryLimit = 100 })
        );
    }

    [Fact]
    public async Task Answers_that_do_not_fit_in_memory_together_are_loaded_in_turns()
    {
        const string Table = "CREATE TABLE t (id integer PRIMARY KEY, part integer NOT NULL);";
        await using var scratch = await ScratchDatabase.CreateAsync(
            "postgres",
            Table + "INSERT INTO t SELECT i, i % 40 FROM generate_series(1, 20000) i"
        );
        var runner = Shop.Compile("SELECT part, sum(id) FROM t GROUP BY part ORDER BY part LIMIT 100", Table);
        var options = new ExplainOptions { Top = 2, Evaluator = EvaluatorKind.Memory };
        Assert.Equal(
            await Shop.ExplainAsync(scratch.Database, runner, options: options),
            await Shop.ExplainAsync(scratch.Database, runner, options: options with { MemoryLimit = 1_000_000 })
        );
    }

    [Fact]
    public void A_plan_of_a_later_version_is_refused() =>
        Assert.Contains(
            "newer release",
            Assert.Throws<ShapleyException>(() => QueryRunner.Load("""{"version":3}""")).Message
        );

    private static async Task RefusesAsync(ShapleyError kind, string words, Func<Task> work)
    {
        var error = await Assert.ThrowsAsync<ShapleyException>(work);
        Assert.Equal(kind, error.Error);
        Assert.Contains(words, error.Message);
    }
}
