using CompiledShapley.Testing;

namespace CompiledShapley.Cli.Tests;

/// <summary>Queries as people paste them, without annotations.</summary>
public sealed class PlainSqlTests(PlainSqlTests.Trips trips) : IClassFixture<PlainSqlTests.Trips>
{
    public static IEnumerable<object[]> Engines => ScratchDatabase.Engines;

    public static IEnumerable<object[]> Counts =>
        from engine in Engines
        from flags in new[] { "", "--top 2", "--evaluator database", "--without trip:1" }
        from example in new (string Sql, string Flags, string Expected)[]
        {
            ("SELECT sum(km) FROM trip", "", "1"),
            ("SELECT sum(km) FROM trip HAVING sum(km) > 1000", "", "0"),
            ("SELECT max(km) FROM trip GROUP BY town", "", "2"),
            ("SELECT max(km) FROM trip GROUP BY town ORDER BY 1 LIMIT 1", "", "1"),
            ("SELECT town, sum(km) FROM trip GROUP BY town ORDER BY 1", "", "1 1"),
            ("SELECT town, sum(km) FROM trip GROUP BY town, driver ORDER BY 1", "", "2 1"),
            ("SELECT town, km FROM trip ORDER BY 1", "--value km", "3 1"),
            ("SELECT DISTINCT town, km FROM trip ORDER BY 1", "--value km", "2 1"),
            ("SELECT DISTINCT town FROM trip ORDER BY 1", "", "1 1"),
            ("SELECT town, sum(km) FROM trip GROUP BY town", "--answer town=Bath", "1"),
            ("SELECT town, sum(km) FROM trip GROUP BY town", "--answer town=Bth", "0"),
            ("SELECT town, sum(km) FROM trip GROUP BY town ORDER BY 2 DESC LIMIT 1", "--answer town=Hull", "0"),
            ("SELECT town FROM trip t WHERE km > (SELECT min(km) FROM trip)", "--answer town=Bath", "3"),
        }
        select new object[] { engine[0], example.Sql, $"{example.Flags} {flags}", example.Expected };

    [Theory]
    [InlineData("count(*) AS n, sum(km) AS far", "", "far")]
    [InlineData("count(*) AS n, sum(km) AS far", "ORDER BY town, n DESC, far", "n")]
    [InlineData("count(*) AS n, sum(km) AS far", "ORDER BY -count(*)", "n")]
    [InlineData("round(avg(km), 1) AS mean, sum(km) AS far", "ORDER BY avg(km)", "mean")]
    [InlineData("sum(km) AS far, max(driver) AS last", "ORDER BY last", "far")]
    public async Task Of_several_aggregates_one_is_chosen_and_named(string outputs, string order, string expected)
    {
        var outcome = await Run("duckdb", $"SELECT town, {outputs} FROM trip GROUP BY town {order}", "--format json");

        Assert.Equal(expected, outcome.Json.Text("valueColumn"));
        Assert.Contains($"{expected} is explained", outcome.Error, StringComparison.Ordinal);
        Assert.Contains("--value", outcome.Error, StringComparison.Ordinal);
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public async Task An_interval_is_its_seconds_and_money_its_amount(string engine)
    {
        var time = (await Run(engine, "SELECT sum(took) FROM trip", "--format json")).Answers[0];
        var fare = (await Run(engine, "SELECT sum(fare) FROM trip", "--format json")).Answers[0];

        Assert.Equal(86_400 + 3_600 + 60 + 0.5, time.Number("value"));
        Assert.Equal(3_600, time.Values()["trip:2"], 1e-6);
        Assert.Equal((1_234.5, 1_200), (fare.Number("value"), fare.Values()["trip:1"]));
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public async Task An_array_is_a_key_whatever_its_elements_hold(string engine)
    {
        const string sql = "SELECT stops, sum(km) FROM trip GROUP BY stops ORDER BY 2";
        var answers = (await Run(engine, sql, "--format json")).Answers;
        Assert.Equal([5, 20, 50], answers.Select(answer => answer.Number("value")));

        foreach (var answer in answers)
        {
            var shell = new Shell { Database = trips[engine], Input = sql };
            var named = await shell.RunAsync(
                ["explain", "-", "--answer", "stops=" + answer.GetProperty("key").Text("stops")],
                "--format json"
            );
            Assert.Equal(answer.Values(), named.Answers[0].Values());
        }
    }

    [Theory]
    [MemberData(nameof(Counts))]
    public async Task An_answer_says_how_many_rows_of_the_result_it_is(
        string engine,
        string sql,
        string flags,
        string expected
    )
    {
        var answers = (await Run(engine, sql, flags + " --format json")).Answers;

        Assert.Equal(expected, string.Join(' ', answers.Select(answer => answer.Number("resultRows"))));
    }

    [Theory]
    [InlineData("table")]
    [InlineData("html")]
    public async Task People_are_told_of_a_sum_of_rows_and_of_a_missing_answer(string format)
    {
        var summed = await Run("duckdb", "SELECT max(km) FROM trip GROUP BY town", $"--format {format}");
        var missing = await Run(
            "duckdb",
            "SELECT town, max(km) FROM trip GROUP BY town",
            $"--answer town=Bth --format {format}"
        );

        Assert.Contains("the sum of 2 rows", summed.Text, StringComparison.Ordinal);
        Assert.Contains("This answer is not in the query", missing.Text, StringComparison.Ordinal);
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public async Task People_see_the_largest_change_first(string engine)
    {
        const string sql =
            "SELECT driver, sum(km) AS km FROM trip WHERE km >= @least GROUP BY driver ORDER BY driver DESC";
        const string flags = "--param least=25 --versus least=0";

        var table = (await Run(engine, sql, flags)).Text;
        var json = await Run(engine, sql, flags + " --format json");

        Assert.Matches("(?s)driver = Ada.*driver = Bo", table);
        Assert.Equal([-5, -40], json.Answers.Select(answer => answer.Number("value")));
    }

    [Fact]
    public async Task Csv_has_the_count_too() =>
        Assert.Equal(
            "2",
            (await Run("duckdb", "SELECT max(km) FROM trip GROUP BY town", "--format csv")).Csv[0]["resultRows"]
        );

    private Task<Outcome> Run(string engine, string sql, string flags) =>
        new Shell { Database = trips[engine], Input = sql }.RunAsync(["explain", "-"], flags);

    public sealed class Trips : IAsyncLifetime
    {
        private const string Script = """
            CREATE TABLE trip (id integer PRIMARY KEY, town text, driver text, km integer, took interval, fare money, stops text[]);
            INSERT INTO trip VALUES
                (1, 'Bath', 'Ada', 20, '1 day', 1200, ARRAY['a,b', 'it''s', 'back\slash', '"', ' ', '', NULL, 'NULL', '[x]']),
                (2, 'Bath', 'Ada', 20, '1 hour', 30, '{mill}'),
                (3, 'Bath', 'Bo', 30, '1 minute', 4, '{mill}'),
                (4, 'Hull', 'Bo', 5, '0.5 seconds', 0.5, '{}');
            """;

        private readonly Dictionary<string, ScratchDatabase> databases = [];

        public string this[string engine] => databases[engine].Source;

        public async Task InitializeAsync()
        {
            foreach (string engine in Engines.Select(row => row[0]))
            {
                databases[engine] = await ScratchDatabase.CreateAsync(engine, Script);
            }
        }

        public async Task DisposeAsync()
        {
            foreach (var database in databases.Values)
            {
                await database.DisposeAsync();
            }
        }
    }
}
