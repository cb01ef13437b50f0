using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Text;

namespace CompiledShapley.Compiler.Tests.Planning;

public sealed class PlannerTests
{
    private static readonly Schema Tables = Schema.Read(
        [
            new SourceFile(
                "schema.sql",
                "CREATE TABLE t (id integer PRIMARY KEY, k text, x numeric, day date); CREATE TABLE u (id integer PRIMARY KEY, t integer, y integer);"
            ),
        ],
        []
    );

    [Theory]
    [InlineData(
        "Flat",
        "SELECT k, sum(x) FROM (SELECT k, x * 2 AS x FROM t JOIN u ON u.t = t.id) j GROUP BY k HAVING avg(x) > @least"
    )]
    [InlineData(
        "Flat",
        "-- @players t\nSELECT sum(x) FROM t LEFT JOIN u ON u.t = t.id WHERE x > (SELECT stddev(y) FROM u)"
    )]
    [InlineData(
        "Flat",
        "-- @value total\n-- @key k\nSELECT k, sum(x) AS total, stddev(x), rank() OVER (ORDER BY sum(x)) FROM t GROUP BY k ORDER BY 3"
    )]
    [InlineData(
        "Nested",
        "SELECT count(*) FROM t WHERE EXISTS (SELECT stddev(y) FROM u WHERE u.t = t.id GROUP BY y LIMIT 1)"
    )]
    [InlineData("Flat", "SELECT id, sum(x) FROM t GROUP BY id ORDER BY (SELECT max(y) FROM u WHERE u.t = t.id)")]
    [InlineData("Nested", "SELECT count(*) FROM t FULL JOIN u ON u.t = t.id")]
    [InlineData("Nested", "SELECT sum(n) FROM t, LATERAL (SELECT count(*) AS n FROM u WHERE u.t = t.id) l")]
    [InlineData("Nested", "SELECT sum(x) FROM (SELECT x FROM t ORDER BY x, id LIMIT 3) top")]
    [InlineData("Nested", "SELECT count(*) FROM t WHERE k = (SELECT max(k) FROM t)")]
    [InlineData("General", "SELECT bit_or(y) FROM u")]
    [InlineData("General", "SELECT length(sum(x)::text) FROM t")]
    public void Only_what_depends_on_a_player_and_is_read_decides_the_class(string expected, string sql) =>
        Assert.Equal(expected, Compile(sql).Class.ToString());

    [Theory]
    [InlineData("t.day >= @since", "@since")]
    [InlineData("t.day >= current_date", "current_date")]
    [InlineData("t.id NOT IN (SELECT y FROM u)", "NOT IN")]
    public void What_a_parameter_the_time_or_a_coalition_changes_stays_out_of_the_view(string condition, string words)
    {
        var sql = Compile($"SELECT sum(x) FROM t WHERE k = 'fixed' AND {condition}").Readable(Engine.Postgres);
        Assert.DoesNotContain(words, sql.Views);
        Assert.Contains(words, sql.Filtered);
        Assert.Contains("'fixed'", sql.Views);
        Assert.DoesNotContain("'fixed'", sql.Filtered);
    }

    [Theory]
    [InlineData("k, day, u.id, y", "JOIN u ON u.t = t.id GROUP BY k, day, u.id, y", "v.id_2")]
    [InlineData("u.id, k", "JOIN u ON u.t = t.id GROUP BY u.id, k HAVING k > 'a' OR count(*) > 1", "v.id_2, v.k")]
    [InlineData("u.id, k", "JOIN u ON u.t < t.id GROUP BY u.id, k", "v.id_2, v.k")]
    [InlineData("u.id, k", "JOIN u ON u.y = t.x GROUP BY u.id, k", "v.id_2, v.k")]
    [InlineData("t.id, y", "JOIN u ON u.t = t.id GROUP BY t.id, y", "v.id, v.y")]
    public void A_grouping_column_goes_if_the_key_determines_it_and_nothing_reads_it(
        string columns,
        string rest,
        string kept
    ) =>
        Assert.Contains(
            $"GROUP BY {kept}\n",
            Compile($"-- @key id\n-- @value total\nSELECT {columns}, sum(x) AS total FROM t {rest}")
                .Readable(Engine.Postgres)
                .Filtered
        );

    [Fact]
    public void A_long_chain_of_left_joins_stays_nested() =>
        Assert.Equal(
            QueryClass.Nested,
            Compile(
                "SELECT count(*) FROM u u0"
                    + string.Concat(Enumerable.Range(1, 20).Select(i => $" LEFT JOIN u u{i} ON u{i}.t = u{i - 1}.id"))
            ).Class
        );

    [Fact]
    public void PlanTooLarge_refuses_a_very_long_chain_of_full_joins()
    {
        var sql =
            "SELECT count(*) FROM u"
            + string.Concat(Enumerable.Range(1, 41).Select(i => $" FULL JOIN u u{i} USING (id)"));
        Assert.Equal(
            DiagnosticKinds.PlanTooLarge,
            Assert.Single(QueryCompiler.Compile(new SourceFile("query.sql", sql), Tables).Diagnostics).Kind
        );
    }

    private static CompiledPlan Compile(string sql)
    {
        var compiled = QueryCompiler.Compile(new SourceFile("query.sql", sql), Tables);
        Assert.True(compiled.Queries.Count == 1, string.Join('\n', compiled.Diagnostics));
        return compiled.Queries[0];
    }
}
