using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Sql;
using CompiledShapley.Compiler.Text;
using CompiledShapley.Testing;

namespace CompiledShapley.Database.Tests.Binding;

public sealed class DumpTests
{
    private const string Catalog = """
        SELECT string_agg(line, E'\n' ORDER BY line COLLATE "C") FROM (
            SELECT format('%s.%s: %s; key %s', c.relnamespace::regnamespace, c.relname,
                string_agg(a.attname || ' ' || regexp_replace(coalesce(base.typname, t.typname), '^_(.*)', '\1[]') || CASE WHEN a.attnotnull THEN '!' ELSE '' END, ', ' ORDER BY a.attnum),
                string_agg(a.attname, ', ' ORDER BY array_position(k.conkey, a.attnum)) FILTER (WHERE a.attnum = ANY (k.conkey))) AS line
            FROM pg_class c
            JOIN pg_attribute a ON a.attrelid = c.oid AND a.attnum > 0 AND NOT a.attisdropped
            JOIN pg_type t ON t.oid = a.atttypid
            LEFT JOIN pg_type base ON base.oid = t.typbasetype
            LEFT JOIN pg_constraint k ON k.conrelid = c.oid AND k.contype = 'p'
            WHERE c.relkind IN ('r', 'p', 'm', 'f') AND c.relnamespace::regnamespace::text IN ('public', 'sales', 'log')
            GROUP BY c.oid) tables
        """;

    /// <summary>The test has a cluster of its own, since pg_dump refuses a server newer than itself.</summary>
    [Fact]
    public async Task A_script_and_its_dumps_give_the_catalog_and_views_that_the_server_has()
    {
        await using var cluster = await LocalCluster.StartAsync();
        var folder = await Programs.CreateFolderAsync();
        try
        {
            string[] connection = ["-h", "127.0.0.1", "-p", $"{cluster.Port}", "-U", "postgres", "-d", "postgres"];
            var (script, dump) = (Path.Combine(folder, "history.sql"), Path.Combine(folder, "dump.sql"));
            await File.WriteAllTextAsync(script, BoundDatabase.Read("history.sql"));
            await Programs.RunAsync(
                LocalCluster.Program("psql"),
                [.. connection, "-X", "-v", "ON_ERROR_STOP=1", "-f", script]
            );
            await CheckAsync(script, cluster.Server);
            foreach (
                var options in new string[][]
                {
                    ["--schema-only"],
                    ["--clean", "--if-exists", "--quote-all-identifiers"],
                }
            )
            {
                await Programs.RunAsync(LocalCluster.Program("pg_dump"), [.. connection, .. options, "-f", dump]);
                await CheckAsync(dump, cluster.Server);
            }
        }
        finally
        {
            Directory.Delete(folder, recursive: true);
        }
    }

    private static async Task CheckAsync(string path, PostgresServer server)
    {
        var diagnostics = new List<SqlDiagnostic>();
        var schema = Schema.Read([new SourceFile(path, await File.ReadAllTextAsync(path))], diagnostics);
        Assert.Equal("", string.Join('\n', diagnostics));
        Assert.Equal(
            ((string)await server.ExecuteAsync(Catalog)).Split('\n'),
            schema.Tables.Select(Describe).Order(StringComparer.Ordinal)
        );
        Assert.Equal(["new", "open", "paid"], schema.Enums["sales.state"]);
        foreach (
            var sql in new[] { "SELECT * FROM best", "SELECT id, total FROM sales.paid", "SELECT * FROM sales.paid" }
        )
        {
            var (query, errors) = BoundDatabase.Bind(sql, schema);
            Assert.True(query is not null, errors);
            Assert.Equal(await RowsAsync(sql), await RowsAsync(SqlPrinter.Print(query, new PostgresDialect())));
        }

        Task<object> RowsAsync(string sql) =>
            server.ExecuteAsync($"SELECT string_agg(r::text, ' ' ORDER BY r::text) FROM ({sql}) r");
    }

    private static string Describe(Table table)
    {
        var columns = table.Columns.Select(column =>
            $"{column.Name} {BuiltInTypes.NameOf(column.Type).Split('.')[^1]}{(column.Nullable ? "" : "!")}"
        );
        return $"{table.Schema ?? "public"}.{table.Name}: {string.Join(", ", columns)}; key {string.Join(", ", table.PrimaryKey.Select(i => table.Columns[i].Name))}";
    }
}
