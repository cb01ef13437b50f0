using System.Net;
using CompiledShapley.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore;

namespace CompiledShapley.Cli.Tests.EntityFramework;

/// <summary>Each way of mapping, held against what EF Core reads and against the command line on EF Core's SQL.</summary>
[Collection(nameof(Store))]
public sealed class MappingTests(Store store) : IDisposable
{
    private const string Tenant = "--param ef_filter__Tenant=1";

    private readonly StoreContext db = store.Open();

    public void Dispose() => db.Dispose();

    [Fact]
    public async Task Guid_keys_converted_keys_and_owned_columns()
    {
        var query = db
            .Orders.GroupBy(o => o.Buyer.Address.City)
            .Select(g => new { g.Key, Value = g.Average(o => o.Total) })
            .OrderBy(row => row.Key);

        var answers = await query.ExplainAsync(
            row => row.Key,
            row => row.Value,
            Players.All.Show<Buyer>(b => new
            {
                b.Name,
                b.Level,
                b.Address.City,
            })
        );

        await AssertAsTheToolAsync(answers, query, Tenant);
        Assert.Equal(
            (await query.ToListAsync()).Select(row => (row.Key, (double)row.Value)),
            answers.Select(answer => (answer.Key, answer.Value))
        );
        var ann = Assert.Single(answers[0].RowsOf<Buyer>(), row => row.Key is [Guid id] && id == Store.Ann);
        Assert.Equal(
            new Dictionary<string, object>
            {
                ["Name"] = "Ann",
                ["Level"] = Level.Gold,
                ["Address.City"] = "Oslo",
            },
            ann.Shown
        );
        Assert.Equal(new OrderId(6), (await db.Orders.FindAsync(answers[0].RowsOf<Order>()[0].Key)).Id);
        Assert.Equal(answers[0].Value, answers[0].RowsOf<Buyer>().Total + answers[0].RowsOf<Order>().Total, 9);
    }

    [Fact]
    public async Task Json_properties()
    {
        var fees = db
            .Orders.GroupBy(o => o.Delivery.Carrier)
            .Select(g => new { g.Key, Value = g.Sum(o => o.Delivery.Fee) })
            .OrderBy(row => row.Key);

        var byCarrier = await fees.ExplainAsync(row => row.Key, row => row.Value);

        await AssertAsTheToolAsync(byCarrier, fees, Tenant);
        Assert.Equal((6, 3), (byCarrier[0].ToDocument().Value, byCarrier[0].ToDocument().Rows.Count));
        Assert.Equal(["post: 6", "van: 23"], byCarrier.Select(answer => answer.ToString()));
    }

    [Fact]
    public async Task Json_collections()
    {
        var weights = db
            .Orders.Select(o => new { Key = o.Id, Value = o.Delivery.Parcels.Sum(parcel => parcel.Grams) })
            .OrderBy(row => row.Key);

        var answers = await weights.ExplainAsync(row => row.Key, row => row.Value);

        await AssertAsTheToolAsync(answers, weights, Tenant);
        Assert.Equal((new OrderId(1), 150), (answers[0].Key, answers[0].Value));
    }

    [Fact]
    public async Task Enums_as_keys_parameters_and_groups_of_players()
    {
        var (states, level) = (new[] { OrderState.InTransit, OrderState.Returned }, Level.Basic);
        var query = db
            .Orders.Where(o => states.Contains(o.State) && o.Buyer.Level == level)
            .GroupBy(o => new { o.State, o.Buyer.Level })
            .Select(g => new
            {
                g.Key.State,
                g.Key.Level,
                Value = g.Sum(o => o.Total),
            });

        var answers = await query.ExplainAsync(
            row => new { row.State, row.Level },
            row => row.Value,
            Players.Of<Order>(o => new { o.Channel, o.Discount.Percent })
        );

        await AssertAsTheToolAsync(
            answers,
            query,
            $"{Tenant} --param states=in_transit,returned --param level=Basic --players 'Orders(Channel, Discount_Percent)'"
        );
        var answer = Assert.Single(answers);
        Assert.Equal((OrderState.Returned, Level.Basic, 20), (answer.Key.State, answer.Key.Level, answer.Value));
        Assert.Equal([Channel.Web, 0], Assert.Single(answer.Rows).Key);
    }

    [Fact]
    public async Task Values_that_only_the_driver_knows_go_in_and_come_out()
    {
        var (origin, wait, state, until) = (
            IPAddress.Parse("192.0.2.1"),
            TimeSpan.FromMinutes(10),
            OrderState.Open,
            DateTime.SpecifyKind(DateTime.MaxValue, DateTimeKind.Utc)
        );
        var query = db
            .Orders.Where(o => o.Origin.Equals(origin) && o.Wait > wait && o.State != state && o.Placed < until)
            .Select(o => new
            {
                o.Origin,
                o.Wait,
                o.Placed,
                o.Coupon,
                o.Buyer.Country,
                Day = DateOnly.FromDateTime(o.Placed),
                o.Total,
            })
            .OrderBy(row => row.Placed);

        var answers = await query.ExplainAsync(
            row => new
            {
                row.Origin,
                row.Wait,
                row.Placed,
                row.Coupon,
                row.Country,
                row.Day,
                row.Total,
            },
            row => row.Wait
        );

        Assert.Equal(await query.ToListAsync(), answers.Select(answer => answer.Key));
        Assert.Equal([1800, 1800], answers.Select(answer => answer.Value));
        Assert.Equal(DateTimeKind.Utc, answers[0].Key.Placed.Kind);
    }

