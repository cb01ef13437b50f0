using System.Text.Json;

namespace CompiledShapley.Cli.Tests;

/// <summary>Sales 1 to 200 have amounts 1 to 200, whose average is 100.5.</summary>
public sealed class RoundingTests
{
    [Theory]
    [InlineData("round(avg(amount))", 101, 100.5)]
    [InlineData("round(avg(amount))::int", 101, 100.5)]
    [InlineData("(avg(amount) / 7)::numeric(10, 1)", 14.4, 100.5 / 7)]
    [InlineData("100 * round(avg(amount) / 1000, 2)", 10, 10.05)]
    [InlineData("coalesce(round(avg(amount)::float8 / 4), 0)", 25, 25.125)]
    public async Task A_rounding_for_display_is_ignored_where_it_alone_prevents_exact_values(
        string sql,
        double value,
        double unrounded
    )
    {
        var answer = await ExplainAsync(200, sql);

        Assert.True(answer.GetProperty("exact").GetBoolean());
        Assert.Equal(value, answer.Number("value"), 1e-9);
        Assert.Equal(unrounded, answer.Number("unrounded"), 1e-9);
        Assert.Equal(unrounded, SumOfRows(answer), 1e-9);
    }

    [Theory]
    [InlineData("avg(amount)::int", "", 101)]
    [InlineData("floor(avg(amount))", "", 100)]
    [InlineData("ceil(avg(amount))", "--rounding ignore", 101)]
    [InlineData("trunc(avg(amount))", "", 100)]
    [InlineData("sum(amount) / count(*)", "", 100)]
    [InlineData("round(avg(amount)) + round(avg(id) / 2)", "", 151)]
    [InlineData("round(avg(amount))", "--rounding keep", 101)]
    [InlineData("round(avg(amount))", "--method arss", 101)]
    [InlineData("round(sqrt(sum(amount)))", "", 142)]
    public async Task Any_other_rounding_is_part_of_the_game(string sql, string flags, double value)
    {
        var answer = await ExplainAsync(200, sql, "--samples 512 " + flags);

        Assert.False(answer.TryGetProperty("unrounded", out _));
        Assert.Equal(value, answer.Number("value"));
        Assert.Equal(value, SumOfRows(answer), 1e-9);
    }

    [Theory]
    [InlineData("", 6)]
    [InlineData("--evaluator database", 6)]
    [InlineData("--rounding ignore", 5.5)]
    [InlineData("--rounding ignore --method enumerate", 5.5)]
    public async Task A_rounded_game_with_exact_values_stays_unless_that_is_asked_for(string flags, double sum)
    {
        var answer = await ExplainAsync(10, "round(avg(amount))", flags);

        Assert.True(answer.GetProperty("exact").GetBoolean());
        Assert.Equal(6, answer.Number("value"));
        Assert.Equal(sum, SumOfRows(answer), 1e-9);
    }

    [Theory]
    [InlineData("round(sum(amount * 0.25), 2)", 5025)]
    [InlineData("round(sum(amount) / 100.0, 2) + 0 * count(*)", 201)]
    [InlineData("floor(sum(amount * amount)::numeric)", 2_686_700)]
    public async Task A_rounding_that_changes_nothing_is_dropped(string sql, double value)
    {
        var answer = await ExplainAsync(200, sql, "--rounding keep --method exact");

        Assert.False(answer.TryGetProperty("unrounded", out _));
        Assert.Equal(value, SumOfRows(answer), 1e-6);
    }

    [Fact]
    public async Task Both_sides_of_a_comparison_of_settings_are_unrounded()
    {
        using var workspace = Workspace.Sales(200);
        workspace.Write("query.sql", "SELECT round(avg(amount)) AS mean FROM sale WHERE id <= @last");

        var answer = (await Shell.Run(workspace.Explain, "--param last=200 --versus last=151 --format json")).Answers[
            0
        ];

        Assert.Equal((76, 101, 25), (answer.Number("before"), answer.Number("after"), answer.Number("value")));
        Assert.Equal(24.5, answer.Number("unrounded"), 1e-9);
        Assert.Equal(24.5, SumOfRows(answer), 1e-9);
    }

    [Theory]
    [InlineData("table", "total = 101 (unrounded 100.50)")]
    [InlineData("csv", ",100.5\n")]
    public async Task Every_format_says_what_the_rows_add_up_to(string format, string expected)
    {
        using var workspace = Workspace.Sales(200, value: "round(avg(amount))");

        Assert.Contains(
            expected,
            (await Shell.Run(workspace.Explain, $"--format {format}")).Text,
            StringComparison.Ordinal
        );
    }

    private static double SumOfRows(JsonElement answer) =>
        answer.GetProperty("rows").EnumerateArray().Sum(row => row.Number("value"));

    private static async Task<JsonElement> ExplainAsync(int sales, string value, string flags = "")
    {
        using var workspace = Workspace.Sales(sales, value: value);
        return (await Shell.Run(workspace.Explain, $"--format json --seed 1 {flags}".TrimEnd())).Answers[0];
    }
}
