using CompiledShapley.DuckDb;
using CompiledShapley.Engines;

namespace CompiledShapley.Database.Tests.DataFiles;

/// <summary>Which file is which table, what is read when, and what identifies a row.</summary>
public sealed class DataFolderTests : FolderTest
{
    [Fact]
    public async Task Each_format_is_read_into_its_schema()
    {
        Folder.Write(
            "schema.sql",
            "CREATE SCHEMA sales; CREATE TABLE sales.a (n integer, note char(5)); CREATE TABLE b (n integer, note text); CREATE TABLE c (n integer, note text)"
        );
        Folder.Write("sales.a.tbl", "1|\"x   |\n||\n3|\\N|\n");
        Folder.Write("public.b.tsv", "n\tnote\n4\t\"so\" he said\n5\t\\N\n");
        Folder.Write("._b.csv", [0, 5, 22, 7]);
        await RunDuckDbAsync("COPY (SELECT 6.0 AS N, 'six' AS \"Note \") TO '{folder}/c.parquet'");

        Assert.Equal(
            "1|\"x\n3|NULL\n4|\"so\" he said\n5|NULL\n6|six\nNULL|",
            await ReadAsync(
                "SELECT * FROM sales.a UNION ALL SELECT * FROM b UNION ALL SELECT n, note FROM c ORDER BY 1"
            )
        );
    }

    [Fact]
    public async Task Without_a_schema_a_hidden_row_number_is_the_key()
    {
        Folder.Write("Sales.csv", "Title\n\nRegion,Net Amount,Row_Number,Qty\nnorth,1.5,7,1\n\nsouth,2,7,2\n");
        Folder.Write("unrelated.csv", "\"broken");

        Assert.Equal(
            """
            CREATE TABLE "public"."sales" ("region" text, "Net Amount" numeric(18, 1), "row_number" bigint, "Qty" bigint, row_number_ bigint PRIMARY KEY);
            COMMENT ON COLUMN "public"."sales".row_number_ IS 'shapley:hidden';
            CREATE TABLE "public"."unrelated" (row_number bigint PRIMARY KEY);
            COMMENT ON COLUMN "public"."unrelated".row_number IS 'shapley:hidden';
            """,
            (await DescribeAsync("SELECT sum(\"Qty\") FROM sales")).Trim('\n', ';') + ";"
        );
        Assert.Equal("1|north\n2|south", await ReadAsync("SELECT row_number_, region FROM sales"));
    }

    [Fact]
    public async Task A_session_loads_tables_and_columns_as_it_comes_to_them()
    {
        Folder.Write("a.csv", "x,y,ambiguous\n1,2,01/02/2024\n");
        Folder.Write("b.csv", "z\n3\n");
        Folder.Write("y.csv", "\"broken");
        using var database = Open();
        await using var session = await database.OpenAsync(write: false, CancellationToken.None);

        foreach (
            var (sql, expected) in ((string, long)[])
                [("SELECT count(*) FROM a", 1), ("SELECT x FROM a", 1), ("SELECT a.y + x + z FROM a, b", 6)]
        )
        {
            Assert.Equal(
                expected,
                (await session.ReadAllAsync(new Statement(sql, []), CancellationToken.None))[0][0].Integer
            );
        }

        await Assert.ThrowsAsync<ShapleyException>(() => ReadAsync(database, "SELECT ambiguous FROM a"));
        Assert.Equal("2", await ReadAsync(database, "SELECT a.y FROM a"));
    }

    [Fact]
    public async Task Concurrent_sessions_load_one_table_together()
    {
        Folder.Write("t.csv", "c0,c1,c2,c3\n" + string.Concat(Enumerable.Repeat("0,1,2,3\n", 5000)));
        using var database = Open();

        var sums = await Task.WhenAll(
            Enumerable.Range(0, 20).Select(i => ReadAsync(database, $"SELECT sum(c{i % 4}) FROM t"))
        );

        Assert.Equal(Enumerable.Range(0, 20).Select(i => $"{i % 4 * 5000}"), sums);
    }

