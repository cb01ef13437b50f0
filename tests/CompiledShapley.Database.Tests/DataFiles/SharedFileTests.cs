using CompiledShapley.DuckDb;
using DuckDB.NET.Data;

namespace CompiledShapley.Database.Tests.DataFiles;

/// <summary>A DuckDB file that the application has open too, through the same driver.</summary>
public sealed class SharedFileTests : FolderTest
{
    [Fact]
    public async Task The_application_can_write_between_explanations_and_is_then_seen()
    {
        var path = Create("shop.duckdb", 1);
        using var database = new DuckDbDatabase(path);
        Assert.Equal("1", await ReadAsync(database, "SELECT sum(n) FROM t"));

        using var own = Connect(path);
        Run(own, "INSERT INTO t VALUES (2)");

        Assert.Equal("3", await ReadAsync(database, "SELECT sum(n) FROM t"));
    }

    [Fact]
    public async Task The_applications_settings_neither_allow_writing_nor_change_a_meaning()
    {
        var path = Path.GetRelativePath(Environment.CurrentDirectory, Create("shop.duckdb", 1));
        using var own = Connect(path);
        Run(
            own,
            "INSERT INTO t VALUES (2); SET GLOBAL default_order = 'DESC'; SET GLOBAL integer_division = true; SET GLOBAL default_collation = 'nocase'"
        );
        using var database = new DuckDbDatabase(path);

        var error = await Assert.ThrowsAsync<ShapleyException>(() => database.ExecuteAsync("DROP TABLE t"));

        Assert.Contains("Writable", error.Message, StringComparison.Ordinal);
        Assert.Equal(
            "0.5|false|read_write",
            await ReadAsync(
                database,
                "SELECT n / 2, 'a' = 'A', replace(current_setting('access_mode'), 'automatic', 'read_write') FROM t ORDER BY n LIMIT 1"
            )
        );
    }

    [Fact]
    public async Task Writing_is_refused_while_the_application_has_the_file_read_only()
    {
        var path = Create("shop.duckdb", 1);
        using var own = Connect($"{path};access_mode=read_only");
        using var database = new DuckDbDatabase(path) { Writable = true };

        var error = await Assert.ThrowsAsync<ShapleyException>(() => database.ExecuteAsync("DROP TABLE t"));

        Assert.Contains("has it open read-only", error.Message, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Files_that_differ_in_case_keep_their_own_data()
    {
        string[] paths = [Create("shop.duckdb", 1), Create("Shop.duckdb", 2), Create("SHOP.duckdb", 3)];
        using var own = Connect(paths[0]);
        using var second = new DuckDbDatabase(paths[1]) { Writable = true };
        using var third = new DuckDbDatabase(paths[2]);

        Assert.Equal("2", await ReadAsync(second, "SELECT n FROM t"));
        Assert.Equal("3", await ReadAsync(third, "SELECT n FROM t"));
    }

    [Fact]
    public async Task Rows_spill_where_no_other_user_can_look()
    {
        using var database = new DuckDbDatabase();

        var spill = await ReadAsync(database, "SELECT current_setting('temp_directory')");

        Assert.Equal(
            UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute,
            new DirectoryInfo(spill).Parent.UnixFileMode
        );
    }

    private static DuckDBConnection Connect(string source)
    {
        var connection = new DuckDBConnection($"DataSource={source}");
        connection.Open();
        return connection;
    }

    private static void Run(DuckDBConnection connection, string sql)
    {
        using var command = connection.CreateCommand();
        command.CommandText = sql;
        command.ExecuteNonQuery();
    }

    private string Create(string name, int value)
    {
        var path = Path.Combine(Folder.Path, name);
        using var connection = Connect(path);
        Run(connection, $"CREATE TABLE t AS SELECT {value} AS n");
        return path;
    }
}
