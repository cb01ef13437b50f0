using CompiledShapley.EntityFrameworkCore;
using CompiledShapley.EntityFrameworkCore.Running;
using Microsoft.EntityFrameworkCore;

namespace CompiledShapley.Cli.Tests.EntityFramework;

[Collection(nameof(Store))]
public sealed class LinqWhyTests(Store store) : IDisposable
{
    private readonly StoreContext db = store.Open();

    public void Dispose() => db.Dispose();

    [Fact]
    public async Task A_change_of_an_average_is_divided_as_the_tool_divides_it()
    {
        var facts = Facts.Of<Order>(o => new { o.State, o.Delivery.Carrier });

        var why = await Month(2).WhyScalarAsync(q => q.Average(o => o.Total), versus: Month(1), facts);

        const string Sql =
            """SELECT avg("Total") FROM sales."Orders" WHERE "Tenant" = 1 AND extract(month FROM "Placed") = @month""";
        var tool = await new Shell { Input = Sql }.RunAsync(
            ["why", "-", "--db", store.Source, "--by", "\"State\"", "--by", "\"Delivery\" ->> 'Carrier' AS carrier"],
            "--param month=2 --versus month=1 --format json"
        );
        var expected = tool.Answers[0]
            .GetProperty("cells")
            .EnumerateArray()
            .Select(cell =>
                (
                    string.Join(
                        ',',
                        cell.GetProperty("segment").EnumerateObject().Select(condition => condition.Value)
                    ),
                    Math.Round(cell.GetProperty("value").GetDouble(), 9)
                )
            );
        Assert.Equal((20, 45), (why.Before, why.Value));
        Assert.Equal(
            expected.Order(),
            why.Cells.Select(cell =>
                    ($"{ValueOf(cell, "State")},{ValueOf(cell, "Carrier")}", Math.Round(cell.Value, 9))
                )
                .Order()
        );
    }

    [Fact]
    public async Task Each_answer_has_its_typed_key_and_two_ways_to_a_table_stay_apart()
    {
        var (january, february) = (1, 2);
        var facts = Facts.Of<Order>(o => new
        {
            Buyer = o.Buyer.Name,
            Payer = o.Payer.Name,
            o.Channel,
        });

        var answers = await db
            .Orders.Where(o => o.Placed.Month == february)
            .GroupBy(o => o.State)
            .OrderBy(g => g.Key)
            .WhyAsync(
                g => g.Key,
                g => g.Sum(o => o.Total),
                versus: db.Orders.Where(o => o.Placed.Month == january).GroupBy(o => o.State).OrderBy(g => g.Key),
                facts
            );

        var returned = Assert.Single(answers, answer => answer.Key == OrderState.Returned);
        Assert.Equal(
            ["Buyer = Ann, Payer is NULL, Channel = Phone: 50", "Buyer = Bob, Payer = Cyd, Channel = Web: -20"],
            returned.Cells.Select(cell => cell.ToString())
        );
    }

    [Fact]
    public async Task Two_answers_are_compared_as_two_settings_are()
    {
        var facts = Facts.Of<Order>(o => o.State);
        var settings = await Month(2).WhyScalarAsync(q => q.Average(o => o.Total), versus: Month(1), facts);

        var answers = await db
            .Orders.GroupBy(o => o.Placed.Month)
            .WhyBetweenAsync(g => g.Key, g => g.Average(o => o.Total), earlier: 1, later: 2, facts);

        Assert.Equal((2, 20, 45), (answers.Key, answers.Before, answers.Value));
        Assert.Equal(settings.Cells.Select(cell => cell.ToString()), answers.Cells.Select(cell => cell.ToString()));
    }

