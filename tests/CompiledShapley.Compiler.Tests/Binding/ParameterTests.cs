namespace CompiledShapley.Compiler.Tests.Binding;

public sealed class ParameterTests
{
    [Theory]
    [InlineData("placed>=@since AND o.id=-@Id AND total<@most AND o.id <> @id", "since date, Id bigint, most numeric")]
    [InlineData("name = @name AND region = @region AND state = @state", "name text, region char, state state")]
    [InlineData("@x IS NULL OR customer_id = @x", "x integer?")]
    [InlineData("@x::text IS NULL OR placed = @x::date", "x date?")]
    [InlineData("placed >= coalesce(@since, placed) AND total > coalesce(total, @floor)", "since date?, floor numeric")]
    [InlineData("customer_id IS NOT DISTINCT FROM @who", "who integer?")]
    [InlineData("customer_id > @n AND total > @n", "n numeric")]
    [InlineData("placed BETWEEN @a AND @b AND @flag", "a date, b date, flag boolean")]
    [InlineData("placed < @since + interval '1 month' AND placed >= @since", "since date")]
    [InlineData("placed < @since + interval '1 month'", "since timestamp")]
    [InlineData("placed > current_date - @days", "days integer")]
    [InlineData("placed > @day - 7", "day date")]
    [InlineData("placed > now() - @span", "span interval")]
    [InlineData("placed > now() - @days * interval '1 day'", "days double precision")]
    [InlineData("placed >= make_date(@year, 1, 1) AND extract(year FROM placed) = @year", "year integer")]
    [InlineData("name ILIKE '%' || @part || '%'", "part text")]
    [InlineData("o.id = ANY(@ids) AND name <> ALL(@names)", "ids bigint[], names text[]")]
    [InlineData("o.id IN @ids OR state NOT IN @states", "ids bigint[], states state[]")]
    [InlineData("@ids IS NULL OR cardinality(@ids) = 0 OR o.id = ANY(@ids)", "ids bigint[]?")]
    [InlineData("o.id IN (@one) AND c.id IN (@a, @b)", "one bigint, a integer, b integer")]
    [InlineData("o.id IN (SELECT unnest(@ids::int[]) LIMIT @top)", "ids integer[], top bigint")]
    [InlineData("o.id IN (@ids)\n-- @param ids int[]", "ids integer[]")]
    [InlineData("customer_id * @rate > 1\n-- @param @rate numeric(4, 2) null", "rate numeric?")]
    [InlineData("@x IS NULL\n-- @param x timestamp with time zone not null", "x timestamptz")]
    public void Types_and_nullability_follow_from_use(string condition, string parameters) =>
        Assert.Equal(
            parameters,
            Front.Describe(Front.Bind($"SELECT count(*) FROM orders o, customer c WHERE {condition}").Parameters)
        );

    [Fact]
    public void The_three_spellings_of_a_list_are_one_test()
    {
        var printed = new[] { "id = ANY(@ids)", "id IN @ids", "id IN (@ids)" }
            .Select(condition => Front.Bind($"-- @param ids bigint[]\nSELECT count(*) FROM orders WHERE {condition}"))
            .Select(query => Compiler.Sql.SqlPrinter.Print(query.Select, new Compiler.Sql.PostgresDialect()));
        Assert.Contains("ANY", Assert.Single(printed.Distinct()), StringComparison.Ordinal);
    }
}
