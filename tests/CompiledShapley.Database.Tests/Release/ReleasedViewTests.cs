using CompiledShapley.DuckDb;
using CompiledShapley.Queries;
using CompiledShapley.Testing;

namespace CompiledShapley.Database.Tests.Release;

/// <summary>Views that version 0.1.0 stored are read, refreshed and dropped, by its classes and by today's.</summary>
public sealed class ReleasedViewTests
{
    private const string Offers = "-- @name Offers\nSELECT sum(price) FROM offer";
    private const string Fees = "-- @name Fees\n-- @players fee(term)\nSELECT sum(amount) FROM fee";

    private static readonly string[] FlatNestedAndGeneral = ["Harvest", "Unrecalled", "RunningApples"];
    private static readonly ExplainOptions Stored = new() { UseStoredView = true };

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task On_PostgreSQL(bool recompiled)
    {
        await using var scratch = await ScratchDatabase.CreateAsync(
            "postgres",
            ReleasedQueries.Script + ReleasedQueries.Read("stored-views.sql")
        );

        await ReadRefreshAndDropAsync(scratch.Database, scratch.ExecuteAsync, recompiled);

        Assert.Empty(await scratch.QueryAsync("SELECT matviewname::text FROM pg_matviews"));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task In_a_DuckDB_file(bool recompiled)
    {
        using var folder = new ScratchFolder();
        var path = folder.Unpack("orchard.duckdb", ReleasedQueries.PathOf("stored-views.duckdb.gz"));
        using var database = new DuckDbDatabase(path) { Writable = true };
        await ReadRefreshAndDropAsync(database, script => database.ExecuteAsync(script), recompiled);

        Assert.DoesNotContain("shapley_", await database.DescribeSchemaAsync(default), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("inheritance", Offers, " = 103 from 0: offer1,offer 100 offer1,lapsed_offer 3")]
    [InlineData("inheritance", Offers, null)]
    [InlineData("spellings", Fees, " = 35 from 0: fee[1.50] 30 fee[2] 5")]
    [InlineData("spellings", Fees, null)]
    public async Task A_view_that_mistook_its_players_is_replaced_by_a_refresh_or_dropped(
        string fixture,
        string sql,
        string? refreshed
    )
    {
        var tables = ReleasedQueries.Read($"{fixture}.sql");
        await using var scratch = await ScratchDatabase.CreateAsync(
            "postgres",
            tables + ReleasedQueries.Read($"{fixture}-stored-view.sql")
        );
        var runner = Queries.Shop.Compile(sql, tables);

        var refusal = await Assert.ThrowsAsync<ShapleyException>(() =>
            Queries.Shop.ExplainAsync(scratch.Database, runner, null, Stored)
        );
        Assert.Contains("Refresh it once", refusal.Message, StringComparison.Ordinal);
        if (refreshed is not null)
        {
            await runner.RefreshViewAsync(scratch.Database, default);
            Assert.Equal([refreshed], await Queries.Shop.ExplainAsync(scratch.Database, runner, null, Stored));
            Assert.Equal(2, (await scratch.QueryAsync("SELECT 1 FROM pg_matviews")).Count);
        }

        await runner.DropViewAsync(scratch.Database, default);
        Assert.Empty(await scratch.QueryAsync("SELECT 1 FROM pg_matviews"));
    }

    private static async Task ReadRefreshAndDropAsync(
        ShapleyDatabase database,
        Func<string, Task> execute,
        bool recompiled
    )
    {
        await execute("DELETE FROM crate");
        foreach (var query in FlatNestedAndGeneral)
        {
            QueryRunner runner = recompiled ? ReleasedQueries.Recompiled(query) : ReleasedQueries.AsReleased(query);
            await ReleasedQueries.AssertReleasedValuesAsync(runner, database, Stored);

            await runner.RefreshViewAsync(database, default);
            Assert.Empty(await Queries.Shop.ExplainAsync(database, runner, ReleasedQueries.Request(query), Stored));

            await runner.DropViewAsync(database, default);
            Assert.Null(await runner.ViewRefreshedAtAsync(database, default));
        }
    }
}
