namespace CompiledShapley.Database.Tests.DataFiles;

/// <summary>Files as COPY and other programs export them, and what they leave out.</summary>
public sealed class ExportedFileTests : FolderTest
{
    private const string Question = "How many nights did you stay with us during your most recent visit to the coast";

    [Theory]
    [InlineData("$3.00\n\"-$1,200.50\"\n($0.25)\n7", "3.00\n-1200.50\n-0.25\n7.00")]
    [InlineData("\"1.200,50 €\"\n\"-3,00 €\"", "1200.50\n-3.00")]
    [InlineData("CHF 1’200.50\nCHF-3.00", "1200.50\n-3.00")]
    public async Task Money_is_read_in_its_locales_form(string values, string expected)
    {
        Folder.Write("schema.sql", "CREATE TABLE t (amount money)");
        Folder.Write("t.csv", $"amount\n{values}\n");

        Assert.Equal(expected, await ReadAsync());
    }

    [Theory]
    [InlineData("$5k")]
    [InlineData("$1.005")]
    [InlineData("-($1.00)")]
    public async Task What_is_no_amount_of_money_is_refused(string value)
    {
        Folder.Write("schema.sql", "CREATE TABLE t (amount money)");
        Folder.Write("t.csv", $"amount\n$1.50\n{value}\n");

        await RefusedAsync("line 3", value);
    }

    [Theory]
    [InlineData("(HEADER)", "csv")]
    [InlineData("(HEADER false)", "csv")]
    [InlineData("", "parquet")]
    public async Task Generated_columns_that_are_left_out_are_computed(string options, string format)
    {
        Folder.Write(
            "schema.sql",
            """
            CREATE TABLE t (qty int, total numeric GENERATED ALWAYS AS (qty * price) STORED, price numeric,
                half int GENERATED ALWAYS AS (qty / 2) STORED, tag text GENERATED ALWAYS AS ('{' || qty || '}') STORED,
                third numeric(4, 2) GENERATED ALWAYS AS (price / 3) STORED)
            """
        );
        await RunDuckDbAsync(
            $"COPY (FROM (VALUES (3, 1.255), (1, 2)) AS rows (qty, price)) TO '{{folder}}/t.{format}' {options}"
        );
        using var database = Open();

        Assert.Equal("3\n1", await ReadAsync(database, "SELECT qty FROM t"));
        Assert.Equal("0|3.765\n1|2.000", await ReadAsync(database, "SELECT rowid, total FROM t"));
        Assert.Equal("1|{3}|0.42\n0|{1}|0.67", await ReadAsync(database, "SELECT half, tag, third FROM t"));
        Assert.Contains(
            "\"total\" TYPE numeric(38, 3)",
            await DescribeAsync("SELECT total FROM t"),
            StringComparison.Ordinal
        );
    }

    [Fact]
    public async Task A_materialized_view_without_a_file_is_computed_or_refused()
    {
        Folder.Write(
            "schema.sql",
            """
            CREATE TABLE sale (zone text, x numeric);
            CREATE VIEW positive AS SELECT * FROM sale WHERE x > 0;
            CREATE MATERIALIZED VIEW per_zone AS SELECT zone, sum(x) AS x, avg(x) AS mean FROM positive GROUP BY zone WITH NO DATA;
            CREATE MATERIALIZED VIEW doubled AS SELECT zone, 2 * x AS x, mean FROM per_zone;
            CREATE MATERIALIZED VIEW t AS SELECT to_tsvector(zone) AS words FROM sale;
            """
        );
        Folder.Write("sale.csv", "zone,x\nsouth,4\nnorth,1.25\nnorth,2\nnorth,-9\n");

        Assert.Equal("0|north|6.50|1.625\n1|south|8.00|4", await ReadAsync("SELECT rowid, * FROM doubled"));
        await RefusedAsync("materialized view t has no file", "to_tsvector");
    }

    [Fact]
    public async Task A_long_header_is_cut_as_PostgreSQL_cuts_names()
    {
        var sql = $"SELECT \"{Question[..63]}\" FROM t";
        Folder.Write("t.csv", $"{Question}\n3\n");
        Assert.Equal("3", await ReadAsync(sql));

        Folder.Write("schema.sql", $"CREATE TABLE t (\"{Question}\" numeric(3, 1))");
        Assert.Equal("3.0", await ReadAsync(sql));

        File.Delete(Path.Combine(Folder.Path, "schema.sql"));
        Folder.Write("t.csv", $"{Question},{Question} before\n3,4\n");
        await RefusedAsync("first 63 bytes");
    }

