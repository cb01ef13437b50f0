using CompiledShapley.Engines;
using CompiledShapley.Testing;
using Npgsql;

namespace CompiledShapley.Cli.Tests;

/// <summary>libpq's keyword form as <c>--db</c>.</summary>
public sealed class AddressTests
{
    [Fact]
    public async Task Keywords_name_a_database()
    {
        using var folder = new ScratchFolder();
        await using var scratch = await ScratchDatabase.CreateAsync(
            Engine.Postgres,
            "CREATE TABLE sale (id int PRIMARY KEY, amount int); INSERT INTO sale VALUES (1, 2), (2, 5)"
        );
        var server = new NpgsqlConnectionStringBuilder(scratch.Source);
        var address =
            $"host={server.Host} port={server.Port} dbname={server.Database} user={server.Username} password='{server.Password}'";

        var outcome = await Shell.Run(
            ["explain", folder.Write("Total.sql", "SELECT sum(amount) FROM sale"), "--db", address],
            "--format json"
        );

        Assert.Equal(7, outcome.Answers[0].Number("value"));
    }

    [Theory]
    [InlineData("--db '{0} password=hunter2'", 1)]
    [InlineData("--db '{0} password=hun ter2'", 2)]
    [InlineData("--db '{0} pasword=hunter2'", 2)]
    [InlineData("--db {0} password=hunter2", 2)]
    [InlineData("--db {0} password = hunter2", 2)]
    [InlineData("'{0} password=hunter2'", 2)]
    public async Task No_message_shows_the_password_among_keywords(string flags, int exitCode)
    {
        var server = new NpgsqlConnectionStringBuilder((await PostgresServer.SharedAsync()).ConnectionString);

        var outcome = await Shell.Run(
            ["explain", Example.OrderQuery],
            string.Format(null, flags, $"host={server.Host} port={server.Port} dbname=missing user=nobody")
        );

        outcome.AssertRefused(exitCode, "shapley: ");
        Assert.DoesNotContain("ter2", outcome.Error, StringComparison.Ordinal);
    }
}
