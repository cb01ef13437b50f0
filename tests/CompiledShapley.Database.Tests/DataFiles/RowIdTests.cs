using CompiledShapley.DuckDb;

namespace CompiledShapley.Database.Tests.DataFiles;

/// <summary>Every table without a primary key numbers its rows.</summary>
public sealed class RowIdTests : FolderTest
{
    [Fact]
    public async Task Text_and_Parquet_count_from_zero_whichever_columns_are_loaded()
    {
        Folder.Write(
            "schema.sql",
            "CREATE TABLE a (x text, y int); CREATE TABLE b (x text); CREATE TABLE c (rowid int)"
        );
        Folder.Write("a.csv", "x,y\nq,1\nq,2\np,3\n");
        Folder.Write("c.csv", "rowid\n7\n7\n");
        await RunDuckDbAsync("COPY (FROM (VALUES ('q'), ('p')) AS rows (x)) TO '{folder}/b.parquet'");
        using var database = Open();

        Assert.Equal("0|q\n1|q\n2|p", await ReadAsync(database, "SELECT rowid, x FROM a"));
        Assert.Equal("0|1\n1|2\n2|3", await ReadAsync(database, "SELECT rowid, y FROM a"));
        Assert.Equal("0|q\n1|p", await ReadAsync(database, "SELECT rowid, x FROM b"));
        Assert.Equal("0|7\n1|7", await ReadAsync(database, "SELECT rowid_, rowid FROM c"));
    }

    [Fact]
    public async Task A_DuckDB_file_numbers_a_view_over_files_and_describes_its_foreign_keys()
    {
        var path = Path.Combine(Folder.Path, "shop.duckdb");
        using (var writable = new DuckDbDatabase(path) { Writable = true })
        {
            await writable.ExecuteAsync(
                $"""
                CREATE VIEW hit AS FROM read_csv('{Folder.Write("hits.txt", "ms\n5\n5\n1\n")}');
                CREATE TABLE Parent (a int, b int, PRIMARY KEY (a, b));
                CREATE TABLE child (x int, y int, FOREIGN KEY (x, y) REFERENCES parent (a, b));
                """
            );
        }

        using var database = new DuckDbDatabase(path);

        Assert.Equal("0|1\n1|5\n2|5", await ReadAsync(database, "SELECT h.rowid, h.ms FROM hit h ORDER BY 1"));
        Assert.Contains(
            """ALTER TABLE "child" ADD FOREIGN KEY ("x", "y") REFERENCES "parent" ("a", "b");""",
            await database.DescribeSchemaAsync(CancellationToken.None),
            StringComparison.Ordinal
        );
    }
}