    [Fact]
    public async Task Columns_without_values_get_the_types_that_the_query_needs()
    {
        Folder.Write("t.csv", "kind,amount,qty,size,sold\n");

        var ddl = await DescribeAsync(
            "SELECT kind, -- note\n sum(t.amount) FROM t WHERE 2 * qty < 5 AND size > 1 AND sold + interval '1 day' > now() AND kind <> 'x' GROUP BY kind"
        );

        Assert.Contains(
            "\"kind\" text, \"amount\" bigint, \"qty\" bigint, \"size\" bigint, \"sold\" timestamp",
            ddl,
            StringComparison.Ordinal
        );
        Assert.Contains("no rows", Assert.Single(Warnings), StringComparison.Ordinal);
    }

    [Fact]
    public async Task JSON_Lines_keep_their_types_and_their_empty_rows()
    {
        Folder.Write(
            "t.jsonl",
            """
            {"code": "10", "price": 0.10, "at": "2024-01-31T10:00:00Z", "tags": ["a\"b", null], "big": 1e3}

            {}
            {"price": 2, "code": "", "tags": null, "ok": true}
            """
        );
        Assert.Equal(
            "10|0.10|2024-01-31T10:00:00Z|[\"a\\\"b\", null]|1000|NULL\nNULL|NULL|NULL|NULL|NULL|NULL\n|2.00|NULL|NULL|NULL|true",
            await ReadAsync("SELECT code, price, \"at\", tags, big, ok FROM t")
        );
        Assert.Contains(Warnings, warning => warning.Contains("code is read as text", StringComparison.Ordinal));
        Assert.Contains("\"code\" text", await DescribeAsync(), StringComparison.Ordinal);

        Folder.Write("schema.sql", "CREATE TABLE t (code int, tags text[], absent int)");
        Assert.Equal("10|a\"b|NULL", await ReadAsync("SELECT code, tags[1], absent FROM t LIMIT 1"));

        Folder.Write("t.jsonl", "{\"code\": 1}\n{\"code\": 2\n");
        await RefusedAsync("t.jsonl, line 2: this is not valid JSON");
    }

    [Fact]
    public async Task A_Parquet_date_out_of_range_is_not_taken_for_infinity()
    {
        const int Marker = 0x12345678;
        var path = Path.Combine(Folder.Path, "t.parquet");
        await RunDuckDbAsync(
            $"COPY (FROM (VALUES (DATE '1970-01-01' + {Marker}), (DATE '-infinity')) AS rows (day)) TO '{path}' (COMPRESSION uncompressed)"
        );
        var bytes = File.ReadAllBytes(path);
        while (bytes.AsSpan().IndexOf(BitConverter.GetBytes(Marker)) is >= 0 and var at)
        {
            BitConverter.GetBytes(int.MinValue).CopyTo(bytes, at);
        }

        File.WriteAllBytes(path, bytes);

        Assert.Equal("5877642-06-23 BC\n-infinity", await ReadAsync("SELECT day FROM t"));
    }

    [Fact]
    public async Task Parquets_nanoseconds_bytes_and_nested_lists_are_not_changed()
    {
        await RunDuckDbAsync(
            """
            COPY (SELECT make_timestamp_ns(n) AS fine, make_timestamp_ns(1000 * n) AS coarse, encode('é') AS word, [[n]] AS nested
                FROM (VALUES (-1), (1), (2)) AS rows (n)) TO '{folder}/t.parquet'
            """
        );

        Assert.Equal(
            "3|TIMESTAMP|2",
            await ReadAsync("SELECT count(DISTINCT fine), any_value(typeof(coarse)), sum(nested[1][1]) FROM t")
        );
        Assert.Equal(
            "1969-12-31T23:59:59.999999999\n1970-01-01T00:00:00.000000001",
            await ReadAsync("SELECT fine FROM t LIMIT 2")
        );
        Folder.Write("schema.sql", "CREATE TABLE t (word text)");
        Assert.Equal("é", await ReadAsync("SELECT word FROM t LIMIT 1"));
    }
}
