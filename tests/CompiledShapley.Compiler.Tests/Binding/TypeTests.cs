using CompiledShapley.Compiler.Binding;
using CompiledShapley.Compiler.Binding.Tree;

namespace CompiledShapley.Compiler.Tests.Binding;

/// <summary>What PostgreSQL cannot be asked: the scale of a computed numeric, and what is NULL in some coalition.</summary>
public sealed class TypeTests
{
    [Theory]
    [InlineData("total", "numeric(8,2)")]
    [InlineData("total * (1 - 0.125) + id", "numeric(,5)")]
    [InlineData("total / 2", "numeric~")]
    [InlineData("total / id * 2", "numeric~?")]
    [InlineData("round(total / 3, 1)", "numeric(,1)")]
    [InlineData("id % 2", "bigint")]
    [InlineData("id / 0", "bigint?")]
    [InlineData("id::numeric", "numeric(,0)")]
    [InlineData("0x1F + 1_000", "integer")]
    [InlineData("coalesce(customer_id, 0.5)", "numeric(,1)")]
    [InlineData("CASE WHEN id > 0 THEN total END", "numeric(8,2)?")]
    [InlineData("customer_id IS NULL", "boolean")]
    [InlineData("id IN (SELECT customer_id FROM orders)", "boolean?")]
    [InlineData("(SELECT count(*) FROM customer)", "bigint?")]
    [InlineData("count(customer_id)", "bigint")]
    [InlineData("sum(id)", "numeric(,0)?")]
    [InlineData("max(total)", "numeric(8,2)?")]
    [InlineData("avg(total) + 1", "numeric~?")]
    [InlineData("extract(year FROM placed)", "numeric(,0)")]
    public void An_expression_has_its_digits_and_nullability(string expression, string type) =>
        Assert.Equal(
            $"x {type}",
            Front.Describe(Front.Bind($"-- @value x\nSELECT {expression} AS x FROM orders").Select.Columns)
        );

    [Theory]
    [InlineData("max(reverse(sha256('a')))", "bytea?")]
    [InlineData("jsonb_object_agg_strict(id, total)", "jsonb?")]
    public void A_function_of_a_later_version_has_its_type(string expression, string type) =>
        Assert.Equal(
            $"x {type}, count bigint",
            Front.Describe(
                Front.Bind($"-- @value count\nSELECT {expression} AS x, count(*) FROM orders").Select.Columns
            )
        );

    [Theory]
    [InlineData("c.id, o.id AS o FROM customer c LEFT JOIN orders o ON true", "id integer, o bigint?")]
    [InlineData(
        "id, c.name, o.placed FROM customer c FULL JOIN orders o USING (id)",
        "id bigint, name varchar(40)?, placed date?"
    )]
    [InlineData("placed, count(*) FROM orders GROUP BY ROLLUP (placed)", "placed date?, count bigint")]
    [InlineData("customer_id FROM orders INTERSECT SELECT id FROM customer", "customer_id integer")]
    public void Joins_and_groupings_pad_columns(string rest, string columns) =>
        Assert.Equal(columns, Front.Describe(Front.Bind($"SELECT {rest}").Select.Columns));

    [Fact]
    public void A_subquery_is_lateral_only_if_it_reads_a_neighbour() =>
        Assert.Equal(
            [false, true],
            Front
                .Bind("SELECT 1 FROM orders o, LATERAL (SELECT id FROM customer) a, LATERAL (SELECT o.id) b")
                .Select.From.OfType<DerivedFrom>()
                .Select(from => from.Lateral)
        );

    [Fact]
    public void Each_use_of_a_view_or_a_CTE_has_sources_of_its_own()
    {
        var select = Front.Bind("WITH s AS (TABLE spend) SELECT 1 FROM s, s t, spend").Select;
        Assert.Equal(3, TreeWalk.All(select).OfType<TableFrom>().Select(from => from.Source).Distinct().Count());
    }

    [Fact]
    public void A_column_that_a_key_determines_joins_the_grouping() =>
        Assert.Equal(
            ["id", "name"],
            Front
                .Bind("SELECT name, count(*) FROM customer GROUP BY id")
                .Select.GroupBy.Cast<ColumnRef>()
                .Select(column => column.Name)
        );
}
