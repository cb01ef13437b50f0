using System.Net;
using Microsoft.EntityFrameworkCore;

namespace CompiledShapley.Cli.Tests.EntityFramework;

/// <summary>A model with one of each way in which EF Core maps classes to tables.</summary>
public sealed class StoreContext(DbContextOptions<StoreContext> options) : DbContext(options)
{
    public int Tenant { get; set; } = 1;

    public DbSet<Buyer> Buyers => Set<Buyer>();

    public DbSet<Order> Orders => Set<Order>();

    public DbSet<Payment> Payments => Set<Payment>();

    public DbSet<Tag> Tags => Set<Tag>();

    public DbSet<Vehicle> Vehicles => Set<Vehicle>();

    public DbSet<Expense> Expenses => Set<Expense>();

    public DbSet<LargeOrder> LargeOrders => Set<LargeOrder>();

    public static decimal WithTax(decimal amount) =>
        throw new NotSupportedException($"Only the database taxes {amount}.");

    protected override void OnModelCreating(ModelBuilder modelBuilder)
    {
        modelBuilder.Entity<Buyer>(buyer =>
        {
            buyer.OwnsOne(b => b.Address);
            buyer.HasQueryFilter(b => !b.IsDeleted);
            buyer.Property(b => b.Level).HasConversion<string>();
            buyer.Property(b => b.Country).HasColumnType("character(3)");
        });
        modelBuilder.Entity<Order>(order =>
        {
            order.ToTable("Orders", "sales");
            order.HasQueryFilter(o => o.Tenant == Tenant);
            order.Property(o => o.Id).HasConversion(id => id.Number, number => new OrderId(number));
            order.Property(o => o.Tip).HasConversion(amount => (long)(amount * 100), cents => cents / 100m);
            order.OwnsOne(o => o.Delivery, delivery => delivery.ToJson().OwnsMany(d => d.Parcels));
            order.ComplexProperty(o => o.Discount);
            order.OwnsMany(o => o.Lines, line => line.HasKey("OrderId", nameof(Line.Number)));
            order.HasMany(o => o.Tags).WithMany();
            order.HasOne(o => o.Payer).WithMany();
            order.HasOne(o => o.Buyer).WithMany(b => b.Orders);
        });
        modelBuilder.Entity<CardPayment>();
        modelBuilder.Entity<Vehicle>().UseTptMappingStrategy();
        modelBuilder.Entity<Truck>();
        modelBuilder.Entity<Expense>().UseTpcMappingStrategy();
        modelBuilder.Entity<Rent>();
        modelBuilder.Entity<Wage>();
        modelBuilder.Entity<LargeOrder>().HasNoKey().ToView("large_orders");
        modelBuilder.HasDbFunction(() => WithTax(0)).HasName("with_tax");
    }
}

public enum OrderState
{
    Open,
    InTransit,
    Returned,
}

public enum Level
{
    Basic,
    Gold,
}

public enum Channel
{
    Web,
    Phone,
}

public readonly record struct OrderId(int Number);

public sealed class Buyer
{
    public Guid Id { get; set; }
    public required string Name { get; set; }
    public required string Country { get; set; }
    public Level Level { get; set; }
    public bool IsDeleted { get; set; }
    public Address Address { get; set; }
    public List<Order> Orders { get; } = [];
}

public sealed record Address(string City);

public sealed class Order
{
    public OrderId Id { get; set; }
    public int Tenant { get; set; }
    public Buyer Buyer { get; set; }
    public Buyer? Payer { get; set; }
    public decimal Total { get; set; }
    public decimal Tip { get; set; }
    public DateTime Placed { get; set; }
    public TimeSpan Wait { get; set; }
    public IPAddress Origin { get; set; }
    public OrderState State { get; set; }
    public Channel Channel { get; set; }
    public string? Coupon { get; set; }
    public Delivery Delivery { get; set; }
    public Discount Discount { get; set; }
    public List<Line> Lines { get; } = [];
    public List<Tag> Tags { get; } = [];
}

public sealed class Delivery
{
    public required string Carrier { get; set; }
    public decimal Fee { get; set; }
    public List<Parcel> Parcels { get; set; } = [];
}

public sealed record Parcel(int Grams);

public sealed record Discount(int Percent);

public sealed record Line(int Number, int Quantity);

public sealed class Tag
{
    public int Id { get; set; }
    public required string Name { get; set; }
}

public class Payment
{
    public int Id { get; set; }
    public Order? Order { get; set; }
    public decimal Amount { get; set; }
}

public sealed class CardPayment : Payment
{
    public string Brand { get; set; }
}

public class Vehicle
{
    public int Id { get; set; }
    public decimal Price { get; set; }
}

public sealed class Truck : Vehicle
{
    public int Load { get; set; }
}

public abstract class Expense
{
    public int Id { get; set; }
    public decimal Amount { get; set; }
}

public sealed class Rent : Expense;

public sealed class Wage : Expense;

public sealed record LargeOrder(decimal Total);
