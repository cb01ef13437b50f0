using CompiledShapley.Compiler.Binding;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Sql;
using CompiledShapley.Compiler.Text;
using CompiledShapley.Data;
using CompiledShapley.DuckDb;
using CompiledShapley.Engines;

namespace CompiledShapley.Database.Tests.DataFiles;

/// <summary>A view in a DuckDB database, once translated and compiled, has the rows that DuckDB itself gives it.</summary>
public sealed class DuckDbViewTests(DuckDbViewTests.Tables tables) : IClassFixture<DuckDbViewTests.Tables>
{
    [Theory]
    [InlineData("SELECT id FROM t ORDER BY score DESC LIMIT 1")]
    [InlineData("SELECT id FROM t ORDER BY score NULLS FIRST, id DESC LIMIT 2 OFFSET 1")]
    [InlineData("SELECT DISTINCT ON (grp) grp, id FROM t ORDER BY grp, score DESC")]
    [InlineData(
        "SELECT id, rank() OVER (ORDER BY score DESC), dense_rank() OVER (ORDER BY grp), lag(n, 1, 0) OVER (ORDER BY id) FROM t"
    )]
    [InlineData(
        "SELECT id, sum(n) OVER (PARTITION BY grp ORDER BY score DESC ROWS BETWEEN 1 PRECEDING AND CURRENT ROW), count(*) OVER () FROM t"
    )]
    [InlineData("SELECT string_agg(s ORDER BY score DESC), count(DISTINCT grp) FILTER (WHERE n > 0) FROM t")]
    [InlineData(
        @"SELECT id, s LIKE 'a\%', s NOT ILIKE 'A\_', s LIKE s, s LIKE 'a!%' ESCAPE '!', s NOT LIKE 'a!%' ESCAPE '!' FROM t"
    )]
    [InlineData("SELECT id, n / 2, n // 2, n % 3, id // n, id % n, price // 2, price / 4 FROM t")]
    [InlineData("SELECT id FROM t WHERE id / n > 1")]
    [InlineData("SELECT id FROM t WHERE id / (n - 7) > 1")]
    [InlineData(
        "SELECT sum(big) // 4, sum(n) / count(*), year(max(day)) // 10, extract(year FROM min(day)) % 7 FROM t"
    )]
    [InlineData("SELECT y // 10 FROM years")]
    [InlineData(
        "SELECT id, round(x), round(x / 10, 2), round(price), CAST(x AS INTEGER), CAST(price AS INTEGER), CAST(price AS DECIMAL) FROM t"
    )]
    [InlineData("SELECT CAST(avg(id) AS INTEGER), round(avg(id)) FROM t")]
    [InlineData("SELECT id FROM t WHERE ratio = 0.1 OR ratio IN (0.3, 0.7)")]
    [InlineData("SELECT id, substring(s, -2), substr(s, n, 2), substring(s, 3, -2), substring(s, 0, 2) FROM t")]
    [InlineData(
        "SELECT id, trim(s), rtrim(s), position('%' IN s), concat(s, n > 0, n), s || n, split_part(s, '%', 2), left(s, -1) FROM t"
    )]
    [InlineData("SELECT id, s ~ 'a.', regexp_matches(s, '^a.b'), regexp_replace(s, '[a.]', 'x', 'g') FROM t")]
    [InlineData(
        "SELECT id, date_part('second', at_), extract(dow FROM at_), date_trunc('week', at_), at_ + INTERVAL 2 DAY, day + 1, day > DATE '2020-01-01' FROM t"
    )]
    [InlineData("SELECT grp, sum(n) FROM t GROUP BY ALL")]
    [InlineData("SELECT grp, n, count(*), GROUPING(grp) FROM t GROUP BY ROLLUP (grp, n) HAVING count(*) > 0")]
    [InlineData(
        "WITH t AS (SELECT id + 1 AS id FROM t) SELECT a.id FROM t a LEFT JOIN main.t b USING (id), (VALUES (1), (-2)) v(k) WHERE b.n IS NULL"
    )]
    [InlineData("WITH RECURSIVE r(i) AS (SELECT min(id) FROM t UNION ALL SELECT i + 1 FROM r WHERE i < 3) FROM r")]
    [InlineData(
        "SELECT id FROM t WHERE id > ALL (SELECT n FROM t WHERE n < 3) AND EXISTS (FROM t u WHERE u.id < t.id) EXCEPT SELECT 2"
    )]
    [InlineData("SELECT a.id, b.k FROM t a FULL JOIN (SELECT 1 AS k) b ON a.id = b.k CROSS JOIN (SELECT 2) c")]
    [InlineData(
        "SELECT id, CASE grp WHEN 'a' THEN 1.50 END, coalesce(n, -1), greatest(n, score), n BETWEEN 0 AND 7, n NOT IN (0, 7), 2 ** id, true FROM t"
    )]
    [InlineData("SELECT id FROM other.v")]
    [InlineData("SELECT round(x) FROM from_file, t WHERE id = 1 + 0 * (k // 2)")]
    public async Task A_view_keeps_its_meaning(string query)
    {
        var view = await tables.CreateViewAsync(query);
        var (sql, errors) = await CompileAsync(view);

        Assert.Empty(errors);
        Assert.Equal(await RowsAsync($"SELECT * FROM {view}"), await RowsAsync(sql));
    }

