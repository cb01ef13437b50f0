using CompiledShapley.Compiler.Binding;

namespace CompiledShapley.Compiler.Tests.Binding;

public sealed class AnnotationTests
{
    [Theory]
    [InlineData("SELECT state, sum(total) AS revenue FROM orders GROUP BY state", "state", "revenue")]
    [InlineData("SELECT 100 - coalesce(sum(total), 0) AS rest FROM orders", "", "rest")]
    [InlineData("SELECT DISTINCT state, placed FROM orders", "state, placed", null)]
    [InlineData("SELECT state FROM orders GROUP BY state HAVING count(*) > 1", "state", null)]
    [InlineData("SELECT id FROM orders UNION SELECT id FROM customer", "id", null)]
    [InlineData("SELECT * FROM spend", "customer_id", "spent")]
    [InlineData("SELECT spent, count(*) FROM spend GROUP BY spent", "spent", "count")]
    [InlineData("SELECT id, (SELECT count(*) FROM orders WHERE customer_id = c.id) AS n FROM customer c", "id", "n")]
    [InlineData("SELECT id, total > ALL (SELECT avg(total) FROM orders) AS big FROM orders", "id, big", null)]
    [InlineData(
        "SELECT id, rank() OVER (ORDER BY total), sum(total) OVER (ORDER BY id) FROM orders",
        "id, rank",
        "sum"
    )]
    [InlineData(
        "SELECT extract(year FROM placed), extract(month FROM placed), count(*) FROM orders GROUP BY 1, 2",
        "extract, extract_2",
        "count"
    )]
    [InlineData("-- @value n\nSELECT state, count(*) AS n, sum(total) FROM orders GROUP BY state", "state", "n")]
    [InlineData("-- @value total\nSELECT id, total FROM orders", "id", "total")]
    [InlineData("-- @value exists\nSELECT state, count(*) FROM orders GROUP BY state", "state", null)]
    [InlineData("-- @value \"exists\"\nSELECT id, EXISTS (TABLE customer) FROM orders", "id", "exists")]
    [InlineData("-- @key placed, state\nSELECT state, id, placed FROM orders", "placed, state", null)]
    [InlineData("-- @key\n-- @value total\nSELECT id, total FROM orders", "", "total")]
    [InlineData(
        "--@VALUE: Units -- not the count\nSELECT count(*), sum(qty) AS \"Units\" FROM \"LineItem\"",
        "",
        "Units"
    )]
    [InlineData("SELECT count(*) AS a, sum(id) AS b FROM orders; -- @value b", "", "b")]
    public void The_key_and_the_value_are_annotated_or_found(string sql, string key, string? value)
    {
        var query = Front.Bind(sql);
        Assert.Equal(key, string.Join(", ", query.Key.Select(i => query.Select.Outputs[i].Name)));
        Assert.Equal(value, query.Value is { } index ? query.Select.Outputs[index].Name : null);
    }

    [Theory]
    [InlineData(
        "SELECT (SELECT max(id) FROM customer) FROM \"LineItem\", spend, orders",
        "LineItem(OrderId, line), orders(id), customer(id)"
    )]
    [InlineData("WITH unused AS (TABLE visit) SELECT order_count(id) FROM customer", "customer(id), orders(id)")]
    [InlineData(
        "-- @players visit(token), customer(region, name)\nSELECT count(*) FROM customer, visit, orders",
        "visit(token), customer(region, name)"
    )]
    [InlineData("-- @players lineitem(orderid)\nSELECT count(*) FROM \"LineItem\"", "LineItem(OrderId)")]
    [InlineData("-- @players trail\nSELECT count(*) FROM audit.trail", "trail(id)")]
    [InlineData(
        "-- @players audit.orders, orders\nSELECT count(*) FROM orders, audit.orders",
        "audit.orders(id), public.orders(id)"
    )]
    [InlineData("SELECT count(*) FROM reading_0, reading_1", "reading_0(id), reading_1(id)")]
    [InlineData("-- @players customer\nSELECT sum(spent_by(id)) FROM customer", "customer(id)")]
    public void Players_are_annotated_or_every_table_read(string sql, string players) =>
        Assert.Equal(
            players,
            string.Join(
                ", ",
                Front
                    .Bind(sql)
                    .Players.Select(p => $"{p.Name}({string.Join(", ", p.Id.Select(i => p.Table.Columns[i].Name))})")
            )
        );

    [Theory]
    [InlineData("queries/customer_revenue.sql", "CustomerRevenue")]
    [InlineData(@"C:\app\top-10.orders.sql", "Top10Orders")]
    [InlineData("myQuery.sql", "MyQuery")]
    [InlineData("01.sql", "Query01")]
    public void The_name_comes_from_the_file(string path, string name) =>
        Assert.Equal(name, Front.Run("TABLE orders", path: path).Queries[0].Name);

    [Fact]
    public void A_name_starts_the_next_query_and_takes_the_annotations_around_it()
    {
        var (queries, diagnostics) = Front.Run(
            """
            SELECT count(*) FROM orders, customer
            -- @players customer
            -- @name SecondQuery
            -- @scope lineage
            SELECT count(*) FROM orders, customer WHERE name = '-- @name Third;';;
            """
        );
        Assert.Empty(diagnostics);
        Assert.Equal(
            [("Query", 2, false), ("SecondQuery", 1, true)],
            queries.Select(query => (query.Name, query.Players.Count, query.Lineage))
        );
    }

    [Fact]
    public void Comments_about_parameters_are_not_annotations() =>
        Assert.Equal(
            "since date, name text",
            Front.Describe(
                Front
                    .Bind(
                        """
                        -- @since is the first day. Write to ada@example.com.
                        SELECT count(*) FROM orders, customer WHERE placed >= @since AND
                            -- @name IS NULL OR
                            -- @until > placed AND
                            name = @name
                        """
                    )
                    .Parameters
            )
        );

    [Fact]
    public void The_example_in_the_manual_binds()
    {
        var query = Front.Bind(
            File.ReadAllText(Path.Combine(Front.Root, "docs", "annotations.md")).Split("```")[1]["sql".Length..]
        );
        Assert.Equal(("CustomerRevenue", "since date, state state?"), (query.Name, Front.Describe(query.Parameters)));
    }

    [Fact]
    public void Overrides_replace_the_annotations_in_the_file()
    {
        var query = Front.Bind(
            "-- @players nonsense\n-- @value n\nSELECT name, region, count(*) AS n, sum(total) FROM orders, customer GROUP BY 1, 2",
            overrides: new AnnotationOverrides(
                "customer",
                "region",
                "sum",
                "lineage",
                "customer.region, public.customer.name"
            )
        );
        Assert.Equal([2, 1], Assert.Single(query.Players).Shown);
        Assert.Equal((1, 3, true), (Assert.Single(query.Key), query.Value, query.Lineage));
    }

    [Fact]
    public void A_wrong_override_is_reported_under_its_flag() =>
        Assert.Equal(
            "--players:1:9",
            Assert
                .Single(Front.Run("TABLE orders", overrides: new AnnotationOverrides("orders, custmer")).Diagnostics)
                .Span.Location
        );
}
