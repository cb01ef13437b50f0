using CompiledShapley.DuckDb;

namespace CompiledShapley.Database.Tests.DataFiles;

/// <summary>Tables in folders, as Spark, Hive and DuckDB write them.</summary>
public sealed class PartFolderTests : FolderTest
{
    private const string Sales =
        "FROM (VALUES (1, 'n/e', 2024, 5), (2, NULL, 2024, 7), (3, 'south', 2025, 1), (4, 'n/e', 2024, 2)) AS rows (id, zone, year, x)";

    [Theory]
    [InlineData("parquet")]
    [InlineData("csv")]
    public async Task Folder_names_are_columns_with_and_without_a_schema(string format)
    {
        await RunDuckDbAsync($"COPY ({Sales}) TO '{{folder}}/t' (FORMAT {format}, PARTITION_BY (zone, year))");
        Write("t/_SUCCESS", "");
        Write("t/_temporary/0/part-0.csv", "id,x\n9,9\n");

        Assert.Equal(
            "1|NULL|2025|7\n2|n/e|2025|5\n3|n/e|2025|2\n4|south|2026|1",
            await ReadAsync("SELECT row_number, zone, year + 1, x FROM t ORDER BY 1")
        );

        Folder.Write("schema.sql", "CREATE TABLE t (id int, zone text, year smallint NOT NULL, x numeric)");
        Assert.Equal("0|2\n1|1\n2|4", await ReadAsync("SELECT rowid, id FROM t WHERE year = 2024 ORDER BY 1"));
    }

    [Fact]
    public async Task Sparks_names_are_understood()
    {
        Directory.CreateDirectory(Path.Combine(Folder.Path, "a.parquet"));
        await RunDuckDbAsync(
            """
            COPY (SELECT 1 AS n) TO '{folder}/a.parquet/part-00000-c000.snappy.parquet';
            COPY (SELECT 0 AS n WHERE false) TO '{folder}/a.parquet/part-00001-c000.snappy.parquet';
            COPY (SELECT 'new' AS note, 2 AS n) TO '{folder}/a.parquet/part-00002' (FORMAT parquet);
            COPY (SELECT 4 AS n) TO '{folder}/b.snappy.parquet';
            """
        );
        Write("a.parquet/.part-00000-c000.snappy.parquet.crc", "x");
        Write("c/part-0.json", "{\"n\": 8}\n");
        Write("c/part-1.json", "");
        Write("c/part-2.json", "{\"note\": \"x\", \"n\": 16}\n");

        Assert.Equal("1|1|NULL\n2|2|new", await ReadAsync("SELECT row_number, n, note FROM a ORDER BY 1"));
        Assert.Equal("4|8|NULL\n4|16|x", await ReadAsync("SELECT b.n, c.n, c.note FROM b, c ORDER BY 2"));
        using var alone = new DuckDbDatabase(Path.Combine(Folder.Path, "a.parquet"));
        Assert.Equal("3", await ReadAsync(alone, "SELECT sum(n) FROM a"));
    }

    [Fact]
    public async Task Parts_without_a_header_take_the_schemas_other_columns()
    {
        Folder.Write("schema.sql", "CREATE TABLE t (zone text, id int PRIMARY KEY, x int)");
        Write("t/zone=a/part-0.csv", "1,5\n");
        Write("t/zone=b/part-0.csv", "2,6\n");
        Assert.Equal("a|1|5\nb|2|6", await ReadAsync());

        Write("t/zone=b/part-1.csv", "3,7\n1,8\n");
        await RefusedAsync(
            "zone=b/part-1.csv, line 2: the primary key (id) = ('1') is also that of zone=a/part-0.csv, line 1"
        );
    }

    [Fact]
    public async Task A_fault_in_Parquet_names_its_part()
    {
        Folder.Write("schema.sql", "CREATE TABLE t (id int, zone varchar(3))");
        await RunDuckDbAsync($"COPY ({Sales}) TO '{{folder}}/t' (FORMAT parquet, PARTITION_BY zone)");
        await RefusedAsync("zone=south/data_0.parquet, row 1: 'south' in column zone");

        Write("t/zone=south/data_1.parquet", "");
        await RefusedAsync("data_1.parquet is not a complete Parquet file");
    }

    [Theory]
    [InlineData("export/t.csv", "may be in export/t.csv")]
    [InlineData("t.csv.zip", "may be in t.csv.zip")]
    [InlineData("t/part-0.orc", "part-0.orc is no CSV")]
    [InlineData("t/_delta_log/0.json", "Delta Lake")]
    public async Task Rows_that_cannot_be_read_are_not_taken_for_none(string file, string cause)
    {
        Folder.Write("schema.sql", "CREATE TABLE t (id int)");
        Write(file, "id\n1\n");

        await RefusedAsync(cause);
    }

    [Fact]
    public async Task Other_files_and_folders_beside_a_table_do_no_harm()
    {
        Folder.Write("schema.sql", "CREATE TABLE t (id int); CREATE TABLE unused (id int)");
        Folder.Write("t.csv", "id\n1\n");
        Folder.Write("t.xlsx", "broken");
        Folder.Write("notes.xlsx", "broken");
        Write("old/a.csv", "x\n1\n");
        Write("old/b.csv", "y\n1\n");
        using var database = Open();

        await database.DescribeSchemaAsync(CancellationToken.None);
        await database.ExecuteAsync("INSERT INTO unused VALUES (2)");

        Assert.Equal("1|2", await ReadAsync(database, "SELECT * FROM t, unused"));
    }

    private void Write(string name, string text)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(Path.Combine(Folder.Path, name)));
        Folder.Write(name, text);
    }
}
