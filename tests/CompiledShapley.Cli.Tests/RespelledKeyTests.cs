using CompiledShapley.Testing;

namespace CompiledShapley.Cli.Tests;

public sealed class RespelledKeyTests
{
    private const string Bookings = """
        CREATE TABLE booking (id integer PRIMARY KEY, month integer NOT NULL, length interval NOT NULL, price integer NOT NULL);
        INSERT INTO booking VALUES (1, 1, '24 hours', 10), (2, 1, '2 hours', 3), (3, 2, '1 day', 25), (4, 2, '5 hours', 4);
        """;

    [Theory]
    [InlineData("explain", "", new[] { 4, 15, -3.0 })]
    [InlineData("explain", "--evaluator database", new[] { 4, 15, -3.0 })]
    [InlineData("why", "", new[] { 4, 25, 0.0 })]
    public async Task A_key_that_two_settings_spell_differently_is_one_answer(
        string command,
        string flags,
        double[] values
    )
    {
        await using var scratch = await ScratchDatabase.CreateAsync("postgres", Bookings);
        const string Sql =
            "SELECT length, sum(price) FROM booking WHERE month = @month GROUP BY length ORDER BY length";

        var outcome = await new Shell { Input = Sql }.RunAsync(
            [command, "-", "--db", scratch.Source],
            $"--param month=2 --versus month=1 --format json {flags}"
        );

        Assert.Equal(values, outcome.Answers.Select(answer => answer.Number("value")));
    }
}