    [Theory]
    [InlineData("SELECT CAST(x AS VARCHAR) FROM t", "DOUBLE as text")]
    [InlineData("SELECT s || x FROM t", "DOUBLE as text")]
    [InlineData("SELECT [id, n][-1] FROM t", "subscript")]
    [InlineData("SELECT date_trunc('century', day) FROM t", "date_trunc")]
    [InlineData(@"SELECT regexp_matches(s, 'a\b') FROM t", "regular expression")]
    [InlineData("SELECT id FROM t QUALIFY row_number() OVER (ORDER BY id) = 1", "QUALIFY")]
    [InlineData("SELECT * EXCLUDE (n) FROM t", "EXCLUDE")]
    [InlineData("SELECT a.id FROM t a ANTI JOIN t b ON a.id = b.n", "ANTI JOIN")]
    [InlineData("SELECT median(n) FROM t", "median")]
    [InlineData("SELECT total() AS n", "total")]
    [InlineData("FROM query_table('t')", "query_table")]
    public async Task What_would_change_its_meaning_is_refused_by_name(string query, string construct)
    {
        var view = await tables.CreateViewAsync(query);

        var error = Assert.Single((await CompileAsync(view)).Errors);

        Assert.Contains($"The view {view} uses", error, StringComparison.Ordinal);
        Assert.Contains(construct, error, StringComparison.Ordinal);
    }

    private async Task<(string Sql, List<string> Errors)> CompileAsync(string view)
    {
        var query = $"SELECT * FROM {view}";
        var schema = Schema.Read(
            [new SourceFile("catalog", await tables.Database.DescribeSchemaAsync(query, CancellationToken.None))],
            []
        );
        var file = new SourceFile("query.sql", query);
        var context = new BindContext(schema, new ParameterTable(file, []));
        var syntax = new StoredSql(file, new Compiler.Syntax.Lexer(file.Text).ReadAll()).Open().Statement();
        var bound = Compiler.Binding.Queries.QueryBinder.Bind(
            syntax,
            new Compiler.Binding.Scope(context, schema.Viewpoint)
        );
        var errors = context
            .Diagnostics.Where(found => found.Kind.Severity == Severity.Error)
            .Select(found => found.Message)
            .ToList();
        return (errors.Count > 0 ? null : SqlPrinter.Print(bound, Dialect.DuckDb), errors);
    }

    /// <summary>The rows in a fixed order, with numbers as doubles, since the two may differ in type.</summary>
    private async Task<List<string>> RowsAsync(string sql)
    {
        await using var session = await tables.Database.OpenAsync(write: false, CancellationToken.None);
        var rows = await session.ReadAllAsync(new Statement(sql, []), CancellationToken.None);
        return [.. rows.Select(row => string.Join('|', row.Select(Comparable))).Order(StringComparer.Ordinal)];

        static Datum Comparable(Datum value) =>
            value.Kind is DatumKind.Exact or DatumKind.Double ? Datum.Of(value.Double + 0.0) : value;
    }

    public sealed class Tables : IAsyncLifetime, IDisposable
    {
        private readonly Testing.ScratchFolder folder = new();
        private int views;

        public DuckDbDatabase Database { get; } = new();

        public Task InitializeAsync() =>
            Database.ExecuteAsync(
                $"""
                CREATE TABLE t (id INTEGER PRIMARY KEY, grp VARCHAR, score INTEGER, n INTEGER, big BIGINT, price DECIMAL(6, 2), x DOUBLE, ratio FLOAT, s VARCHAR, day DATE, at_ TIMESTAMP);
                INSERT INTO t VALUES
                    (1, 'a', NULL, 7, 1, 2.50, 2.5, 0.1, 'a%', '2019-12-31', '2024-01-03 10:00:01.5'),
                    (2, 'a', 5, -3, 2, -0.50, -0.5, 0.2, 'a\b', '2024-02-29', '2024-01-07 23:59:59.25'),
                    (3, 'b', 9, 0, 3, 7.25, 12.5, 0.3, chr(160) || 'a% ', NULL, NULL),
                    (4, 'b', 1, NULL, 5, NULL, NULL, NULL, 'a' || chr(10) || 'b', '2021-06-01', '2021-06-01');
                CREATE VIEW years AS SELECT extract(year FROM day) AS y FROM t;
                CREATE VIEW from_file AS FROM read_csv('{folder.Write("k.csv", "k\n1\n")}');
                CREATE MACRO total() AS (SELECT sum(n) FROM t);
                CREATE SCHEMA other;
                CREATE TABLE other.t AS SELECT 99 AS id;
                CREATE VIEW other.v AS SELECT id FROM t;
                """
            );

        public async Task<string> CreateViewAsync(string query)
        {
            var name = $"view_{++views}";
            await Database.ExecuteAsync($"CREATE VIEW {name} AS {query}");
            return name;
        }

        public Task DisposeAsync() => Task.CompletedTask;

        public void Dispose()
        {
            Database.Dispose();
            folder.Dispose();
        }
    }
}
