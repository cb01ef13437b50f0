using CompiledShapley.Testing;

namespace CompiledShapley.Cli.Tests;

/// <summary>Tables whose primary key is missing, or does not hold across the tables that inherit from them.</summary>
public sealed class RowIdentityTests
{
    private const string Taps = """
        CREATE TABLE tap (screen text, millis integer, row_id integer);
        INSERT INTO tap VALUES ('home', 4, 0), ('home', 4, 0), ('cart', 1, 0);
        """;

    private const string Offers = """
        CREATE TABLE offer (id integer PRIMARY KEY, price integer);
        CREATE TABLE lapsed_offer (PRIMARY KEY (id)) INHERITS (offer);
        INSERT INTO offer VALUES (1, 100), (2, 20);
        INSERT INTO lapsed_offer VALUES (1, 3), (7, 4000);
        """;

    public static IEnumerable<object[]> EnginesAndEvaluators =>
        from engine in ScratchDatabase.Engines
        from flags in new[] { "--evaluator memory", "--evaluator database", "--top 5" }
        select new[] { engine[0], flags };

    [Theory]
    [MemberData(nameof(EnginesAndEvaluators))]
    public async Task Equal_rows_are_different_players(string engine, string flags)
    {
        await using var scratch = await ScratchDatabase.CreateAsync(engine, Taps);

        var rows = (await Run(scratch, "SELECT sum(millis) FROM tap", flags + " --format csv")).Csv;

        Assert.Equal(
            [("home", "4"), ("home", "4"), ("cart", "1")],
            rows.Select(row => (row["tap.screen"], row["value"]))
        );
        Assert.Equal(3, rows.Select(row => row["id"]).Distinct().Count());
    }

    [Theory]
    [MemberData(nameof(EnginesAndEvaluators))]
    public async Task A_row_is_one_player_wherever_it_is_read(string engine, string flags)
    {
        await using var scratch = await ScratchDatabase.CreateAsync(engine, Taps);
        const string pairs = "SELECT count(b.millis) FROM tap a FULL JOIN tap b ON a.screen = b.screen";

        var rows = (await Run(scratch, pairs, flags + " --format csv")).Csv;

        // Each row pairs with itself, and the two equal rows share their two pairs with each other.
        Assert.Equal([2, 2, 1], rows.Select(row => Math.Round(double.Parse(row["value"], provider: null), 9)));
    }

    [Theory]
    [MemberData(nameof(ScratchDatabase.Engines), MemberType = typeof(ScratchDatabase))]
    public async Task The_printed_id_names_one_of_two_equal_rows(string engine)
    {
        await using var scratch = await ScratchDatabase.CreateAsync(engine, Taps);
        const string total = "SELECT sum(millis) FROM tap";
        var id = (await Run(scratch, total, "--format csv")).Csv[0]["id"];

        var without = await Run(scratch, total, $"--without tap:{id} --format json");

        Assert.Equal(5, without.Answers[0].Number("valueWithout"));
    }

    [Theory]
    [MemberData(nameof(ScratchDatabase.Engines), MemberType = typeof(ScratchDatabase))]
    public async Task Rows_at_the_same_place_of_two_partitions_are_different_players(string engine)
    {
        await using var scratch = await ScratchDatabase.CreateAsync(
            engine,
            """
            CREATE TABLE tap (day integer, millis integer) PARTITION BY LIST (day);
            CREATE TABLE tap1 PARTITION OF tap FOR VALUES IN (1);
            CREATE TABLE tap2 PARTITION OF tap FOR VALUES IN (2);
            INSERT INTO tap VALUES (1, 8), (2, 3);
            """
        );

        Assert.Equal(["8", "3"], await Values(scratch, "SELECT sum(millis) FROM tap"));
    }

    [Fact]
    public async Task Rows_of_inheriting_tables_are_different_players()
    {
        await using var scratch = await ScratchDatabase.CreateAsync("postgres", Offers);

        var rows = (await Run(scratch, "SELECT sum(price) FROM offer", "--format csv")).Csv;

        Assert.Equal(
            [("7,lapsed_offer", "4000"), ("1,offer", "100"), ("2,offer", "20"), ("1,lapsed_offer", "3")],
            rows.Select(row => (row["id"], row["value"]))
        );
    }

    [Fact]
    public async Task An_heir_without_the_key_may_repeat_it()
    {
        await using var scratch = await ScratchDatabase.CreateAsync(
            "postgres",
            Offers + "CREATE TABLE draft () INHERITS (lapsed_offer); INSERT INTO draft VALUES (1, 9), (1, 9);"
        );

        Assert.Equal(["4000", "100", "20", "9", "9", "3"], await Values(scratch, "SELECT sum(price) FROM offer"));
    }

    [Fact]
    public async Task The_primary_key_alone_names_a_row_unless_two_have_it()
    {
        await using var scratch = await ScratchDatabase.CreateAsync("postgres", Offers);
        const string total = "SELECT sum(price) FROM offer";

        Assert.Equal(["4000"], await Values(scratch, total, "--target offer:7"));
        Assert.Equal(["3"], await Values(scratch, total, "--target offer:1,lapsed_offer"));
        (await Run(scratch, total, "--target offer:1")).AssertRefused(2, "Several rows", "lapsed_offer");
    }

    [Fact]
    public async Task Named_columns_still_group_rows_across_inheriting_tables()
    {
        await using var scratch = await ScratchDatabase.CreateAsync("postgres", Offers);

        Assert.Equal(
            ["4000", "103", "20"],
            await Values(scratch, "SELECT sum(price) FROM offer", "--players offer(id)")
        );
    }

    [Fact]
    public async Task A_role_that_may_only_select_tells_rows_apart()
    {
        var role = $"reader_{Guid.NewGuid():N}";
        var server = await PostgresServer.SharedAsync();
        await server.ExecuteAsync($"CREATE ROLE {role}");
        try
        {
            await using var scratch = await ScratchDatabase.CreateAsync(
                server,
                $"{Taps} GRANT SELECT ON tap TO {role};"
            );
            var shell = new Shell
            {
                Database = $"{scratch.Source};Options=-c role={role}",
                Input = "SELECT sum(millis) FROM tap",
            };

            var rows = (await shell.RunAsync(["explain", "-"], "--format csv")).Csv;

            Assert.Equal(["4", "4", "1"], rows.Select(row => row["value"]));
        }
        finally
        {
            await server.ExecuteAsync($"DROP ROLE {role}");
        }
    }

    [Fact]
    public async Task A_foreign_table_without_a_key_is_refused_with_what_to_do()
    {
        await using var scratch = await ScratchDatabase.CreateAsync(
            "postgres",
            """
            CREATE EXTENSION file_fdw;
            CREATE SERVER files FOREIGN DATA WRAPPER file_fdw;
            CREATE FOREIGN TABLE tap (millis integer) SERVER files OPTIONS (filename '/dev/null');
            """
        );

        (await Run(scratch, "SELECT sum(millis) FROM tap", "")).AssertRefused(2, "foreign table", "players");
    }

    private static Task<Outcome> Run(ScratchDatabase scratch, string sql, string flags) =>
        new Shell { Database = scratch.Source, Input = sql }.RunAsync(["explain", "-"], flags);

    private static async Task<IEnumerable<string>> Values(ScratchDatabase scratch, string sql, string flags = "") =>
        (await Run(scratch, sql, flags + " --format csv")).Csv.Select(row => row["value"]);
}
