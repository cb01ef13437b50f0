using CompiledShapley.Cli.Output;

namespace CompiledShapley.Cli.Tests;

public sealed class TableTests
{
    [Fact]
    public async Task A_groups_label_names_its_column()
    {
        using var workspace = Workspace.Sales(6, shops: 2);
        workspace.Write("query.sql", "SELECT sum(amount) AS total FROM sale");

        var table = (await Shell.Run(workspace.Explain, "--players sale(shop)")).Text;

        Assert.Contains("1  sale.shop = 0", table, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Names_come_before_long_ids_and_money_has_its_own_decimals()
    {
        using var workspace = new Workspace();
        workspace.Write("data/schema.sql", "CREATE TABLE dish (id uuid PRIMARY KEY, name text, price numeric(8, 2));");
        workspace.Write(
            "data/dish.csv",
            $"id,name,price\n{new Guid(1, 0, 0, new byte[8])},soup,4.50\n{Guid.Empty},pie,12.00\n"
        );
        workspace.Write("query.sql", "-- @show dish.name\nSELECT sum(price) AS bill FROM dish");

        var table = (await Shell.Run(workspace.Explain, "--players dish")).Text;

        Assert.Contains("bill = 16.50\n", table, StringComparison.Ordinal);
        Assert.Contains($"1  pie   dish:{Guid.Empty}  12.00  72.7%", table, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("count(*)", true)]
    [InlineData("sum(amount)", false)]
    public async Task Rows_that_all_tie_point_to_why(string value, bool suggests)
    {
        using var workspace = Workspace.Sales(6, value: value);

        var table = (await Shell.Run(workspace.Explain, "--players sale")).Text;

        Assert.Equal(suggests, table.Contains("shapley why", StringComparison.Ordinal));
    }

    [Fact]
    public void A_share_that_rounds_to_nothing_has_no_sign() => Assert.Equal("0.0%", Printable.Percent(-0.0001));
}
