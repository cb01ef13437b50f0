using CompiledShapley.Data;
using CompiledShapley.Engines;
using CompiledShapley.Testing;

namespace CompiledShapley.Database.Tests.Engines;

/// <summary>What the planner's runtime relies on, on both engines.</summary>
public sealed class SessionTests(SessionTests.Databases databases) : IClassFixture<SessionTests.Databases>
{
    private const string Endless = "SELECT sum(a.n * b.n % 7 + c.n) FROM numbers a, numbers b, numbers c";
    private static readonly CancellationToken None = CancellationToken.None;

    public static IEnumerable<object[]> Engines => ScratchDatabase.Engines;

    public static IEnumerable<object[]> Values =>
        from engine in Engines
        from value in (string[][])
            [
                ["boolean", "true"],
                ["smallint", "-32768"],
                ["integer", "2147483647"],
                ["bigint", "-9223372036854775808"],
                ["numeric(4, 2)", "-0.05"],
                ["numeric(9, 5)", "1000.00000"],
                ["numeric(18, 3)", "999999999999999.999"],
                ["numeric(9, 2)", "0.00"],
                ["numeric(38, 0)", "100000000000000000000000000000000"],
                ["numeric(38, 34)", "-1234.0000000000000000000000000000000001"],
                ["real", "0.1"],
                ["double precision", "1E-300"],
                ["double precision", "NaN"],
                ["double precision", "-Infinity"],
                ["text", ""],
                ["text", "Zoë 😀 'quoted' \"twice\" \\ $2 {a,b}"],
                ["text", "NULL"],
                ["text", new string('x', 20_000)],
                ["date", "1969-12-31"],
                ["date", "infinity"],
                ["date", "-infinity"],
                ["timestamp", "2024-02-29T23:59:59.000001"],
                ["timestamp", "-infinity"],
                ["timestamptz", "1999-12-31T23:00:00Z"],
                ["uuid", "f0000000-0000-4000-8000-0000000000a1"],
                ["integer", null],
            ]
        select new[] { engine[0], value[0], value[1] };

