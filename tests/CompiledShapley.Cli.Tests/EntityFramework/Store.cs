using System.Net;
using CompiledShapley.Testing;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Diagnostics;

namespace CompiledShapley.Cli.Tests.EntityFramework;

/// <summary>A database with <see cref="StoreContext"/>'s tables and a few rows.</summary>
public sealed class Store : IAsyncLifetime
{
    public static readonly Guid Ann = new("00000000-0000-0000-0000-00000000000a");
    public static readonly DateTime January = new(2025, 1, 1, 0, 0, 0, DateTimeKind.Utc);

    private ScratchDatabase scratch;

    /// <summary>What the command line takes as <c>--db</c>.</summary>
    public string Source => scratch.Source;

    public void Configure(DbContextOptionsBuilder options) =>
        options.UseNpgsql(Source, npgsql => npgsql.MapEnum<OrderState>("order_state"));

    public StoreContext Open(params IInterceptor[] interceptors)
    {
        var options = new DbContextOptionsBuilder<StoreContext>().AddInterceptors(interceptors);
        Configure(options);
        return new StoreContext(options.Options);
    }

    public async Task InitializeAsync()
    {
        scratch = await ScratchDatabase.CreateAsync("postgres", "");
        await using var db = Open();
        await scratch.ExecuteAsync(db.Database.GenerateCreateScript());
        await scratch.ExecuteAsync(
            """
            CREATE VIEW large_orders AS SELECT "Total" FROM sales."Orders" WHERE "Total" >= 50;
            CREATE FUNCTION with_tax(amount numeric) RETURNS numeric LANGUAGE sql AS 'SELECT amount * 1.25';
            """
        );
        Fill(db);
        await db.SaveChangesAsync();
    }

    public async Task DisposeAsync() => await scratch.DisposeAsync();

    /// <summary>Its total is ten times its number.</summary>
    public static Order NewOrder(int number, Buyer buyer, int tenant = 1) =>
        new()
        {
            Id = new(number),
            Tenant = tenant,
            Buyer = buyer,
            Total = 10 * number,
            Tip = 0.5m,
            Placed = January.AddDays(10 * number),
            Wait = TimeSpan.FromMinutes(number % 2 == 0 ? 90 : 30),
            Origin = IPAddress.Parse($"192.0.2.{number % 2}"),
            State = (OrderState)(number % 3),
            Channel = (Channel)(number % 2),
            Coupon = number % 3 == 0 ? "spring" : null,
            Delivery = new()
            {
                Carrier = number < 4 ? "post" : "van",
                Fee = number,
                Parcels = [new(100 * number), new(50)],
            },
            Discount = new(number % 2 * 5),
            Lines = { new(1, number), new(2, 1) },
        };

    private static void Fill(StoreContext db)
    {
        Buyer[] buyers =
        [
            new()
            {
                Id = Ann,
                Name = "Ann",
                Country = "NO",
                Level = Level.Gold,
                Address = new("Oslo"),
            },
            new()
            {
                Name = "Bob",
                Country = "NO",
                Address = new("Oslo"),
            },
            new()
            {
                Name = "Cyd",
                Country = "ITA",
                Address = new("Rome"),
            },
            new()
            {
                Name = "Gone",
                Country = "ITA",
                Address = new("Atlantis"),
                IsDeleted = true,
            },
        ];
        Tag[] tags = [new() { Id = 1, Name = "gift" }, new() { Id = 2, Name = "rush" }];
        for (var number = 1; number <= 8; number++)
        {
            var order = NewOrder(number, buyers[(number - 1) % 4], tenant: number == 7 ? 2 : 1);
            order.Payer = number < 3 ? buyers[2] : null;
            order.Tags.AddRange(tags.Take(number % 3));
            db.Add(order);
        }

        db.AddRange(
            new Payment
            {
                Id = 1,
                Order = db.Orders.Find(new OrderId(1)),
                Amount = 5,
            },
            new CardPayment
            {
                Id = 2,
                Order = db.Orders.Find(new OrderId(7)),
                Amount = 7,
                Brand = "blue",
            },
            new CardPayment
            {
                Id = 3,
                Amount = 11,
                Brand = "red",
            },
            new Vehicle { Id = 1, Price = 100 },
            new Truck
            {
                Id = 2,
                Price = 300,
                Load = 9,
            },
            new Rent { Id = 1, Amount = 40 },
            new Wage { Id = 2, Amount = 60 }
        );
    }
}

[CollectionDefinition(nameof(Store))]
public sealed class SharedStore : ICollectionFixture<Store>;
