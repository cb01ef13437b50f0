using CompiledShapley.DuckDb;
using CompiledShapley.Testing;

namespace CompiledShapley.Cli.Tests;

/// <summary>
/// Version 0.1.0 stored this query's view in the fixture. The file's view <c>largest</c> takes the first depot by
/// <c>size DESC</c>, and that version put the depot without a size first, as PostgreSQL would.
/// </summary>
public sealed class OutdatedViewTests
{
    private const string Load =
        "-- @name Load\n-- @players parcel\nSELECT sum(weight) FROM parcel WHERE depot IN (SELECT id FROM largest)";

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_view_over_a_misread_DuckDB_view_is_replaced_by_a_refresh_or_dropped(bool refresh)
    {
        using var folder = new ScratchFolder();
        var fixture = Path.Combine(
            Repository.Root,
            "tests/CompiledShapley.Database.Tests/Release/Fixtures/view-over-a-view.duckdb.gz"
        );
        var path = folder.Unpack("parcels.duckdb", fixture);

        Task<Outcome> RunAsync(string command) =>
            new Shell { Input = Load }.RunAsync([.. Shell.Words(command), "-", "--db", path]);

        (await RunAsync("explain --stored-view")).AssertRefused(2, "earlier release", "Refresh it once");
        if (refresh)
        {
            Assert.Contains("stored as", (await RunAsync("view refresh")).Text, StringComparison.Ordinal);
            Assert.Equal(
                14,
                Assert.Single((await RunAsync("explain --stored-view --format json")).Answers).Number("value")
            );
        }

        Assert.Contains("no stored view", (await RunAsync("view drop")).Text, StringComparison.Ordinal);
        using var database = new DuckDbDatabase(path);
        Assert.DoesNotContain("shapley_", await database.DescribeSchemaAsync(default), StringComparison.Ordinal);
    }
}
