using CompiledShapley.DuckDb;
using CompiledShapley.Queries;
using CompiledShapley.Testing;

namespace CompiledShapley.Database.Tests.Queries;

/// <summary>Extensions' types and collations, from the description of a real database.</summary>
public sealed class ExtensionTests
{
    private const string Rows = """
        INSERT INTO member VALUES (1, 'Otter', 'size=>S', 'a.b', 1), (2, 'OTTER', 'size=>M', 'a.c.d', 2), (3, 'lynx', 'size=>M', 'b', 4);
        """;

    [Fact]
    public async Task Operators_and_functions_of_extensions_give_keys_and_parameters_their_types()
    {
        const string Ddl = """
            CREATE EXTENSION citext; CREATE EXTENSION hstore; CREATE EXTENSION ltree; CREATE EXTENSION pg_trgm;
            CREATE TABLE member (id int PRIMARY KEY, handle citext, attrs hstore, path ltree, points int);
            """;
        await using var scratch = await ScratchDatabase.CreateAsync("postgres", Ddl + Rows);

        // A dump does not list what extensions define.
        foreach (var ddl in new[] { await scratch.Database.DescribeSchemaAsync(CancellationToken.None), Ddl })
        {
            Task<List<string>> Explain(string sql, params object[] arguments) =>
                Shop.ExplainAsync(scratch.Database, Shop.Compile(sql, ddl), new QueryRequest(arguments));

            const string Total = "SELECT sum(points) FROM member WHERE ";
            Assert.Equal(
                ["M = 6 from 0: member3 4 member2 2", "S = 1 from 0: member1 1"],
                await Explain("SELECT attrs -> 'size', sum(points) FROM member GROUP BY 1")
            );
            Assert.Equal(
                ["lynx,1 = 4 from 0: member3 4"],
                await Explain("SELECT lower(handle), nlevel(path), sum(points) FROM member WHERE id = 3 GROUP BY 1, 2")
            );
            Assert.Equal([" = 3 from 0: member2 2 member1 1"], await Explain(Total + "handle LIKE @pattern", "ot%"));
            Assert.Equal([" = 1 from 0: member1 1"], await Explain(Total + "attrs -> @name = @size", "size", "S"));
            Assert.Equal(
                [" = 2 from 0: member2 2"],
                await Explain(Total + "path <@ @root AND path ~ @shape", "a", "*.d")
            );
            Assert.Equal(
                [" = 4 from 0: member3 4"],
                await Explain(Total + "similarity(handle, @near) > @least", "lynks", "0.2")
            );
            Assert.Equal([" = 1 from 0: member1 1"], await Explain(Total + "handle = 'Otter'::text"));
        }
    }

    [Fact]
    public async Task An_extension_may_lie_in_a_schema_off_the_search_path()
    {
        await using var scratch = await ScratchDatabase.CreateAsync(
            "postgres",
            $"""
            CREATE SCHEMA ext; CREATE EXTENSION citext SCHEMA ext; CREATE EXTENSION hstore SCHEMA ext; CREATE EXTENSION ltree SCHEMA ext;
            CREATE TABLE member (id int PRIMARY KEY, handle ext.citext, attrs ext.hstore, path ext.ltree, points int);
            {Rows}
            SET search_path = public, ext;
            CREATE VIEW otter AS SELECT attrs -> 'size' AS size, points FROM member WHERE handle IN ('otter', 'vole') AND handle LIKE 'o%';
            RESET search_path;
            """
        );
        var ddl = await scratch.Database.DescribeSchemaAsync(CancellationToken.None);
        Task<List<string>> Explain(string sql, params string[] key) =>
            Shop.ExplainAsync(
                scratch.Database,
                Shop.Compile(sql, ddl),
                new QueryRequest([]) { Key = key.Length > 0 ? key : null }
            );

        Assert.Equal(
            ["M = 2 from 0: member2 2", "S = 1 from 0: member1 1"],
            await Explain("SELECT size, sum(points) FROM otter GROUP BY 1")
        );
        Assert.Equal(
            ["otter = 3 from 0: member2 2 member1 1"],
            await Explain("SELECT handle, sum(points) FROM member GROUP BY 1", "otter")
        );
        Assert.Equal(2, (await Explain("SELECT attrs, sum(points) FROM member GROUP BY 1 ORDER BY 2 LIMIT 5")).Count);
    }

    [Fact]
    public async Task A_collated_column_of_a_DuckDB_file_is_compared_as_DuckDB_does()
    {
        using var database = new DuckDbDatabase();
        await database.ExecuteAsync(
            """
            CREATE TABLE member (id int PRIMARY KEY, handle text COLLATE nocase, points int);
            INSERT INTO member VALUES (1, 'Otter', 1), (2, 'OTTER', 2), (3, 'lynx', 4);
            """
        );
        const string Ddl =
            """CREATE COLLATION "duckdb:nocase" (provider = duckdb, deterministic = false); CREATE TABLE member (id int PRIMARY KEY, handle text COLLATE "duckdb:nocase", points int);""";
        Task<List<string>> Explain(string sql) => Shop.ExplainAsync(database, Shop.Compile(sql, Ddl));

        Assert.Equal(
            [" = 3 from 0: member2 2 member1 1"],
            await Explain("SELECT sum(points) FROM member WHERE handle = 'otter'")
        );
        Assert.Equal(
            [" = 1 from 0: member1 1"],
            await Explain("SELECT sum(points) FROM member WHERE handle COLLATE \"C\" = 'Otter'")
        );
        Assert.Equal(
            [" = 2 from 0: member3 1 member1 0.5 member2 0.5"],
            await Explain("SELECT count(*) FROM (SELECT DISTINCT handle FROM member) d")
        );

        // DuckDB's aggregates ignore a collation under DISTINCT.
        Assert.Equal(
            [" = 3 from 0: member1 1 member2 1 member3 1"],
            await Explain("SELECT count(DISTINCT handle) FROM member")
        );
        Assert.Equal(
            [" = 7 from 0: memberlynx 4 memberOTTER 3"],
            await Explain("-- @players member(handle)\nSELECT sum(points) FROM member")
        );
        foreach (
            var sql in new[]
            {
                "SELECT handle, sum(points) FROM member GROUP BY 1",
                "-- @value points\nSELECT handle, points FROM member",
            }
        )
        {
            Assert.Equal(
                ["lynx = 4 from 0: member3 4", "otter = 3 from 0: member2 2 member1 1"],
                await Explain(sql),
                StringComparer.OrdinalIgnoreCase
            );
        }
    }
}