    [Fact]
    public async Task The_keys_of_two_answers_pass_through_their_converters()
    {
        var groups = db.Orders.GroupBy(o => new { o.State, o.Channel });
        var totals = await groups
            .Select(g => new { g.Key, Total = g.Sum(o => o.Total) })
            .OrderBy(g => g.Total)
            .ToListAsync();
        var (least, most) = (totals[0], totals[^1]);

        var why = await groups.WhyBetweenAsync(g => g.Key, g => g.Sum(o => o.Total), least.Key, most.Key);
        var missing = await Assert.ThrowsAsync<ShapleyException>(() =>
            db.Orders.GroupBy(o => o.Placed.Month).WhyBetweenAsync(g => g.Key, g => g.Count(), earlier: 11, later: 2)
        );

        Assert.Equal((most.Key, (double)least.Total, (double)most.Total), (why.Key, why.Before, why.Value));
        Assert.Contains("= 11", missing.Message, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_scalar_over_raw_SQL_takes_its_parameters()
    {
        IQueryable<decimal> Above(decimal least) =>
            db.Database.SqlQuery<decimal>($"""SELECT "Total" AS "Value" FROM sales."Orders" WHERE "Total" > {least}""");

        var answer = await Above(30).ExplainScalarAsync(totals => totals.Sum());
        var why = await Above(30).WhyScalarAsync(totals => totals.Sum(), versus: Above(0));

        var (later, earlier) = (
            (double)(await Above(30).ToListAsync()).Sum(),
            (double)(await Above(0).ToListAsync()).Sum()
        );
        Assert.Equal((later, later), (answer.Value, answer.Rows.Sum(row => row.Value)));
        Assert.Equal((earlier, later), (why.Before, why.Value));
    }

    [Fact]
    public async Task A_parent_that_a_query_filter_hides_is_missing()
    {
        var cities = Facts.Of<Order>(o => o.Buyer.Address.City);

        var named = await db.Orders.WhyScalarAsync(q => q.Sum(o => o.Total), facts: cities);
        var unfiltered = await db.Orders.IgnoreQueryFilters().WhyScalarAsync(q => q.Sum(o => o.Total), facts: cities);
        var found = await db.Orders.WhyScalarAsync(q => q.Sum(o => o.Total), drillDown: true);

        Assert.Equal(
            [("Oslo", 140), (null, 120), ("Rome", 30)],
            named.Cells.Select(cell => (ValueOf(cell, "City"), cell.Value))
        );
        Assert.Equal(
            [("Oslo", 140), ("Atlantis", 120), ("Rome", 100)],
            unfiltered.Cells.Select(cell => (ValueOf(cell, "City"), cell.Value))
        );
        Assert.Contains("Bob", found.ToHtml(), StringComparison.Ordinal);
        Assert.DoesNotMatch("Gone|Atlantis", found.ToHtml());
    }

    [Fact]
    public async Task A_parents_filter_and_a_dimensions_variable_have_their_present_values()
    {
        async Task<IEnumerable<(string, double)>> Cells(int tenant, decimal large)
        {
            db.Tenant = tenant;
            var why = await db.Payments.WhyScalarAsync(
                q => q.Sum(p => p.Amount),
                facts: Facts.Of<Payment>(p => new { Large = p.Order.Total > large })
            );
            return why.Cells.Select(cell => (ValueOf(cell, "Large"), cell.Value));
        }

        Assert.Equal([("false", 18), ("true", 5)], await Cells(tenant: 1, large: 5));
        Assert.Equal([("false", 16), ("true", 7)], await Cells(tenant: 2, large: 5));
        Assert.Equal([("false", 23)], await Cells(tenant: 2, large: 500));
    }

    [Fact]
    public async Task Other_months_use_the_same_plan()
    {
        await Month(2).WhyScalarAsync(q => q.Count(), versus: Month(1));
        var plans = ModelPlans.Of(db).Count;

        var why = await Month(1).WhyScalarAsync(q => q.Count(), versus: Month(3));

        Assert.Equal((2, 3, plans), (why.Before, why.Value, ModelPlans.Of(db).Count));
    }

    [Fact]
    public async Task Queries_of_different_shapes_and_dimensions_that_are_none_are_refused()
    {
        async Task Refused(string words, IQueryable<Order> versus, Facts facts) =>
            Assert.Contains(
                words,
                (
                    await Assert.ThrowsAsync<ShapleyException>(() =>
                        Month(2).WhyScalarAsync(q => q.Count(), versus, facts)
                    )
                ).Message,
                StringComparison.Ordinal
            );

        await Refused("only in the values of their variables", db.Orders, null);
        await Refused("The dimension Buyer is not one value", null, Facts.Of<Order>(o => o.Buyer));
        await Refused("does not read Tag", null, Facts.Of<Tag>());
    }

    private static string ValueOf(SegmentContribution<FactSegment> cell, string dimension) =>
        cell.Segment.Conditions[dimension].Value;

    private IQueryable<Order> Month(int month) => db.Orders.Where(o => o.Placed.Month == month);
}
