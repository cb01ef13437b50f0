using CompiledShapley.Testing;

namespace CompiledShapley.Database.Tests.Faults;

/// <summary>A server that tests may restart and give roles, and so use one at a time.</summary>
[CollectionDefinition(nameof(OwnServer))]
public sealed class OwnServer : ICollectionFixture<OwnServer>, IAsyncLifetime
{
    public LocalCluster Cluster { get; private set; }

    /// <summary>What <see cref="Shop.ExplainAllAsync"/> gives for the superuser when nothing goes wrong.</summary>
    public List<string> Expected { get; private set; }

    public Task<ScratchDatabase> CreateShopAsync(string more = "") =>
        ScratchDatabase.CreateAsync(Cluster.Server, Shop.Tables + Shop.Rows + more);

    public async Task InitializeAsync()
    {
        Cluster = await LocalCluster.StartAsync();
        await using var shop = await CreateShopAsync();
        Expected = await Shop.ExplainAllAsync(shop.Database);
        Assert.Contains("north 0:1 6.25", Expected);
    }

    public async Task DisposeAsync() => await Cluster.DisposeAsync();
}