    [Fact]
    public async Task Many_to_many_links_and_owned_collections_are_players()
    {
        var query = db
            .Orders.SelectMany(o => o.Tags, (o, tag) => new { tag.Name, o.Total })
            .GroupBy(row => row.Name)
            .Select(g => new { g.Key, Value = g.Sum(row => row.Total) })
            .OrderBy(row => row.Key);

        var all = await query.ExplainAsync(row => row.Key, row => row.Value);
        var links = await query.ExplainAsync(row => row.Key, row => row.Value, Players.Of<Order>(o => o.Tags));
        var lines = await db
            .Orders.SelectMany(o => o.Lines)
            .ExplainScalarAsync(q => q.Sum(line => line.Quantity), Players.Of<Order>(o => o.Lines));

        await AssertAsTheToolAsync(all, query, Tenant);
        await AssertAsTheToolAsync(links, query, $"{Tenant} --players OrderTag");
        var top = links[1].RowsOf<Order>(o => o.Tags)[0];
        Assert.Equal(("OrderTag", 80), (top.EntityName, top.Value));
        Assert.Equal([new OrderId(8), 2], top.Key);
        Assert.Equal([new OrderId(8), 1], lines.RowsOf<Line>()[0].Key);
    }

    [Fact]
    public async Task A_hierarchy_in_one_table_has_its_root_as_players()
    {
        var query = db
            .Payments.OfType<CardPayment>()
            .GroupBy(p => p.Brand)
            .Select(g => new { g.Key, Value = g.Max(p => p.Amount) })
            .OrderBy(row => row.Key);

        var answers = await query.ExplainAsync(
            row => row.Key,
            row => row.Value,
            Players.Of<Payment>().Show<CardPayment>(p => p.Brand)
        );

        await AssertAsTheToolAsync(answers, query, "");
        var row = Assert.Single(answers[1].RowsOf<Payment>());
        Assert.Equal(
            ("Payment", 3, "red", 11),
            (row.EntityName, (int)row.Key[0], (string)row.Shown["Brand"], row.Value)
        );
    }

    [Fact]
    public async Task An_entity_in_a_hierarchy_of_several_tables_is_one_player()
    {
        var trucks = await db
            .Vehicles.OfType<Truck>()
            .ExplainScalarAsync(q => q.Sum(truck => truck.Price + truck.Load));
        var expenses = await db.Expenses.ExplainScalarAsync(
            q => q.Sum(expense => expense.Amount),
            Players.Of<Expense>()
        );

        Assert.Equal([("Vehicle", 309)], trucks.Rows.Select(row => (row.EntityName, row.Value)));
        Assert.Equal(
            [("Wage", 60), ("Rent", 40)],
            expenses.RowsOf<Expense>().Select(row => (row.EntityName, row.Value))
        );
        Assert.Equal((100, 40), (expenses.RowsOf<Expense>().Total, expenses.RowsOf<Rent>().Total));
    }

    [Fact]
    public async Task Views_functions_and_raw_SQL_come_from_the_catalog()
    {
        var least = 60;

        var view = await db.LargeOrders.ExplainScalarAsync(q => q.Sum(o => o.Total));
        var function = await db.Payments.ExplainScalarAsync(q => q.Sum(p => StoreContext.WithTax(p.Amount)));
        var raw = await db
            .LargeOrders.FromSql($"""SELECT * FROM large_orders WHERE "Total" > {least}""")
            .ExplainScalarAsync(q => q.Sum(o => o.Total));

        Assert.Equal(
            (260, "Order", new OrderId(8)),
            (view.Value, view.Rows[0].EntityName, (OrderId)view.Rows[0].Key[0])
        );
        Assert.Equal([13.75, 8.75, 6.25], function.Rows.Select(row => row.Value));
        Assert.Equal([80, 70], raw.RowsOf<Order>().Select(row => row.Value));
    }

    private async Task AssertAsTheToolAsync(IReadOnlyList<EntityAnswer> answers, IQueryable query, string flags)
    {
        using var command = query.CreateDbCommand();
        var tool = await new Shell { Input = command.CommandText }.RunAsync(
            ["explain", "-", "--db", store.Source],
            $"--value Value --format json {flags}"
        );

        Assert.NotEmpty(answers);
        Assert.Equal(
            tool.Answers.Select(answer => answer.GetProperty("value").GetDouble()),
            answers.Select(answer => answer.Value)
        );
        foreach (var (expected, answer) in tool.Answers.Zip(answers))
        {
            var rows = expected
                .GetProperty("rows")
                .EnumerateArray()
                .Select(row =>
                    (
                        $"{row.GetProperty("table")}:{string.Join(',', row.GetProperty("id").EnumerateObject().Select(column => column.Value))}",
                        Math.Round(row.GetProperty("value").GetDouble(), 9)
                    )
                );
            Assert.Equal(rows.Order(), answer.Rows.Select(row => (row.Label, Math.Round(row.Value, 9))).Order());
        }
    }
}
