using System.Data;
using System.Data.Common;
using CompiledShapley.EntityFrameworkCore;
using CompiledShapley.EntityFrameworkCore.Running;
using CompiledShapley.Postgres;
using CompiledShapley.Sql;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Diagnostics;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Options;
using Npgsql;

namespace CompiledShapley.Cli.Tests.EntityFramework;

/// <summary>What an explanation takes from its context: filters, the connection, the transaction and the model's cache.</summary>
[Collection(nameof(Store))]
public sealed class ContextTests(Store store) : IDisposable
{
    private readonly StoreContext db = store.Open();

    public void Dispose() => db.Dispose();

    [Fact]
    public async Task Query_filters_hold_with_each_contexts_values()
    {
        await using var other = store.Open();
        other.Tenant = 2;
        static async Task<IEnumerable<int>> Numbers(IQueryable<Order> orders) =>
            (await orders.Where(o => o.Buyer.Name != "").ExplainScalarAsync(q => q.Sum(o => o.Total)))
                .RowsOf<Order>()
                .Select(row => ((OrderId)row.Key[0]).Number);

        Assert.Equal([6, 5, 3, 2, 1], await Numbers(db.Orders));
        Assert.Equal([7], await Numbers(other.Orders));
        Assert.Equal([8, 7, 6, 5, 4, 3, 2, 1], await Numbers(db.Orders.IgnoreQueryFilters()));
    }

    [Fact]
    public async Task An_open_transaction_is_seen_and_survives_a_failure()
    {
        await using var transaction = await db.Database.BeginTransactionAsync();
        db.Add(new Payment { Id = 9, Amount = 1000 });
        await db.SaveChangesAsync();

        var answer = await db.Payments.ExplainScalarAsync(q => q.Sum(p => p.Amount));
        await Assert.ThrowsAsync<ShapleyException>(() =>
            db.Buyers.ExplainScalarAsync(q => q.Count(b => b.Name.Substring(0, -b.Name.Length) == ""))
        );

        Assert.Equal((9, 1000), ((int)answer.Rows[0].Key[0], answer.Rows[0].Value));
        Assert.Equal(1, await db.Payments.Where(p => p.Id == 9).ExecuteDeleteAsync());
    }

    [Fact]
    public async Task The_context_opens_and_closes_the_connection()
    {
        await using var intercepted = store.Open(new Auckland());
        var midday = Store.January.AddHours(12);

        var days = await intercepted
            .LargeOrders.FromSql($"""SELECT extract(day FROM {midday}) AS "Total" FROM "Tags" """)
            .ExplainScalarAsync(q => q.Max(row => row.Total));

        Assert.Equal(2, days.Value);
        Assert.Equal(ConnectionState.Closed, intercepted.Database.GetDbConnection().State);
    }

    [Fact]
    public async Task A_shape_is_compiled_once_whatever_its_variables_hold()
    {
        async Task<double> Count(string coupon, int[] fees)
        {
            await using var context = store.Open();
            var players = Players.Of<Order>(o => o.State);
            return (
                await context
                    .Orders.Where(o => o.Coupon == coupon && !fees.Contains(o.Discount.Percent))
                    .ExplainScalarAsync(q => q.Count(), players)
            ).Value;
        }

        var plans = ModelPlans.Of(db);
        Assert.Equal(2, await Count("spring", [1]));
        var count = plans.Count;

        Assert.Equal(
            (1, 0, 2),
            (await Count("spring", [5, 6, 7]), await Count("autumn", [1]), await Count("spring", []))
        );
        Assert.Equal(count, plans.Count);
        Assert.Equal(5, await Count(null, [1]));
    }

    [Fact]
    public async Task The_cache_stays_bounded_and_keeps_the_latest()
    {
        var plans = ModelPlans.Of(db);
        for (var key = 0; key < 3 * ModelPlans.MaxPlans; key++)
        {
            await plans.GetOrAddAsync(key, () => Task.FromResult("compiled"));
            Assert.Equal("compiled", await plans.GetOrAddAsync(key, () => Task.FromResult("again")));
            Assert.InRange(plans.Count, 1, ModelPlans.MaxPlans);
        }
    }

    [Fact]
    public async Task The_registration_runs_SQL_in_the_scopes_later_transaction()
    {
        var services = new ServiceCollection()
            .AddDbContext<StoreContext>(store.Configure)
            .AddShapleyDbContext<StoreContext>();
        await using var provider = services.BuildServiceProvider(
            new ServiceProviderOptions { ValidateOnBuild = true, ValidateScopes = true }
        );
        await using var scope = provider.CreateAsyncScope();
        var (database, context) = (
            scope.ServiceProvider.GetRequiredService<ShapleyDatabase>(),
            scope.ServiceProvider.GetRequiredService<StoreContext>()
        );
        var question = (await SqlQuery.CompileAsync("""SELECT count(*) FROM "Payments" """, database)).Ask(database);

        await using (await context.Database.BeginTransactionAsync())
        {
            await context.Payments.Where(p => p.Id == 1).ExecuteDeleteAsync();
            Assert.Equal(2, (await question.ExplainAsync()).Value);
        }

        Assert.Equal(3, (await question.ExplainAsync()).Value);
    }

    [Fact]
    public void The_plain_registration_without_a_data_source_fails_at_the_start_and_says_what_to_do()
    {
        IServiceCollection Plain() =>
            new ServiceCollection().AddDbContext<StoreContext>(store.Configure).AddShapleyPostgres();
        static Exception Start(IServiceCollection services)
        {
            using var provider = services.BuildServiceProvider();
            return Record.Exception(provider.GetRequiredService<IStartupValidator>().Validate);
        }

        Assert.Contains(
            "call AddShapleyDbContext<TContext>() in its place",
            Start(Plain()).Message,
            StringComparison.Ordinal
        );
        Assert.Null(Start(Plain().AddSingleton(_ => NpgsqlDataSource.Create(store.Source))));
        Assert.Null(Start(Plain().AddSingleton(db.AsShapleyDatabase())));
    }

    private sealed class Auckland : DbConnectionInterceptor
    {
        public override async Task ConnectionOpenedAsync(
            DbConnection connection,
            ConnectionEndEventData eventData,
            CancellationToken cancellationToken = default
        )
        {
            await using var command = connection.CreateCommand();
            command.CommandText = "SET TimeZone = 'Pacific/Auckland'";
            await command.ExecuteNonQueryAsync(cancellationToken);
        }
    }
}
