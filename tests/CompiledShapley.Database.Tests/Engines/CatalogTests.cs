using CompiledShapley.Compiler.Binding;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Sql;
using CompiledShapley.Compiler.Text;
using CompiledShapley.DuckDb;
using CompiledShapley.Engines;
using CompiledShapley.Testing;

namespace CompiledShapley.Database.Tests.Engines;

/// <summary>What each engine describes is what the compiler then knows.</summary>
public sealed class CatalogTests
{
    [Fact]
    public async Task PostgreSQL_describes_tables_types_views_and_functions()
    {
        await using var scratch = await ScratchDatabase.CreateAsync(
            Engine.Postgres,
            """
            CREATE SCHEMA "Sales";
            CREATE TYPE "Sales".state AS ENUM ('open', 'it''s paid');
            CREATE DOMAIN price AS numeric(8, 2) CHECK (VALUE > 0);
            CREATE TYPE address AS (city text, zip integer);
            CREATE TABLE "Sales"."Order" (gone integer, line smallint, id serial, state "Sales".state NOT NULL, price price, tags varchar(3)[] COLLATE "C", sent address, PRIMARY KEY (id, line));
            ALTER TABLE "Sales"."Order" DROP COLUMN gone;
            CREATE TABLE early (day date PRIMARY KEY);
            CREATE TABLE event (day date PRIMARY KEY) PARTITION BY RANGE (day);
            ALTER TABLE event ATTACH PARTITION early FOR VALUES FROM (MINVALUE) TO ('2024-01-01');
            CREATE TABLE child (extra real) INHERITS ("Sales"."Order");
            CREATE FUNCTION taxed(net numeric, rate numeric DEFAULT 0.2) RETURNS numeric IMMUTABLE LANGUAGE sql AS 'SELECT net * (1 + rate)';
            CREATE FUNCTION touch() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NEW; END';
            CREATE AGGREGATE product(numeric) (SFUNC = numeric_mul, STYPE = numeric);
            CREATE VIEW totals AS SELECT state, sum(taxed(price)) AS total FROM "Sales"."Order" WHERE id IN (1, 2) AND tags[1] LIKE 'a%' GROUP BY state;
            CREATE MATERIALIZED VIEW kept AS SELECT id FROM "Sales"."Order";
            """
        );
        var schema = await ReadAsync(scratch.Database);

        Assert.Equal(
            [
                "Sales.Order: line smallint!, id integer!, state \"Sales\".state!, price numeric(8, 2), tags varchar(3)[], sent public.address; 1, 0",
                "public.child: line smallint!, id integer!, state \"Sales\".state!, price numeric(8, 2), tags varchar(3)[], sent public.address, extra real; ",
                "public.early: day date!; 0",
                "public.event: day date!; 0",
                "public.kept: id integer; ",
            ],
            schema.Tables.Select(Describe).Order(StringComparer.Ordinal)
        );
        Assert.Equal(["open", "it's paid"], schema.Enums["\"Sales\".state"]);
        Assert.Equal(
            "early",
            Assert.Single(schema.ChildrenOf(schema.Tables.Single(table => table.Name == "event"))).Name
        );
        Assert.Equal(
            "2",
            await EvaluateAsync(
                scratch.Database,
                schema,
                "-- @players \"Sales\".\"Order\"\nSELECT count(*) + 2 FROM totals"
            )
        );
        Assert.Equal(
            "NULL",
            await EvaluateAsync(scratch.Database, schema, "SELECT product((sent).zip) FROM \"Sales\".\"Order\"")
        );
    }

    [Fact]
    public async Task A_DuckDB_file_is_written_only_on_request_and_describes_itself()
    {
        using var folder = new ScratchFolder();
        var path = Path.Combine(folder.Path, "shop; 1.duckdb");
        using (var writable = new DuckDbDatabase(path) { Writable = true })
        {
            await writable.ExecuteAsync(
                """
                CREATE SCHEMA sales;
                CREATE TABLE sales.Item (Line UTINYINT, Id INTEGER, price DECIMAL(8, 2) NOT NULL, size ENUM ('s', 'm'), tags VARCHAR[], PRIMARY KEY (Id, Line));
                CREATE TABLE unkeyed AS SELECT 7 AS "Net Amount", 2 AS Parts;
                CREATE VIEW share AS SELECT "Net Amount" / Parts + "Net Amount" // Parts AS Share, count(*) AS n FROM unkeyed GROUP BY 1;
                CREATE VIEW constant AS FROM range(3);
                """
            );
        }

        using var database = new DuckDbDatabase(path);
        var schema = await ReadAsync(database);

        Assert.Equal(
            [
                "constant: range bigint; ",
                "sales.item: line smallint!, id integer!, price numeric(8, 2)!, size text, tags text[]; 1, 0",
                "unkeyed: Net Amount integer, parts integer, rowid bigint!; 2",
            ],
            schema.Tables.Select(Describe).Order(StringComparer.Ordinal)
        );
        Assert.Equal("6.5", await EvaluateAsync(database, schema, "SELECT sum(share * n) FROM share"));
        Assert.Contains(
            "Writable",
            (await Assert.ThrowsAsync<ShapleyException>(() => database.ExecuteAsync("DROP TABLE unkeyed"))).Message,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public async Task DuckDB_downloads_nothing_and_ignores_the_machines_time_zone()
    {
        using var database = new DuckDbDatabase();
        await using var session = await database.OpenAsync(write: false, CancellationToken.None);

        var settings = await session.ReadAllAsync(
            new Statement("SELECT current_setting('autoinstall_known_extensions'), current_setting('TimeZone')", []),
            CancellationToken.None
        );

        Assert.Equal("false UTC", string.Join(' ', settings[0]));
    }

    private static string Describe(Table table) =>
        $"{table}: {string.Join(", ", table.Columns.Select(column => $"{column.Name} {Dialect.Postgres.TypeName(column.Type)}{(column.Nullable ? "" : "!")}"))}; {string.Join(", ", table.PrimaryKey)}";

    private static async Task<Schema> ReadAsync(ShapleyDatabase database)
    {
        List<SqlDiagnostic> diagnostics = [];
        var schema = Schema.Read(
            [new SourceFile("catalog", await database.DescribeSchemaAsync(CancellationToken.None))],
            diagnostics
        );
        Assert.Empty(diagnostics);
        return schema;
    }

    private static async Task<string> EvaluateAsync(ShapleyDatabase database, Schema schema, string sql)
    {
        List<SqlDiagnostic> diagnostics = [];
        var queries = Binder.Bind(new SourceFile("Query.sql", sql), schema, null, diagnostics);
        Assert.Empty(diagnostics);
        await using var session = await database.OpenAsync(write: false, CancellationToken.None);
        var printed = SqlPrinter.Print(
            queries[0].Select,
            database.Engine == Engine.Postgres ? Dialect.Postgres : Dialect.DuckDb
        );
        return (await session.ReadAllAsync(new Statement(printed, []), CancellationToken.None))[0][0].ToString();
    }
}
