using CompiledShapley.Queries;
using CompiledShapley.Testing;

namespace CompiledShapley.Database.Tests.Faults;

[Collection(nameof(OwnServer))]
public sealed class ShardTests(OwnServer server)
{
    [Fact]
    public async Task Hash_partitions_on_two_other_servers_give_the_same_values_and_filter_their_own_rows()
    {
        var starting = new[] { LocalCluster.StartAsync(), LocalCluster.StartAsync() };
        await using var first = await starting[0];
        await using var second = await starting[1];
        LocalCluster[] shards = [first, second];
        await using var shop = await ScratchDatabase.CreateAsync(
            server.Cluster.Server,
            $"""
            CREATE EXTENSION postgres_fdw;
            CREATE TABLE orders (id integer NOT NULL, region text NOT NULL) PARTITION BY HASH (id);
            CREATE TABLE item (id integer NOT NULL, order_id integer NOT NULL, price numeric NOT NULL) PARTITION BY HASH (order_id);
            {string.Concat(shards.Select(Attach))}
            """
        );
        await Task.WhenAll(shards.Select(shard => shard.Server.ExecuteAsync(Shop.Tables)));
        await shop.ExecuteAsync(Shop.Rows);
        foreach (var shard in shards)
        {
            Assert.Equal(true, await shard.Server.ExecuteAsync("SELECT count(*) > 0 FROM item"));
        }

        Assert.Equal(server.Expected, await Shop.ExplainAllAsync(shop.Database));

        // A partitioned table with foreign partitions can have no primary key, so the live catalog needs the ids named.
        var query = Shop.Compile(
            "-- @players orders(id), item(id)\nSELECT region, max(price) FROM orders o JOIN item i ON i.order_id = o.id WHERE price > @least GROUP BY region",
            await shop.Database.DescribeSchemaAsync(CancellationToken.None)
        );
        foreach (var evaluator in (EvaluatorKind[])[EvaluatorKind.Memory, EvaluatorKind.Database])
        {
            var marks = shards.Select(shard => shard.ReadLog().Length).ToList();
            var lines = await Shop.ExplainAsync(
                query,
                shop.Database,
                new ExplainOptions { Evaluator = evaluator },
                new QueryRequest(["8"]) { Key = ["north"] }
            );

            Assert.Equal(["north 0:1 5", "north 1:1 5"], lines);
            foreach (var (shard, mark) in shards.Zip(marks))
            {
                var scans = shard
                    .ReadLog()[mark..]
                    .Split('\n')
                    .Where(line => line.Contains("FROM public.", StringComparison.Ordinal))
                    .ToList();
                Assert.NotEmpty(scans);
                Assert.All(scans, scan =>
                    Assert.Matches(@"public\.item WHERE .*price > |public\.orders WHERE .*region = ", scan)
                );
            }
        }
    }

    private static string Attach(LocalCluster shard, int number) =>
        $"""
            CREATE SERVER shard{number} FOREIGN DATA WRAPPER postgres_fdw OPTIONS (host '127.0.0.1', port '{shard.Port}', dbname 'postgres', options '-c log_statement=all');
            CREATE USER MAPPING FOR postgres SERVER shard{number} OPTIONS (user 'postgres');
            CREATE FOREIGN TABLE orders{number} PARTITION OF orders FOR VALUES WITH (MODULUS 2, REMAINDER {number}) SERVER shard{number} OPTIONS (table_name 'orders');
            CREATE FOREIGN TABLE item{number} PARTITION OF item FOR VALUES WITH (MODULUS 2, REMAINDER {number}) SERVER shard{number} OPTIONS (table_name 'item');
            """;
}
