namespace CompiledShapley.Cli.Tests;

/// <summary>What the tool says of estimates, of slow queries, and when time runs out.</summary>
public sealed class EstimateTests
{
    private const string Chain = """
        WITH RECURSIVE chain (id) AS (SELECT id FROM sale WHERE id % 10 = 1 UNION SELECT sale.id FROM chain JOIN sale ON sale.id = chain.id + 1)
        SELECT count(*) AS reached FROM chain
        """;

    [Fact]
    public async Task Table_totals_and_the_other_rows_have_intervals()
    {
        using var workspace = Workspace.Sales(120, shops: 12);
        workspace.Write(
            "data/schema.sql",
            File.ReadAllText(workspace["data/schema.sql"]) + "CREATE TABLE shop (id integer PRIMARY KEY);"
        );
        workspace.Write("data/shop.csv", "id\n" + string.Join('\n', Enumerable.Range(0, 12)));
        workspace.Write("query.sql", "SELECT sqrt(sum(amount)) AS size FROM sale JOIN shop ON shop.id = sale.shop");
        const string Flags = "--players sale,shop --samples 1000 --seed 1";

        var answer = (await Shell.Run(workspace.Explain, Flags + " --format json")).Answers[0];
        var table = (await Shell.Run(workspace.Explain, Flags)).Text;

        var shops = answer.GetProperty("tableEstimates").GetProperty("shop");
        Assert.Equal(answer.GetProperty("tableTotals").Number("shop"), shops.Number("value"), 1e-9);
        Assert.True(shops.Number("low") < shops.Number("value") && shops.Number("value") < shops.Number("high"));
        Assert.Matches(@"\n  shop +[\d.]+ +[\d.]+ to [\d.]+ ", table);
        Assert.Matches(@"The other rows add up to [\d.]+ \([\d.]+ to [\d.]+\)", table);
        Assert.Matches(@"size = [\d.]+\n\n", table);
    }

    [Fact]
    public async Task A_general_query_says_what_it_will_take_and_lists_no_rows_without_samples()
    {
        using var workspace = Workspace.Sales(5000);
        workspace.Write("query.sql", Chain);

        var outcome = await Shell.Run(workspace.Explain, "--players sale --time-limit 5s --format json");

        Assert.Matches(@"With 5,000 players, that should take about \d.*--players 'sale\(COLUMN\)'", outcome.Error);
        var answer = outcome.Answers[0];
        Assert.Equal(
            (5000, 0, "timeLimit"),
            (answer.Number("value"), answer.Number("samples"), answer.Text("stopReason"))
        );
        Assert.Empty(answer.GetProperty("rows").EnumerateArray());
        Assert.False(outcome.Json.GetProperty("interrupted").GetBoolean());
    }

    [Fact]
    public async Task The_time_limit_ends_a_statement_that_would_run_for_hours()
    {
        using var workspace = Workspace.Sales(5000);
        workspace.Write(
            "query.sql",
            "SELECT count(*) AS n FROM sale WHERE id > (SELECT max((a.id * b.id + c.id) % (d.id + 7)) FROM sale a, sale b, sale c, sale d)"
        );

        (await Shell.Run(workspace.Explain, "--players sale --time-limit 0s")).AssertRefused(
            1,
            "The time limit passed"
        );
    }
}