    [Theory]
    [MemberData(nameof(Values), DisableDiscoveryEnumeration = true)]
    public async Task A_value_comes_back_as_it_was_sent_alone_and_in_an_array(string engine, string type, string text)
    {
        var rows = await databases[engine]
            .QueryAsync($"SELECT CAST($1 AS {type}), (CAST($2 AS {type}[]))[2]", text, new[] { null, text });

        Assert.Equal([text, text], Assert.Single(rows).Select(value => value.ToText()));
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public async Task Arguments_may_go_unused_repeat_and_be_empty(string engine)
    {
        var rows = await databases[engine]
            .QueryAsync(
                "SELECT CAST($3 AS integer) + CAST($3 AS integer), '$1' AS \"$2\", 1 = ANY (CAST($4 AS integer[])) -- $1",
                "x",
                null,
                "21",
                Array.Empty<string>()
            );

        Assert.Equal([Datum.Of(42), Datum.Of("$1"), Datum.Of(false)], Assert.Single(rows));
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public async Task A_long_result_arrives_whole_and_in_order(string engine)
    {
        var rows = await databases[engine].QueryAsync("SELECT n, nullif(n % 3, 0) FROM numbers ORDER BY n");

        Assert.Equal(
            Enumerable.Range(1, 10_000).Select(n => $"{n} {(n % 3 == 0 ? "NULL" : n % 3)}"),
            rows.Select(row => $"{row[0]} {row[1]}")
        );
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public async Task A_repeated_statement_takes_new_arguments(string engine)
    {
        await using var session = await databases[engine].Database.OpenAsync(write: false, None);
        for (var count = 0; count < 8; count++)
        {
            var ids = Enumerable.Range(1, count).Select(id => $"{id}").ToArray();
            var rows = await session.ReadAllAsync(
                new Statement(
                    "SELECT count(*) FROM numbers WHERE n = ANY (CAST($1 AS integer[]))",
                    [ids],
                    Repeats: true
                ),
                None
            );
            Assert.Equal(count, rows[0][0].Integer);
        }
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public async Task A_session_keeps_its_snapshot_also_after_leaving_a_result_early(string engine)
    {
        var count = new Statement("SELECT count(*) FROM events", []);
        await using var session = await databases[engine].Database.OpenAsync(write: false, None);
        var before = await session.ReadAllAsync(count, None);
        await databases[engine].ExecuteAsync("INSERT INTO events VALUES (1)");
        await using (
            var reader = await session.QueryAsync(
                new Statement("SELECT a.n FROM numbers a, numbers b, numbers c", []),
                None
            )
        )
        {
            Assert.Equal(5, await reader.ReadAsync(new Datum[5], None));
        }

        Assert.Equal(before, await session.ReadAllAsync(count, None));
        Assert.NotEqual(before, await databases[engine].QueryAsync(count.Sql));
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public async Task Only_a_committed_writing_session_changes_anything(string engine)
    {
        var database = databases[engine].Database;
        var insert = new Statement("INSERT INTO notes VALUES (CAST($1 AS text))", ["kept"]);
        await using (var reading = await database.OpenAsync(write: false, None))
        {
            await Assert.ThrowsAsync<ShapleyException>(async () => await reading.ExecuteAsync(insert, None));
        }

        await using (var abandoned = await database.OpenAsync(write: true, None))
        {
            await abandoned.ExecuteAsync(insert with { Arguments = ["abandoned"] }, None);
        }

        await using (var failed = await database.OpenAsync(write: true, None))
        {
            await failed.ExecuteAsync(insert with { Arguments = ["failed"] }, None);
            await Assert.ThrowsAsync<ShapleyException>(async () =>
                await failed.ExecuteAsync(new Statement("SELECT CAST(note AS integer) FROM notes", []), None)
            );
            await Assert.ThrowsAsync<ShapleyException>(async () => await failed.CommitAsync(None));
        }

        await using (var committed = await database.OpenAsync(write: true, None))
        {
            await committed.ExecuteAsync(insert, None);
            await committed.CommitAsync(None);
        }

        Assert.Equal("kept", Assert.Single(await databases[engine].QueryAsync("SELECT note FROM notes"))[0].Text);
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public async Task Cancelling_stops_a_statement(string engine)
    {
        await using var session = await databases[engine].Database.OpenAsync(write: false, None);
        using var cancellation = new CancellationTokenSource(100);

        await Assert.ThrowsAnyAsync<OperationCanceledException>(async () =>
            await session.ReadAllAsync(new Statement(Endless, []), cancellation.Token)
        );
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public async Task Errors_have_the_kind_of_their_cause(string engine)
    {
        Assert.Equal(ShapleyError.Usage, await KindOf("SELECT n FROM missing"));
        Assert.Equal(ShapleyError.Usage, await KindOf("SELECT n FROM numbers WHERE n = CAST($1 AS integer)", "seven"));
        Assert.Equal(ShapleyError.Usage, await KindOf("SELECT CAST($1 AS date)", "soon"));
        Assert.Equal(ShapleyError.Usage, await KindOf("SELECT CAST($1 AS text)", "a\0b"));
        Assert.Equal(ShapleyError.Usage, await KindOf("SELECT INTERVAL '1 day'"));
        Assert.Equal(ShapleyError.Data, await KindOf("SELECT CAST(n * 100 AS smallint) FROM numbers"));

        async Task<ShapleyError> KindOf(string sql, params object[] arguments) =>
            (await Assert.ThrowsAsync<ShapleyException>(() => databases[engine].QueryAsync(sql, arguments))).Error;
    }

    [Theory]
    [InlineData("postgres", 20_000)]
    [InlineData("duckdb", 6_000_000)]
    public async Task A_failure_after_the_first_rows_is_not_taken_for_the_end(string engine, int row)
    {
        await using var session = await databases[engine].Database.OpenAsync(write: false, None);
        var buffer = new Datum[4096];
        var sql =
            $"SELECT CAST(CASE WHEN n < {row} THEN 1 ELSE n * 10 END AS smallint) + n FROM generate_series(1, {2 * row}) AS s (n)";
        await using var reader = await session.QueryAsync(new Statement(sql, []), None);

        await Assert.ThrowsAsync<ShapleyException>(async () =>
        {
            while (await reader.ReadAsync(buffer, None) > 0) { }
        });
    }

    [Fact]
    public async Task PostgreSQL_runs_a_statement_with_arguments_in_parallel()
    {
        await using var session = await databases["postgres"].Database.OpenAsync(write: false, None);
        foreach (
            var setting in (string[])
                [
                    "parallel_setup_cost",
                    "parallel_tuple_cost",
                    "min_parallel_table_scan_size",
                    "parallel_leader_participation",
                ]
        )
        {
            await session.ExecuteAsync(new Statement($"SET LOCAL {setting} = 0", []), None);
        }

        var plan = await session.ReadAllAsync(
            new Statement("EXPLAIN ANALYZE SELECT sum(n) FROM numbers WHERE n % 7 = CAST($1 AS integer)", ["3"]),
            None
        );

        Assert.Matches(
            @"(?s)Workers Launched: [1-9].*Filter: \(\(n % 7\) = 3\)",
            string.Join('\n', plan.Select(row => row[0]))
        );
    }

    public sealed class Databases : IAsyncLifetime
    {
        private const string Script = """
            CREATE TABLE numbers (n integer PRIMARY KEY);
            CREATE TABLE events (n integer);
            CREATE TABLE notes (note text);
            INSERT INTO numbers SELECT n FROM generate_series(1, 10000) AS s (n);
            """;

        private readonly Dictionary<string, ScratchDatabase> all = [];

        public ScratchDatabase this[string engine] => all[engine];

        public async Task InitializeAsync()
        {
            foreach (var engine in Engines.Select(row => (string)row[0]))
            {
                all[engine] = await ScratchDatabase.CreateAsync(engine, Script);
            }
        }

        public async Task DisposeAsync()
        {
            foreach (var database in all.Values)
            {
                await database.DisposeAsync();
            }
        }
    }
}
