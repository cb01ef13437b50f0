using CompiledShapley.Data;
using CompiledShapley.Engines;
using CompiledShapley.Postgres;
using CompiledShapley.Queries;
using CompiledShapley.Testing;
using Npgsql;

namespace CompiledShapley.Database.Tests.Faults;

/// <summary>Connections that are set up otherwise than by default.</summary>
[Collection(nameof(OwnServer))]
public sealed class SessionSettingsTests(OwnServer server)
{
    private const string OddSettings =
        "Options=-c array_nulls=off -c transform_null_equals=on -c standard_conforming_strings=off -c extra_float_digits=-14"
        + " -c DateStyle=Postgres,YMD -c IntervalStyle=sql_standard -c bytea_output=escape -c quote_all_identifiers=on";

    private static readonly CancellationToken None = CancellationToken.None;

    [Theory]
    [InlineData("Multiplexing=true")]
    [InlineData("Max Auto Prepare=5;Auto Prepare Min Usages=1")]
    [InlineData("Options=-c statement_timeout=1min")]
    [InlineData("Options=-c statement_timeout=1min;Client Encoding=LATIN1;Encoding=latin1")]
    [InlineData(OddSettings)]
    public async Task The_values_are_those_of_a_plain_connection(string settings)
    {
        await using var shop = await server.CreateShopAsync();
        await using var dataSource = NpgsqlDataSource.Create($"{shop.Source};{settings}");

        Assert.Equal(server.Expected, await Shop.ExplainAllAsync(new PostgresDatabase(dataSource)));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task Arguments_and_results_keep_their_meaning_and_the_settings_come_back(bool inTransaction)
    {
        await using var connection = new NpgsqlConnection($"{server.Cluster.Server.ConnectionString};{OddSettings}");
        await connection.OpenAsync();
        await using var transaction = inTransaction ? await connection.BeginTransactionAsync() : null;
        var statement = new Statement(
            """
            SELECT (CAST($1 AS text[]))[1] IS NULL, (NULL = NULL) IS NULL, '\n', CAST(CAST($2 AS float8[]) AS text),
                CAST($3 AS date), CAST($4 AS timestamptz), extract(epoch FROM CAST($5 AS interval))::int
            """,
            [
                new string[] { null },
                "{0.30000000000000004}",
                "0012-02-03",
                "2024-02-03T04:05:06Z",
                "-1 days -2 hours 0 minutes",
            ]
        );

        await using (var session = await new PostgresDatabase(connection, transaction).OpenAsync(write: false, None))
        {
            Assert.Equal(
                @"true true \n {0.30000000000000004} 0012-02-03 2024-02-03T04:05:06Z -93600",
                string.Join(' ', (await session.ReadAllAsync(statement, None))[0].Select(value => value.ToText()))
            );
        }

        await using var show = new NpgsqlCommand("SHOW array_nulls", connection);
        Assert.Equal("off", await show.ExecuteScalarAsync());
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task No_statement_runs_on_under_a_statement_timeout_while_its_rows_are_worked_on(bool inTransaction)
    {
        // More than the sockets' buffers hold, and than a spool keeps in memory.
        const int Rows = 3000;
        await using var connection = new NpgsqlConnection(
            $"{server.Cluster.Server.ConnectionString};Options=-c statement_timeout=1min"
        );
        await connection.OpenAsync();
        await using var transaction = inTransaction ? await connection.BeginTransactionAsync() : null;
        await using var session = await new PostgresDatabase(connection, transaction).OpenAsync(write: false, None);

        await using var reader = await session.QueryAsync(
            new Statement($"SELECT n, nullif(n % 2, 0), repeat('é', n * 2) FROM generate_series(1, {Rows}) AS n", []),
            None
        );

        await Wait.UntilAsync("the statement has ended", async () =>
            await server.Cluster.Server.ExecuteAsync(
                $"SELECT state FROM pg_stat_activity WHERE pid = {connection.ProcessID}"
            )
                is "idle in transaction"
        );
        var row = new Datum[3];
        for (var n = 1; n <= Rows; n++)
        {
            Assert.Equal(1, await reader.ReadAsync(row, None));
            Assert.Equal((n, n % 2 == 0, new string('é', n * 2)), ((int)row[0].Integer, row[1].IsNull, row[2].Text));
        }

        Assert.Equal(0, await reader.ReadAsync(row, None));
        Assert.Equal(0, await reader.ReadAsync(row, None));
    }

    [Fact]
    public async Task A_slow_statement_is_still_ended_but_an_idle_session_is_not()
    {
        await using var connection = new NpgsqlConnection(server.Cluster.Server.ConnectionString);
        await connection.OpenAsync();
        await RunAsync(connection, "SET statement_timeout = '1s'; SET idle_in_transaction_session_timeout = '500ms'");
        await using var session = await new PostgresDatabase(connection).OpenAsync(write: false, None);

        var error = await Assert.ThrowsAsync<ShapleyException>(async () =>
            await session.ReadAllAsync(
                new Statement("SELECT n FROM generate_series(1, 2) AS n, pg_sleep(60)", []),
                None
            )
        );
        await Task.Delay(TimeSpan.FromSeconds(1));

        Assert.Contains("Raise statement_timeout", error.Message, StringComparison.Ordinal);
        Assert.Single(await session.ReadAllAsync(new Statement("SELECT 1", []), None));
    }

    [Fact]
    public async Task A_multiplexing_connection_stops_its_statement_when_cancelled()
    {
        const string Sleeping = "SELECT count(*) FROM pg_stat_activity WHERE wait_event = 'PgSleep'";
        await using var dataSource = NpgsqlDataSource.Create(
            $"{server.Cluster.Server.ConnectionString};Pooling=true;Multiplexing=true"
        );
        await using var session = await new PostgresDatabase(dataSource).OpenAsync(write: false, None);
        using var cancellation = new CancellationTokenSource();
        var sleeping = session.ExecuteAsync(new Statement("SELECT pg_sleep(600)", []), cancellation.Token).AsTask();
        await Wait.UntilAsync("the statement runs", async () =>
            await server.Cluster.Server.ExecuteAsync(Sleeping) is 1L
        );

        await cancellation.CancelAsync();

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => sleeping);
        Assert.Equal(0L, await server.Cluster.Server.ExecuteAsync(Sleeping));
    }

    [Fact]
    public async Task The_callers_write_is_refused_while_a_game_is_open_and_its_transaction_goes_on_afterwards()
    {
        await using var shop = await server.CreateShopAsync();
        await using var connection = await shop.DataSource.OpenConnectionAsync();
        await using var transaction = await connection.BeginTransactionAsync();
        var query = Shop.Compile("SELECT sum(price) FROM item");
        var options = new ExplainOptions { Evaluator = EvaluatorKind.Database };
        await RunAsync(connection, "INSERT INTO orders VALUES (10, 'before')");

        await using (
            await query.OpenGameAsync(
                new PostgresDatabase(connection, transaction),
                new QueryRequest([]),
                options,
                None
            )
        )
        {
            var error = await Assert.ThrowsAsync<PostgresException>(() =>
                RunAsync(connection, "INSERT INTO orders VALUES (11, 'during')")
            );
            Assert.Equal(PostgresErrorCodes.ReadOnlySqlTransaction, error.SqlState);
        }

        await RunAsync(connection, "INSERT INTO orders VALUES (12, 'after')");
        await transaction.CommitAsync();
        var kept = await shop.QueryAsync("SELECT region FROM orders WHERE id >= 10 ORDER BY id");
        Assert.Equal(["before", "after"], kept.Select(row => row[0].Text));
    }

    private static async Task RunAsync(NpgsqlConnection connection, string sql)
    {
        await using var command = new NpgsqlCommand(sql, connection);
        await command.ExecuteNonQueryAsync();
    }
}