    [Fact]
    public async Task A_file_that_changes_between_two_readings_is_refused()
    {
        Folder.Write("t.csv", "a,b\n1,2\n");
        using var database = Open();
        await ReadAsync(database, "SELECT a FROM t");
        Folder.Write("t.csv", "a,b\n1,2\n3,4\n");

        Assert.Equal("1", await ReadAsync(database, "SELECT a FROM t"));
        Assert.Contains(
            "has changed",
            (await Assert.ThrowsAsync<ShapleyException>(() => ReadAsync(database, "SELECT b FROM t"))).Message,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public async Task A_primary_key_must_be_present_and_unique()
    {
        Folder.Write("schema.sql", "CREATE TABLE t (id integer, code char(3), note text, PRIMARY KEY (id, code))");
        Folder.Write("t.csv", "id,code,note\n1,a,\n\n2,a,\"two\nlines\"\n2,b,\n02,a ,\n");
        await RefusedAsync("t.csv, line 7: the primary key (id, code) = ('2', 'a') is also that of line 4");

        Folder.Write("t.csv", "id,code,note\n,a,x\n");
        await RefusedAsync("t.csv, line 2: the value in column id is missing");
    }

    [Fact]
    public async Task A_table_without_a_file_is_empty_unless_a_file_may_be_misnamed()
    {
        Folder.Write("schema.sql", "CREATE TABLE t (id integer PRIMARY KEY)");
        Assert.Equal("0", await ReadAsync("SELECT count(*) FROM t"));
        Assert.Contains("has no file", Assert.Single(Warnings), StringComparison.Ordinal);

        Folder.Write("t (1).csv", "id\n1\n");
        await RefusedAsync("no file for the table t", "t (1).csv");

        Folder.Write("t.csv", "id\n1\n");
        Folder.Write("t.tsv", "id\n2\n");
        await RefusedAsync("both hold the table t");
    }

    [Fact]
    public async Task A_partitioned_table_is_read_from_its_partitions_files()
    {
        Folder.Write(
            "schema.sql",
            """
            CREATE TABLE t (id integer PRIMARY KEY, v numeric) PARTITION BY RANGE (id);
            CREATE TABLE low PARTITION OF t FOR VALUES FROM (0) TO (10);
            CREATE TABLE high PARTITION OF t DEFAULT;
            """
        );
        Folder.Write("low.csv", "id,v\n1,0.5\n");
        Folder.Write("high.csv", "v,id\n0.125,11\n");

        Assert.Equal("1|0.500\n11|0.125", await ReadAsync("SELECT * FROM t ORDER BY id"));
    }

    [Theory]
    [InlineData("integer", "1.5")]
    [InlineData("numeric(4, 2)", "CAST(0.125 AS DOUBLE)")]
    [InlineData("numeric(4, 2)", "'0.125'")]
    [InlineData("numeric", "CAST('NaN' AS DOUBLE)")]
    [InlineData("date", "TIMESTAMP '2024-01-31 10:00:00'")]
    [InlineData("date", "'01/02/03'")]
    [InlineData("varchar(2)", "'abc'")]
    public async Task Parquet_values_that_do_not_fit_are_refused(string type, string value)
    {
        Folder.Write("schema.sql", $"CREATE TABLE t (v {type})");
        await RunDuckDbAsync($"COPY (FROM (VALUES (NULL), ({value})) AS rows (v)) TO '{{folder}}/t.parquet'");

        await RefusedAsync("t.parquet, row 2: ", "column v");
    }

    [Fact]
    public async Task Parquet_is_numbered_converted_and_checked()
    {
        await RunDuckDbAsync(
            "COPY (SELECT CAST(200 AS UTINYINT) AS n, CAST(v AS DOUBLE) AS v, {'a': 1} AS s FROM (VALUES (0.1), (2.25)) AS rows (v)) TO '{folder}/t.parquet'"
        );
        Assert.Equal("1|400|0.1\n2|400|2.25", await ReadAsync("SELECT row_number, n + n, v FROM t"));

        Folder.Write("schema.sql", "CREATE TABLE t (v numeric)");
        Assert.Equal("0.10\n2.25", await ReadAsync("SELECT v FROM t"));

        Folder.Write("schema.sql", "CREATE TABLE t (n integer PRIMARY KEY)");
        await RefusedAsync("t.parquet, row 2: the primary key (n) = ('200') is also that of row 1");

        Folder.Write("t.parquet", "n\n1\n");
        await RefusedAsync("is not a complete Parquet file");
    }

    [Fact]
    public async Task One_file_can_be_named_and_a_wrong_path_is_explained()
    {
        using var one = new DuckDbDatabase(Folder.Write("t.csv", "n\n1\n"));
        Assert.Equal("1", await ReadAsync(one, "SELECT n FROM t"));

        var empty = Directory.CreateDirectory(Path.Combine(Folder.Path, "empty")).FullName;
        foreach (
            var path in (string[])
                [
                    Path.Combine(Folder.Path, "missing.duckdb"),
                    Folder.Write("notes.txt", "n\n1\n"),
                    Folder.Write("a.json", "[1]"),
                    empty,
                ]
        )
        {
            using var wrong = new DuckDbDatabase(path);
            var error = await Assert.ThrowsAsync<ShapleyException>(() => ReadAsync(wrong, "SELECT 1"));
            Assert.Equal(
                (ShapleyError.Usage, true),
                (error.Error, error.Message.Contains(path, StringComparison.Ordinal))
            );
        }
    }
}
