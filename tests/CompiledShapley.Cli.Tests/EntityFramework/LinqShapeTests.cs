using System.Linq.Expressions;
using CompiledShapley.EntityFrameworkCore;
using CompiledShapley.Sql;
using Microsoft.EntityFrameworkCore;

namespace CompiledShapley.Cli.Tests.EntityFramework;

[Collection(nameof(Store))]
public sealed class LinqShapeTests(Store store) : IDisposable
{
    private static readonly Dictionary<string, Expression<Func<IQueryable<Order>, double>>> Scalars = new()
    {
        ["sum"] = q => q.Sum(o => (double)o.Total),
        ["count"] = q => q.Count(o => o.Coupon == null),
        ["average"] = q => q.Average(o => o.Discount.Percent),
        ["largest"] = q => q.Max(o => (double)o.Total),
        ["distinct"] = q => q.Select(o => o.State).Distinct().Count(),
        ["top two"] = q => q.OrderByDescending(o => o.Total).Take(2).Sum(o => (double)o.Total),
        ["first"] = q => q.OrderBy(o => o.Placed).Select(o => (double)o.Total).FirstOrDefault(),
        ["any"] = q => q.Any(o => o.Total > 30) ? 1 : 0,
        ["all"] = q => q.All(o => o.Total > 10) ? 1 : 0,
        ["difference"] = q => q.Sum(o => (double)o.Total) - q.Count(),
        ["groups"] = q => q.GroupBy(o => o.Channel).Count(g => g.Count() > 1),
    };

    private readonly StoreContext db = store.Open();

    public static TheoryData<string> ScalarNames => [.. Scalars.Keys];

    public void Dispose() => db.Dispose();

    [Theory]
    [MemberData(nameof(ScalarNames))]
    public async Task A_scalar_has_the_values_that_the_same_LINQ_gives_in_memory(string name)
    {
        var query = db.Orders.Where(o => o.Total <= 50);
        var (orders, evaluate) = (await query.ToListAsync(), Scalars[name].Compile());
        double Worth(List<Order> present) =>
            present.Count == 0 && name is "average" or "largest" ? 0 : evaluate(present.AsQueryable());
        var worths = Enumerable
            .Range(0, 1 << orders.Count)
            .Select(set => Worth([.. orders.Where((_, i) => (set >> i & 1) == 1)]))
            .ToList();

        var answer = await query.ExplainScalarAsync(Scalars[name]);

        Assert.Equal((worths[^1], worths[0]), (answer.Value, answer.Baseline));
        foreach (var (i, order) in orders.Index())
        {
            // The mean over sizes of the mean marginal contribution to the sets of that size.
            var expected = Enumerable
                .Range(0, worths.Count)
                .Where(set => (set >> i & 1) == 0)
                .GroupBy(int.PopCount)
                .Average(sets => sets.Average(set => worths[set | 1 << i] - worths[set]));
            Assert.Equal(expected, answer.Rows.Where(row => order.Id.Equals(row.Key[0])).Sum(row => row.Value), 9);
        }
    }

    [Fact]
    public async Task Everyday_queries_have_the_answers_that_EF_Core_gives_and_their_rows_add_up()
    {
        var (part, skip, since, names) = ("n", 1, Store.January.AddDays(15), new List<string> { "Ann", "Bob" });
        IQueryable<Figure>[] queries =
        [
            db
                .Buyers.Where(b => b.Name.Contains(part) || EF.Functions.ILike(b.Name, "c%"))
                .Select(b => new Figure(b.Name, b.Orders.Sum(o => o.Total))),
            db.Buyers.Select(b => new Figure(b.Name, b.Orders.Count(o => o.Tags.Any(tag => tag.Name == "rush")))),
            db
                .Orders.Include(o => o.Tags)
                .AsSplitQuery()
                .Where(o => o.Placed >= since && o.Placed < DateTime.UtcNow)
                .Select(o => new Figure(o.Buyer.Name, o.Total)),
            db
                .Orders.GroupBy(o => o.Buyer.Name)
                .OrderByDescending(g => g.Sum(o => o.Total))
                .Skip(skip)
                .Take(2)
                .Select(g => new Figure(g.Key, g.Sum(o => o.Total))),
            db
                .Orders.GroupBy(o => o.Coupon ?? "none")
                .Select(g => new Figure(
                    g.Key,
                    Math.Round(100m * g.Count(o => o.State == OrderState.Returned) / g.Count(), 1)
                )),
            db
                .Orders.Where(o => names.Contains(o.Buyer.Name))
                .GroupBy(o => o.Buyer.Name)
                .Select(g => new Figure(g.Key, g.Sum(o => o.Lines.Sum(line => line.Quantity)))),
            db.Buyers.Select(b => new Figure(
                b.Name,
                b.Orders.OrderByDescending(o => o.Placed).Select(o => o.Total).FirstOrDefault()
            )),
            db
                .Buyers.Select(b => new { b.Name, Amount = 1m })
                .Concat(db.Tags.Select(tag => new { tag.Name, Amount = 2m }))
                .Select(row => new Figure(row.Name, row.Amount)),
            db
                .Orders.Select(o => new { o.Buyer.Name, o.Discount.Percent })
                .Distinct()
                .Select(row => new Figure(row.Name, row.Percent)),
        ];
        foreach (var query in queries)
        {
            var expected = (await query.ToListAsync()).GroupBy(
                figure => figure.Name,
                (name, same) => (name, (double)same.Sum(figure => figure.Amount))
            );

            var answers = await query.ExplainAsync(figure => figure.Name, figure => figure.Amount);

            Assert.Equal(expected.Order(), answers.Select(answer => (answer.Key, answer.Value)).Order());
            Assert.All(answers, answer =>
                Assert.Equal(
                    (answer.Report.Unrounded ?? answer.Value) - answer.Baseline,
                    answer.Rows.Sum(row => row.Value),
                    9
                )
            );
        }
    }

