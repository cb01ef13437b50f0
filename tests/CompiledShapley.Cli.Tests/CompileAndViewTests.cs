using CompiledShapley.Testing;

namespace CompiledShapley.Cli.Tests;

public sealed class CompileAndViewTests
{
    [Fact]
    public async Task Compile_reads_a_folder_of_migrations_in_order()
    {
        using var workspace = new Workspace();
        workspace.Write("migrations/2_create.sql", "CREATE TABLE sale (id integer PRIMARY KEY);");
        workspace.Write("migrations/10_amount.sql", "ALTER TABLE sale ADD amount integer;");
        string[] command =
        [
            "compile",
            workspace.Write("Total.sql", "SELECT sum(amount) AS total FROM sale"),
            "--schema",
            workspace["migrations"],
        ];

        var (postgres, duckDb) = ((await Shell.Run(command)).Text, (await Shell.Run(command, "--dialect duckdb")).Text);

        Assert.Matches("(?s)^-- Total, a flat query.*-- V_Q.*CREATE MATERIALIZED VIEW.*-- Q'.*SELECT", postgres);
        Assert.DoesNotContain("MATERIALIZED VIEW", duckDb, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Compile_says_what_made_a_query_general()
    {
        var shell = new Shell { Input = "SELECT bit_or(custkey) AS bits FROM customer" };

        var outcome = await shell.RunAsync(["compile", "-", "--db", Example.Data]);

        Assert.Contains("a general query", outcome.Text, StringComparison.Ordinal);
        Assert.Contains("bit_or", outcome.Error, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Compile_needs_one_source_of_types()
    {
        (await Shell.Run(["compile", Example.OrderQuery])).AssertRefused(2, "--db", "--schema");
        (
            await Shell.Run(["compile", Example.OrderQuery, "--db", Example.Data, "--schema", Example.Data])
        ).AssertRefused(2, "either");
    }

    [Fact]
    public async Task A_stored_view_is_read_until_it_is_refreshed_or_dropped()
    {
        await using var scratch = await ScratchDatabase.CreateAsync("postgres", Example.Script());
        var shell = new Shell { Database = scratch.Source };
        Task<Outcome> Explain() =>
            shell.RunAsync(["explain", Example.OrderQuery], "--param order_key=23417 --stored-view --format json");
        async Task<bool> IsStoredAfter(string action) =>
            (await shell.RunAsync(["view", action, Example.OrderQuery], "--format json"))
                .Json.Items("queries")[0]
                .GetProperty("storedView")
                .GetBoolean();

        Assert.False(await IsStoredAfter("status"));
        Assert.True(await IsStoredAfter("create"));
        await scratch.ExecuteAsync("DELETE FROM lineitem WHERE id = 3");
        var stale = (await Explain()).Answers[0];
        Assert.Equal(Example.Revenue, stale.Number("value"));
        Assert.Matches(@"^\d{4}-.*Z$", stale.Text("viewRefreshedAt"));

        Assert.True(await IsStoredAfter("refresh"));
        Assert.Equal(Example.Revenue - 658, (await Explain()).Answers[0].Number("value"));

        Assert.False(await IsStoredAfter("drop"));
        (await Explain()).AssertRefused(2, "view create");
    }

    [Fact]
    public async Task A_duckdb_file_keeps_a_view_and_data_files_cannot()
    {
        await using var scratch = await NamedDatabase.CreateAsync("duckdb", Example.Script());

        var created = await Shell.Run(["view", "create", Example.OrderQuery, "--db", scratch.Source]);
        var explained = await Shell.Run(
            ["explain", Example.OrderQuery, "--db", scratch.Source],
            "--param order_key=23417 --stored-view"
        );

        Assert.StartsWith("OrderRevenue: stored as ", created.Text, StringComparison.Ordinal);
        Assert.Contains("From the stored view of", explained.Text, StringComparison.Ordinal);
        (await Shell.Run(["view", "create", Example.OrderQuery, "--db", Example.Data])).AssertRefused(
            2,
            "cannot keep a view"
        );
    }
}
