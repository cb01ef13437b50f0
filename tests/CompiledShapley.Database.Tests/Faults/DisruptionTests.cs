using CompiledShapley.Postgres;
using CompiledShapley.Queries;
using CompiledShapley.Testing;
using Npgsql;

namespace CompiledShapley.Database.Tests.Faults;

/// <summary>Things that happen during an explanation. A lock on one table holds it at a known point.</summary>
[Collection(nameof(OwnServer))]
public sealed class DisruptionTests(OwnServer server)
{
    private const string Waiting = "FROM pg_locks WHERE NOT granted";
    private const string Busy =
        "SELECT count(*) FROM pg_stat_activity WHERE datname LIKE 'scratch%' AND backend_type = 'client backend' AND state <> 'idle'";
    private static readonly QueryRunner Dearest = Shop.Compile(Shop.Dearest);

    [Theory]
    [InlineData(EvaluatorKind.Memory)]
    [InlineData(EvaluatorKind.Database)]
    public async Task Writers_do_not_disturb_an_explanation(EvaluatorKind evaluator)
    {
        await using var shop = await server.CreateShopAsync();
        var options = new ExplainOptions { Evaluator = evaluator };
        var expected = await Shop.ExplainAsync(Dearest, shop.Database, options);
        await using var writer = await LockAsync(shop);

        var explaining = ExplainAndWriteAsync();
        await BlockedAsync();
        await RunAsync(writer, "UPDATE item SET price = price * 2; DELETE FROM orders WHERE id = 2; COMMIT");

        Assert.Equal(expected, await explaining);
        Assert.NotEqual(expected, await Shop.ExplainAsync(Dearest, shop.Database, options));

        async Task<List<string>> ExplainAndWriteAsync()
        {
            List<AnswerResult> answers = [];
            await foreach (
                var answer in Dearest.ExplainAsync(shop.Database, new QueryRequest([]), options, CancellationToken.None)
            )
            {
                answers.Add(answer);
                await shop.ExecuteAsync("INSERT INTO item SELECT max(id) + 1, 4, 500 FROM item");
            }

            return Shop.Lines(answers);
        }
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_killed_connection_or_a_restart_is_reported_and_the_next_explanation_works(bool restart)
    {
        await using var shop = await server.CreateShopAsync();
        await using var dataSource = PostgresDatabase.CreateDataSource(shop.Source);
        var database = new PostgresDatabase(dataSource);

        // This leaves a connection in another pool, where a restart breaks it unnoticed.
        await Shop.ExplainAsync(Dearest, shop.Database);
        await using (await LockAsync(shop))
        {
            var explaining = Shop.ExplainAsync(Dearest, database);
            await BlockedAsync();
            await (
                restart
                    ? server.Cluster.RestartAsync()
                    : server.Cluster.Server.ExecuteAsync($"SELECT pg_terminate_backend(pid) {Waiting}")
            );

            var error = await Assert.ThrowsAsync<ShapleyException>(() => explaining);
            Assert.Equal(ShapleyError.Database, error.Error);
            Assert.StartsWith("The connection to PostgreSQL was lost: ", error.Message, StringComparison.Ordinal);
        }

        Assert.Equal(server.Expected, await Shop.ExplainAllAsync(restart ? shop.Database : database));
    }

    [Fact]
    public async Task Cancelling_stops_the_servers_query_and_leaves_no_transaction()
    {
        await using var shop = await server.CreateShopAsync();
        await using var blocker = await LockAsync(shop);
        using var cancellation = new CancellationTokenSource();
        var explaining = Shop.ExplainAsync(Dearest, shop.Database, cancellationToken: cancellation.Token);
        await BlockedAsync();

        await cancellation.CancelAsync();

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => explaining);
        Assert.Equal(0L, await server.Cluster.Server.ExecuteAsync($"SELECT count(*) {Waiting}"));
        await RunAsync(blocker, "ROLLBACK");
        Assert.Equal(0L, await server.Cluster.Server.ExecuteAsync(Busy));
    }

