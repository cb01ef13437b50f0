using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Text;
using CompiledShapley.Database.Tests.Faults;
using CompiledShapley.Engines;
using CompiledShapley.Postgres;
using CompiledShapley.Postgres.Catalog;
using CompiledShapley.Testing;
using Npgsql;

namespace CompiledShapley.Database.Tests.Engines;

/// <summary>What is read of a PostgreSQL server's catalog, and what is left alone.</summary>
public sealed class LiveCatalogTests
{
    [Fact]
    public async Task Keys_collations_and_extensions_are_described()
    {
        await using var scratch = await ScratchDatabase.CreateAsync(
            Engine.Postgres,
            """
            CREATE SCHEMA ext;
            CREATE EXTENSION hstore SCHEMA ext;
            CREATE EXTENSION citext SCHEMA ext;
            CREATE COLLATION caseless (provider = icu, locale = 'und-u-ks-level2', deterministic = false);
            CREATE DOMAIN email AS text COLLATE caseless;
            CREATE TYPE span AS RANGE (SUBTYPE = float8);
            CREATE TABLE country (code text UNIQUE, name text, mail email);
            CREATE UNIQUE INDEX ON country (name) WHERE code > 'a';
            CREATE UNIQUE INDEX ON country (lower(name));
            CREATE UNIQUE INDEX ON country (mail COLLATE "C");
            CREATE TABLE shop (id int, zone int, country text REFERENCES country (code), PRIMARY KEY (zone, id)) PARTITION BY LIST (zone);
            CREATE TABLE shop_1 PARTITION OF shop FOR VALUES IN (1);
            CREATE TABLE sale (id int PRIMARY KEY, shop int, zone int, tags ext.hstore, FOREIGN KEY (shop, zone) REFERENCES shop (id, zone));
            CREATE TABLE refund (sale int REFERENCES sale);
            CREATE FOREIGN DATA WRAPPER nowhere;
            CREATE SERVER far FOREIGN DATA WRAPPER nowhere;
            CREATE FOREIGN TABLE remote (id int) SERVER far;
            CREATE MATERIALIZED VIEW kept AS SELECT sale FROM refund;
            CREATE UNIQUE INDEX ON kept (sale);
            """
        );

        var ddl = await DescribeAsync(scratch.Database, "SELECT count(*) FROM sale, remote, kept");

        var statements = ddl.Split(";\n");
        Assert.Equal(
            [
                "ALTER TABLE public.country ADD UNIQUE (code)",
                "ALTER TABLE public.kept ADD UNIQUE (sale)",
                "ALTER TABLE public.shop ADD FOREIGN KEY (country) REFERENCES public.country (code)",
                "ALTER TABLE public.shop_1 ADD FOREIGN KEY (country) REFERENCES public.country (code)",
                "ALTER TABLE public.sale ADD FOREIGN KEY (shop, zone) REFERENCES public.shop (id, zone)",
            ],
            statements.Where(statement => statement.Contains(" ADD ", StringComparison.Ordinal))
        );
        Assert.All(
            [
                "CREATE EXTENSION hstore WITH SCHEMA ext",
                "CREATE TYPE ext.hstore",
                "CREATE COLLATION public.caseless (provider = icu, locale = 'und-u-ks-level2', deterministic = false)",
                "CREATE DOMAIN public.email AS text COLLATE public.caseless",
                "CREATE TYPE public.span AS RANGE (SUBTYPE = double precision)",
                "CREATE TABLE public.country (code text, name text, mail public.email COLLATE public.caseless)",
                "CREATE TABLE public.refund ()",
                "CREATE FOREIGN TABLE public.remote (id integer) SERVER far",
                "CREATE MATERIALIZED VIEW public.kept (sale integer)",
                "CREATE OPERATOR ext.-> (LEFTARG = ext.hstore, RIGHTARG = text, FUNCTION = ext.fetchval)",
                "CREATE CAST (ext.citext AS text) WITHOUT FUNCTION AS IMPLICIT",
            ],
            (string expected) => Assert.Contains(expected, statements)
        );
        Assert.Contains("FUNCTION ext.fetchval(ext.hstore, text)\n RETURNS text", ddl, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Views_and_functions_are_followed_and_what_others_have_locked_is_not_waited_for()
    {
        const string Query = "SELECT sum(revenue), max(taxed(revenue)) AS audit FROM outer_view -- not the audit";
        await using var scratch = await ScratchDatabase.CreateAsync(
            Engine.Postgres,
            """
            CREATE TABLE sale (id int PRIMARY KEY, revenue int);
            CREATE TABLE tax (rate int);
            CREATE TABLE log (line int);
            CREATE FUNCTION doubled(n int) RETURNS int IMMUTABLE RETURN 2 * n;
            CREATE VIEW inner_view AS SELECT id, doubled(revenue) AS revenue FROM sale;
            CREATE VIEW outer_view AS SELECT * FROM inner_view;
            CREATE VIEW rates AS SELECT rate FROM tax;
            CREATE FUNCTION taxed(n int) RETURNS int STABLE LANGUAGE plpgsql AS 'BEGIN RETURN n * (SELECT rate FROM rates); END';
            CREATE VIEW revenue AS SELECT * FROM log;
            CREATE VIEW audit AS SELECT * FROM log;
            CREATE FUNCTION lines() RETURNS bigint RETURN (SELECT count(*) FROM log);
            CREATE SCHEMA tenant;
            CREATE VIEW tenant.outer_view AS SELECT * FROM log;
            """
        );
        await using var other = await scratch.DataSource.OpenConnectionAsync();
        await using var transaction = await other.BeginTransactionAsync();
        await using (var truncate = new NpgsqlCommand("TRUNCATE log", other))
        {
            await truncate.ExecuteNonQueryAsync();
        }

        await using var impatient = PostgresDatabase.CreateDataSource(scratch.Source + ";Options=-c lock_timeout=1s");
        var ddl = await DescribeAsync(new PostgresDatabase(impatient), Query);

        Assert.All(
            [
                "CREATE TABLE public.sale (id",
                "CREATE TABLE public.tax (rate",
                "CREATE VIEW public.inner_view",
                "CREATE VIEW public.rates",
                "FUNCTION public.doubled(n integer)",
                "CREATE TABLE public.revenue ()",
                "CREATE FUNCTION public.lines() RETURNS void",
            ],
            (string expected) => Assert.Contains(expected, ddl, StringComparison.Ordinal)
        );
        await Assert.ThrowsAsync<ShapleyException>(() => DescribeAsync(new PostgresDatabase(impatient), "TABLE audit"));
    }

    [Fact]
    public async Task The_locks_taken_do_not_grow_with_the_views()
    {
        await using var scratch = await ScratchDatabase.CreateAsync(
            Engine.Postgres,
            """
            CREATE TABLE sale (id int PRIMARY KEY);
            DO $$ BEGIN FOR n IN 1..200 LOOP EXECUTE format('CREATE VIEW v%s AS TABLE sale', n); END LOOP; END $$;
            """
        );
        await using var session = await scratch.Database.OpenAsync(write: false, CancellationToken.None);

        await PostgresCatalog.DescribeAsync(session, "SELECT count(*) FROM v7", CancellationToken.None);

        var locked = await session.ReadAllAsync(
            new Statement(
                "SELECT relation::regclass::text FROM pg_locks WHERE pid = pg_backend_pid() AND relation >= 16384 ORDER BY 1",
                []
            ),
            CancellationToken.None
        );

        // Some versions of PostgreSQL also keep a lock on the view whose definition they print.
        Assert.Equal(["public.sale"], locked.Select(row => row[0].Text).Where(name => name != "public.v7"));
    }

    [Theory]
    [InlineData("-c DateStyle=SQL,DMY -c IntervalStyle=sql_standard -c extra_float_digits=-10")]
    [InlineData("-c DateStyle=Postgres,YMD -c IntervalStyle=iso_8601 -c bytea_output=escape")]
    [InlineData("-c DateStyle=German -c standard_conforming_strings=off -c quote_all_identifiers=on")]
    public async Task A_views_constants_mean_the_same_under_any_settings(string options)
    {
        const string Query = "SELECT sum(amount) FROM chosen";
        await using var scratch = await ScratchDatabase.CreateAsync(
            Engine.Postgres,
            """
            CREATE TABLE sale (id int PRIMARY KEY, at timestamptz, took interval, share float8, hash bytea, path text, amount int);
            CREATE FUNCTION opening() RETURNS timestamptz IMMUTABLE RETURN timestamptz '2024-03-01 00:00+08';
            CREATE VIEW chosen AS SELECT * FROM sale
            WHERE at = timestamptz '2024-03-01 00:00+08' AND at = opening() AND took = interval '-1 day +2 hours'
              AND share = '0.30000000000000004'::float8 AND hash = '\x5c00'::bytea AND path = 'a\n';
            INSERT INTO sale VALUES (1, '2024-03-01 00:00+08', '-22 hours', 0.30000000000000004, '\x5c00', 'a\n', 7);
            """
        );
        await using var dataSource = PostgresDatabase.CreateDataSource(
            $"{scratch.Source};Timezone=Asia/Shanghai;Options={options}"
        );
        var database = new PostgresDatabase(dataSource);

        var query = Shop.Compile(Query, await DescribeAsync(database, Query));

        Assert.Equal([" 0:1 7"], await Shop.ExplainAsync(query, database));
    }

    [Theory]
    [InlineData("SELECT 1 FROM V", true)]
    [InlineData("SELECT 1 FROM a, s.v", true)]
    [InlineData("SELECT 1 FROM a JOIN b ON a.order = f(1, 2), \"v\"", true)]
    [InlineData("SELECT 1 FROM (SELECT 1 WHERE true) x, /* a /* nested */ where */ v", true)]
    [InlineData("SELECT 1 FROM ((a CROSS JOIN b) LEFT JOIN ONLY (v) USING (id))", true)]
    [InlineData("SELECT E'\\'', $a$ ' $a$ FROM a AS \"where\", v", true)]
    [InlineData("SELECT 1 IN (TABLE v)", true)]
    [InlineData("SELECT 1 FROM U&\"\\0076\"", true)]
    [InlineData("SELECT a, v, sum(v) AS v FROM a JOIN b ON a.v = b.v WHERE v IN (1, v) ORDER BY a, v", false)]
    [InlineData("SELECT 1 FROM (SELECT a, v FROM a) AS v, \"V\" -- v", false)]
    public void A_view_is_read_only_where_a_relation_can_stand(string sql, bool expected) =>
        Assert.Equal(expected, new NamesInSql(sql).Reads("v"));

    [Fact]
    public void A_long_name_is_cut_as_the_server_cuts_it() =>
        Assert.True(new NamesInSql($"TABLE {new string('é', 40)}").Reads(new string('é', 31)));

    private static async Task<string> DescribeAsync(ShapleyDatabase database, string query)
    {
        var ddl = await database.DescribeSchemaAsync(query, CancellationToken.None);
        List<SqlDiagnostic> diagnostics = [];
        Schema.Read([new SourceFile("catalog", ddl)], diagnostics);
        Assert.Empty(diagnostics);
        return ddl;
    }
}