    [Fact]
    public async Task Groups_records_and_keys_that_dotnet_builds_need_no_rewriting()
    {
        var groups = db.Orders.GroupBy(o => new { o.Placed.Year, o.Placed.Month }).OrderBy(g => g.Key.Month);

        var direct = await groups.ExplainAsync(g => $"{g.Key.Year}-{g.Key.Month:00}-01", g => g.Count());
        var records = await groups
            .Select(g => new MonthLine(g.Key.Month, g.Sum(o => o.Total)))
            .Take(2)
            .ExplainAsync(line => line.Month, line => line.Revenue);

        Assert.Equal(["2025-01-01: 3", "2025-02-01: 2", "2025-03-01: 2"], direct.Select(answer => answer.ToString()));
        Assert.Equal(["1: 60", "2: 90"], records.Select(answer => answer.ToString()));
    }

    [Fact]
    public async Task Tags_and_variables_are_not_taken_for_annotations()
    {
        var (name, value) = ("Ann", 20m);

        var answer = await db
            .Orders.TagWith("@players nobody")
            .Where(o => o.Buyer.Name == name && o.Total > value)
            .ExplainScalarAsync(q => q.Count());

        Assert.Equal([("Buyer", 0.5), ("Order", 0.5)], answer.Rows.Select(row => (row.EntityName, row.Value)).Order());
    }

    [Fact]
    public async Task A_query_without_rows_has_no_answers_and_its_scalar_is_zero()
    {
        var none = db.Orders.Where(o => o.Total < 0);

        var scalar = await none.ExplainScalarAsync(q => q.Average(o => o.Total));

        Assert.Empty(await none.ExplainAsync(o => o.Id, o => o.Total));
        Assert.Equal((0, 0), (scalar.Value, scalar.Rows.Count));
    }

    [Fact]
    public async Task What_would_give_other_numbers_than_LINQ_is_refused()
    {
        var groups = db.Orders.GroupBy(o => o.State);

        await RefusedAsync("would run that in .NET", groups.ExplainAsync(g => g.Key, g => Doubled(g.Count())));
        await RefusedAsync("value converter", groups.ExplainAsync(g => g.Key, g => g.Sum(o => o.Tip)));
        await RefusedAsync("value converter", db.Orders.ExplainScalarAsync(q => q.Sum(o => o.Tip)));
        Assert.Equal(350, (await db.Orders.ExplainScalarAsync(q => q.Sum(o => (double)o.Tip))).Value);
    }

    [Fact]
    public async Task Wrong_choices_are_told_in_the_models_names()
    {
        Task<EntityAnswer> Count(Players players) => db.Orders.ExplainScalarAsync(q => q.Count(), players);

        await RefusedAsync("does not read Tag. It reads Order.", Count(Players.Of<Tag>()));
        await RefusedAsync("String is not an entity type", Count(Players.Of<string>()));
        await RefusedAsync("among the players twice", Count(Players.Of<Order>().And<Order>(o => o.State)));
        await RefusedAsync("does not name mapped properties of Order", Count(Players.Of<Order>(o => o.Buyer.Name)));
        await RefusedAsync("Delivery.Fee has no column", Count(Players.All.Show<Order>(o => o.Delivery.Fee)));
        await RefusedAsync("Name Payment.", db.Payments.ExplainScalarAsync(q => q.Count(), Players.Of<CardPayment>()));
        await RefusedAsync(
            "mapped to a view",
            db.LargeOrders.ExplainScalarAsync(q => q.Count(), Players.Of<LargeOrder>())
        );
        await RefusedAsync("The key holds an entity", db.Orders.ExplainAsync(o => o.Buyer, o => o.Total));
        await RefusedAsync("Start it from a DbSet", new[] { 1 }.AsQueryable().ExplainScalarAsync(q => q.Sum()));
        await RefusedAsync(
            "Buyer is not among the players",
            Task.Run(async () => (await Count(Players.All)).RowsOf<Buyer>())
        );
    }

    [Fact]
    public async Task The_compilers_errors_come_with_the_SQL_that_they_point_into()
    {
        var error = await Assert.ThrowsAsync<SqlCompilationException>(() =>
            db.Orders.Where(o => EF.Functions.Random() < 0.5).ExplainScalarAsync(q => q.Count())
        );

        Assert.Equal("SHAP0301", Assert.Single(error.Errors).Id);
        Assert.Contains("random() < 0.5", error.Message, StringComparison.Ordinal);
    }

    private static int Doubled(int number) => 2 * number;

    private static async Task RefusedAsync(string words, Task work) =>
        Assert.Contains(
            words,
            (await Assert.ThrowsAsync<ShapleyException>(() => work)).Message,
            StringComparison.Ordinal
        );

    private sealed record Figure(string Name, decimal Amount);

    private sealed record MonthLine(int Month, decimal Revenue);
}
