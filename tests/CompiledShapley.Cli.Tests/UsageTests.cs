using CompiledShapley.Cli.Arguments;
using CompiledShapley.Data;
using CompiledShapley.Queries;
using CompiledShapley.Testing;
using CsCheck;
using Npgsql;

namespace CompiledShapley.Cli.Tests;

public sealed class UsageTests
{
    [Theory]
    [InlineData("--sample 10", "Did you mean '--samples'?")]
    [InlineData("--method arsss", "Did you mean 'arss'?")]
    [InlineData("--format xml", "table, json, csv, html")]
    [InlineData("--samples 0", "a whole number from 1")]
    [InlineData("--top", "--top")]
    [InlineData("--index beta:0,1", "two positive numbers")]
    [InlineData("--shard 0/2", "I from 1 to N")]
    [InlineData("--confidence 95", "between 0 and 1")]
    [InlineData("--time-limit soon", "such as 500ms")]
    [InlineData("--param order_key=1", "given twice")]
    [InlineData("--versus orderkey=1", "Did you mean 'order_key'?")]
    [InlineData("--answer name=x", "The query has none")]
    [InlineData("--target order:1", "Did you mean 'orders'?")]
    [InlineData("--target orders:1,2", "orders:ORDERKEY")]
    [InlineData("--target orders:seven", "seven")]
    [InlineData("--players order", "orders")]
    [InlineData("--query Other", "OrderRevenue")]
    [InlineData("--without orders:1 --format html", "does not go with --format html")]
    [InlineData("--output no/such/folder/out.json", "does not exist")]
    [InlineData("--stored-view", "cannot keep a view")]
    [InlineData("extra", "Unexpected argument 'extra'")]
    public async Task A_wrong_flag_is_named_with_what_to_do(string flags, string message) =>
        (await Shell.Run(Example.Order(), flags)).AssertRefused(2, message);

    [Fact]
    public async Task What_is_missing_is_asked_for()
    {
        (await Shell.Run([])).AssertRefused(2, "explain", "compare");
        (await Shell.Run(["explian"])).AssertRefused(2, "Did you mean 'explain'?");
        (await Shell.Run(["explain"])).AssertRefused(2, "shapley explain query.sql --db");
        (await Shell.Run(["view"])).AssertRefused(2, "shapley view --help");
        (await Shell.Run(["explain", Example.OrderQuery])).AssertRefused(2, "--db");
        (await Shell.Run(["explain", Example.OrderQuery[..^1], "--db", Example.Data])).AssertRefused(
            2,
            "Did you mean",
            "OrderRevenue.sql"
        );
        (await Shell.Run(["explain", Example.OrderQuery, "--db", Example.Data + "s"])).AssertRefused(
            2,
            "no file or folder"
        );
        (await Shell.Run(["explain", Example.OrderQuery, "--db", Example.Data])).AssertRefused(
            2,
            "order_key (integer)",
            "--param order_key=VALUE"
        );
    }

    [Fact]
    public async Task An_error_in_the_query_has_its_line_and_column()
    {
        using var workspace = Workspace.Sales(1);
        workspace.Write("query.sql", "SELECT\n  sum(amuont) FROM sale");

        (await Shell.Run(workspace.Explain)).AssertRefused(2, "query.sql:2:7: error", "amount");
    }

    [Fact]
    public async Task A_file_of_several_queries_needs_one_named()
    {
        using var workspace = Workspace.Sales(3);
        workspace.Write(
            "query.sql",
            "-- @name Count\nSELECT count(*) AS n FROM sale;\n-- @name Total\nSELECT sum(amount) AS total FROM sale;"
        );

        (await Shell.Run(workspace.Explain)).AssertRefused(2, "--query: Count, Total");
        Assert.Equal(6, (await Shell.Run(workspace.Explain, "--query total --format json")).Answers[0].Number("value"));
    }

    [Theory]
    [InlineData("--db postgresql://nobody:hunter2@{0}/missing", 1)]
    [InlineData("--db postgresql://nobody@{0}/missing?password=hunter2", 1)]
    [InlineData("--db Host={0};Username=nobody;Password=hunter2", 1)]
    [InlineData("--db postgresql://nobody:hun/ter2@{0}/missing", 2)]
    [InlineData("--db postgersql://nobody:hunter2@{0}/missing", 2)]
    [InlineData("--db Host={0};Pasword=hunter2", 2)]
    [InlineData("--db Host={0}; Password=hun ter2", 2)]
    [InlineData("--db {1} --password hunter2", 2)]
    [InlineData("--db {1} --method postgresql://nobody:hunter2@{0}/missing", 2)]
    [InlineData("postgresql://nobody:hunter2@{0}/missing", 2)]
    public async Task No_message_shows_a_password(string flags, int exitCode)
    {
        var server = new NpgsqlConnectionStringBuilder((await PostgresServer.SharedAsync()).ConnectionString);
        var address =
            server.Host.StartsWith('/') && flags.Contains("://", StringComparison.Ordinal)
                ? Uri.EscapeDataString(server.Host)
                : server.Host;

        var outcome = await Shell.Run(
            ["explain", Example.OrderQuery],
            string.Format(null, flags, $"{address}:{server.Port}", $"'{Example.Data}'")
        );

        outcome.AssertRefused(exitCode, "shapley: ");
        Assert.DoesNotContain("ter2", outcome.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void Any_id_is_read_back_as_it_is_printed()
    {
        var text = Gen.OneOf(Gen.String[Gen.Char["a,\" :\\"], 0, 5], Gen.OneOfConst(null, "NULL", "null", "\"NULL\""));

        text.Array[1, 3]
            .Sample(
                id =>
                    Assert.Equal(
                        id,
                        ValueSyntax.Id(
                            ValueSyntax.Spell(Array.ConvertAll(id, Datum.Of)),
                            [.. id.Select(_ => new ColumnShape("c", "text", DatumKind.Text))]
                        )
                    ),
                seed: "0000000000001",
                iter: 2000
            );
    }
}
