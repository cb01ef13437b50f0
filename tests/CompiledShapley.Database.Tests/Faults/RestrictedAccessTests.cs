using CompiledShapley.Postgres;
using CompiledShapley.Testing;
using Npgsql;

namespace CompiledShapley.Database.Tests.Faults;

[Collection(nameof(OwnServer))]
public sealed class RestrictedAccessTests(OwnServer server)
{
    private const string Password = "s3cret/@ pass";

    [Fact]
    public async Task A_role_with_only_SELECT_can_explain_but_not_store_a_view()
    {
        await using var shop = await server.CreateShopAsync(Role("reader"));
        await using var dataSource = Connect(shop, settings =>
            (settings.Username, settings.Password) = ("reader", Password)
        );
        var database = new PostgresDatabase(dataSource);

        Assert.Equal(server.Expected, await Shop.ExplainAllAsync(database));
        var query = Shop.Compile(Shop.Revenue, await database.DescribeSchemaAsync(CancellationToken.None));
        var error = await Assert.ThrowsAsync<ShapleyException>(() =>
            query.CreateViewAsync(database, CancellationToken.None)
        );
        Assert.Contains("a stored view needs CREATE", error.Message, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Rows_that_security_hides_are_no_players()
    {
        await using var shop = await server.CreateShopAsync(
            Role("tenant")
                + """
                INSERT INTO orders VALUES (100, 'north'), (101, 'hidden');
                INSERT INTO item VALUES (100, 1, 1000), (101, 100, 2000), (102, 101, 3000);
                ALTER TABLE orders ENABLE ROW LEVEL SECURITY;
                ALTER TABLE item ENABLE ROW LEVEL SECURITY;
                CREATE POLICY own ON orders USING (id < 100);
                CREATE POLICY own ON item USING (id < 100);
                """
        );
        await using var dataSource = Connect(shop, settings =>
            (settings.Username, settings.Password) = ("tenant", Password)
        );

        Assert.Equal(server.Expected, await Shop.ExplainAllAsync(new PostgresDatabase(dataSource)));
        Assert.NotEqual(server.Expected, await Shop.ExplainAllAsync(shop.Database));
    }

    [Fact]
    public async Task A_replica_gives_the_primarys_values()
    {
        await using var shop = await server.CreateShopAsync();
        await using var replica = await server.Cluster.StartReplicaAsync();
        await using var dataSource = Connect(shop, settings => settings.Port = replica.Port);
        var database = new PostgresDatabase(dataSource);

        Assert.Equal(true, await replica.Server.ExecuteAsync("SELECT pg_is_in_recovery()"));
        Assert.Equal(server.Expected, await Shop.ExplainAllAsync(database));
        var error = await Assert.ThrowsAsync<ShapleyException>(() =>
            Shop.Compile(Shop.Revenue).CreateViewAsync(database, CancellationToken.None)
        );
        Assert.Contains("on the primary server", error.Message, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Clients_share_one_connection_through_PgBouncer_and_leave_nothing_on_it()
    {
        const string State =
            "SELECT (SELECT count(*) FROM pg_prepared_statements), (SELECT count(*) FROM pg_settings WHERE source = 'session' AND name !~* 'timezone|application_name')";
        await using var shop = await server.CreateShopAsync();
        await using var bouncer = await PgBouncer.StartAsync(server.Cluster, poolSize: 1);
        await using var dataSource = Connect(shop, settings => settings.Port = bouncer.Port);

        // An application's data source has Npgsql's defaults rather than ours.
        await using var plain = NpgsqlDataSource.Create(
            $"Host=127.0.0.1;Port={bouncer.Port};Username=postgres;Database={new NpgsqlConnectionStringBuilder(shop.Source).Database}"
        );
        Assert.All(
            await Task.WhenAll(
                Shop.ExplainAllAsync(new PostgresDatabase(plain)),
                Shop.ExplainAllAsync(new PostgresDatabase(plain))
            ),
            lines => Assert.Equal(server.Expected, lines)
        );

        var database = new PostgresDatabase(dataSource);
        Assert.All(await Task.WhenAll(Enumerable.Range(0, 3).Select(_ => Shop.ExplainAllAsync(database))), lines =>
            Assert.Equal(server.Expected, lines)
        );
        await using var command = dataSource.CreateCommand(State);
        await using var state = await command.ExecuteReaderAsync();
        await state.ReadAsync();
        Assert.Equal((0L, 0L), (state.GetInt64(0), state.GetInt64(1)));
    }

    [Fact]
    public async Task A_refused_login_names_no_password()
    {
        await using var shop = await server.CreateShopAsync(Role("guest"));
        var address =
            $"postgresql://guest:{{0}}@127.0.0.1:{server.Cluster.Port}/{new NpgsqlConnectionStringBuilder(shop.Source).Database}";
        await using var right = PostgresDatabase.CreateDataSource(
            address.Replace("{0}", Uri.EscapeDataString(Password), StringComparison.Ordinal)
        );
        await using var wrong = PostgresDatabase.CreateDataSource(
            address.Replace("{0}", "s3cret", StringComparison.Ordinal)
        );

        Assert.Contains(
            "orders",
            await new PostgresDatabase(right).DescribeSchemaAsync(CancellationToken.None),
            StringComparison.Ordinal
        );
        var error = await Assert.ThrowsAsync<ShapleyException>(() => Shop.ExplainAllAsync(new PostgresDatabase(wrong)));
        Assert.Contains("Check the user name and the password", error.Message, StringComparison.Ordinal);
        Assert.DoesNotContain("s3cret", error.ToString(), StringComparison.Ordinal);
    }

    private static string Role(string name) =>
        $"""
            CREATE ROLE {name} LOGIN PASSWORD '{Password}';
            DO $$ BEGIN EXECUTE format('REVOKE TEMPORARY ON DATABASE %I FROM PUBLIC', current_database()); END $$;
            REVOKE CREATE ON SCHEMA public FROM PUBLIC;
            GRANT SELECT ON orders, item TO {name};
            """;

    private static NpgsqlDataSource Connect(ScratchDatabase shop, Action<NpgsqlConnectionStringBuilder> change)
    {
        var settings = new NpgsqlConnectionStringBuilder(shop.Source);
        change(settings);
        return PostgresDatabase.CreateDataSource(settings.ConnectionString);
    }
}
