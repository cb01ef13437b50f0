using CompiledShapley.DuckDb;

namespace CompiledShapley.Cli.Tests;

/// <summary>The types of a DuckDB file that PostgreSQL lacks are compared as DuckDB compares them, or refused by name.</summary>
public sealed class DuckDbFileTests
{
    private const string Question = "How many nights did you stay with us during your most recent visit to the coast";

    private const string Script = $"""
        CREATE TABLE t (id INTEGER PRIMARY KEY, x INTEGER, name VARCHAR COLLATE nocase, seen TIMESTAMP_NS, day DATE, size ENUM ('s', 'm', 'l'), u UINTEGER, "{Question}" INTEGER);
        INSERT INTO t VALUES
            (1, 1, 'ann', '2024-01-01 00:00:00.000000001', '0044-03-15 (BC)', 's', 1, 3),
            (2, 2, 'Ann', '2024-01-01 00:00:00.000000002', '0044-03-15', 'l', 2, 4),
            (3, 4, 'bob', '2024-01-02', '300000-01-01', 'm', 4, 5);
        """;

    [Theory]
    [InlineData("SELECT count(*) FROM (SELECT DISTINCT name FROM t) AS names", "0.5 0.5 1")]
    [InlineData("SELECT name, max(x) FROM t GROUP BY name ORDER BY name LIMIT 1", "0.5 1.5")]
    [InlineData("SELECT sum(most) FROM (SELECT max(x) AS most FROM t GROUP BY name) AS names", "0.5 1.5 4")]
    [InlineData("SELECT sum(x) FROM t WHERE name = 'ANN'", "1 2")]
    [InlineData("SELECT count(DISTINCT seen) FROM t", "1 1 1")]
    [InlineData("SELECT sum(x) FROM t WHERE seen > '2024-01-01' AND seen < now()", "1 2 4")]
    [InlineData("SELECT date_trunc('microseconds', seen), sum(x) FROM t GROUP BY 1 ORDER BY 1 LIMIT 1", "1 2")]
    [InlineData("SELECT day, max(x) FROM t GROUP BY day ORDER BY day LIMIT 1", "1")]
    [InlineData("SELECT day, max(x) FROM t GROUP BY day ORDER BY day DESC LIMIT 1", "4")]
    [InlineData("SELECT size, max(x) FROM t GROUP BY size ORDER BY size DESC LIMIT 1", "2")]
    [InlineData("SELECT sum(-u) FROM t", "-4 -2 -1")]
    [InlineData($"SELECT sum(\"{Question}\") FROM t", "3 4 5")]
    public async Task Values_are_those_of_DuckDBs_own_comparisons(string query, string expected)
    {
        var answer = Assert.Single((await ExplainAsync(query)).Answers);

        Assert.Equal(
            expected,
            string.Join(' ', answer.Values().Values.Order().Select(value => Data.Datum.Of(Math.Round(value, 9))))
        );
    }

    [Fact]
    public async Task A_key_with_nanoseconds_is_not_looked_up_without_them() =>
        (await ExplainAsync("SELECT seen, max(x) FROM t GROUP BY seen ORDER BY seen LIMIT 1")).AssertRefused(
            1,
            "nanoseconds"
        );

    private static async Task<Outcome> ExplainAsync(string query)
    {
        using var workspace = new Workspace();
        using (var database = new DuckDbDatabase(workspace["shop.duckdb"]) { Writable = true })
        {
            await database.ExecuteAsync(Script);
        }

        return await Shell.Run([
            "explain",
            workspace.Write("query.sql", query),
            "--db",
            workspace["shop.duckdb"],
            "--format",
            "json",
        ]);
    }
}