    [Fact]
    public async Task Leaving_the_answers_early_leaves_no_transaction()
    {
        await using var shop = await server.CreateShopAsync();

        await Dearest
            .ExplainAsync(
                shop.Database,
                new QueryRequest([]),
                new ExplainOptions { Evaluator = EvaluatorKind.Database },
                CancellationToken.None
            )
            .FirstAsync();

        Assert.Equal(0L, await server.Cluster.Server.ExecuteAsync(Busy));
    }

    [Theory]
    [MemberData(nameof(ScratchDatabase.Engines), MemberType = typeof(ScratchDatabase))]
    public async Task Fifty_explanations_at_once_give_the_values_of_one_at_a_time(string engine)
    {
        await using var shop =
            engine == "postgres"
                ? await server.CreateShopAsync()
                : await ScratchDatabase.CreateAsync(engine, Shop.Tables + Shop.Rows);
        var settings = Enumerable
            .Range(0, 50)
            .Select(i => new ExplainOptions
            {
                Method = i % 2 == 0 ? ExplainMethod.Auto : ExplainMethod.Arss,
                Evaluator = i % 10 == 0 ? EvaluatorKind.Database : EvaluatorKind.Memory,
                Samples = 200,
                Seed = i,
            })
            .ToList();

        var together = await Task.WhenAll(
            settings.Select(options => Task.Run(() => Shop.ExplainAsync(Dearest, shop.Database, options)))
        );

        foreach (var (options, lines) in settings.Zip(together))
        {
            Assert.Equal(await Shop.ExplainAsync(Dearest, shop.Database, options), lines);
        }
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task The_callers_transaction_is_seen_and_survives_failure_and_cancellation(bool passed)
    {
        await using var shop = await ScratchDatabase.CreateAsync(
            server.Cluster.Server,
            Shop.Tables + "CREATE TABLE other (id integer PRIMARY KEY)"
        );
        await using var connection = await shop.DataSource.OpenConnectionAsync();
        await using var transaction = await connection.BeginTransactionAsync();
        await RunAsync(connection, Shop.Rows);
        var database = new PostgresDatabase(connection, passed ? transaction : null);

        Assert.Equal(server.Expected, await Shop.ExplainAllAsync(database));
        await Assert.ThrowsAsync<ShapleyException>(() =>
            Shop.ExplainAsync(Shop.Compile("SELECT sum(CAST(region AS integer)) FROM orders"), database)
        );
        await using (await LockAsync(shop, "other"))
        {
            using var cancellation = new CancellationTokenSource();
            var explaining = Shop.ExplainAsync(
                Shop.Compile("SELECT count(*) FROM other", "CREATE TABLE other (id integer PRIMARY KEY)"),
                database,
                cancellationToken: cancellation.Token
            );
            await BlockedAsync();
            Assert.Contains(
                "still in use",
                (await Assert.ThrowsAsync<ShapleyException>(() => Shop.ExplainAsync(Dearest, database))).Message,
                StringComparison.Ordinal
            );
            await cancellation.CancelAsync();
            await Assert.ThrowsAnyAsync<OperationCanceledException>(() => explaining);
        }

        await RunAsync(connection, "INSERT INTO other VALUES (1)");
        await transaction.CommitAsync();
        Assert.Equal(5, (await shop.QueryAsync("SELECT count(*) FROM item, other"))[0][0].Integer);
    }

    private static async Task RunAsync(NpgsqlConnection connection, string sql)
    {
        await using var command = new NpgsqlCommand(sql, connection);
        await command.ExecuteNonQueryAsync();
    }

    private static async Task<NpgsqlConnection> LockAsync(ScratchDatabase shop, string table = "item")
    {
        var connection = new NpgsqlConnection(shop.Source + ";Pooling=false");
        await connection.OpenAsync();
        await RunAsync(connection, $"BEGIN; LOCK TABLE {table}");
        return connection;
    }

    private Task BlockedAsync() =>
        Wait.UntilAsync("the explanation waits for the lock", async () =>
            await server.Cluster.Server.ExecuteAsync($"SELECT count(*) > 0 {Waiting}") is true
        );
}
