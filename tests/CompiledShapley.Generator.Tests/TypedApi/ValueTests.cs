using System.Globalization;
using System.Numerics;

namespace CompiledShapley.Generator.Tests.TypedApi;

public sealed class ValueTests(Shop shop) : IClassFixture<Shop>
{
    private static readonly Specimens.AnswerKey Specimen = new(
        true,
        -7,
        9007199254740993,
        1.25m,
        BigInteger.Parse("12345678901234567890123456789012345678", CultureInfo.InvariantCulture),
        0.1f,
        0.1,
        "ab",
        "it's \"€\"\\",
        DateOnly.MaxValue,
        new TimeOnly(23, 59, 1, 250),
        DateTime.UnixEpoch.AddTicks(-10),
        new DateTimeOffset(2024, 3, 31, 2, 30, 0, TimeSpan.FromHours(2)),
        Guid.Parse("a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11"),
        "ok"u8.ToArray()
    );

    [Theory]
    [MemberData(nameof(Shop.Engines), MemberType = typeof(Shop))]
    public async Task Every_type_makes_the_round_trip_as_parameter_key_and_id_in_any_culture(string engine)
    {
        CultureInfo.CurrentCulture = new CultureInfo("")
        {
            NumberFormat = { NumberDecimalSeparator = ",", NegativeSign = "−" },
            DateTimeFormat = { TimeSeparator = "." },
        };
        var (s, shift) = (Specimen, -new TimeSpan(2, 3, 4, 5, 6, 7));
        var question = new Specimens(shop[engine]).Ask(
            s.Flag,
            s.Small,
            s.Big,
            s.Price,
            $"{s.Huge}",
            s.Single,
            s.Wide,
            s.Code,
            s.Label,
            s.Day,
            s.Clock,
            shift,
            s.Wall + shift,
            s.Moment,
            s.Uid,
            s.Bytes
        );
        var player = new Specimens.SpecimenPlayer(
            s.Flag,
            s.Small,
            s.Big,
            s.Price,
            s.Huge,
            s.Single,
            s.Wide,
            s.Code,
            s.Label,
            s.Day,
            s.Clock,
            s.Wall,
            s.Moment,
            s.Uid,
            s.Bytes
        );

        var answer = await question.ExplainAsync();
        Assert.Equal(s.Bytes, answer.Key.Bytes);
        Assert.Equal(s, answer.Key with { Bytes = s.Bytes });
        Assert.Equal(player, Assert.Single(answer.Specimen).Player with { Bytes = s.Bytes });
        Assert.Equal(1, answer.Find(player).Value);
        Assert.Equal(1, Assert.Single((await question.For(s).Target(player).ExplainAsync()).Specimen).Value);
        Assert.Equal(0, (await question.WhatIfAsync([player])).ValueWithout);
    }

    [Fact]
    public async Task A_value_beyond_its_type_names_its_row_and_spoils_nothing_else()
    {
        await using var scratch = await Shop.CreateAsync("postgres");
        await scratch.ExecuteAsync(
            "INSERT INTO reading VALUES (1e30, 'infinity', 1), (2, '-infinity', 1.00000000000000000000000000000001), (3, '2024-01-01', 'NaN')"
        );
        var answers = await new Readings(scratch.Database).Ask().ExplainAllAsync().ToListAsync();

        Assert.Equal([1, 1, 1], answers.Select(answer => answer.Value));
        Assert.Equal(1, answers[0].Key.Ratio);
        Assert.Equal(new(DateOnly.MaxValue, 1), answers[0].Reading[0].Shown);
        AssertMisfit("In the row reading:1000000000000000000000000000000, the column id is", () =>
            answers[0].Reading[0].Player
        );

        // A shown column may be rounded; a key may not, since it would then name another answer.
        Assert.Equal(new(DateOnly.MinValue, 1), answers[1].Reading[0].Shown);
        AssertMisfit("In the answer 1.00000000000000000000000000000001, the column ratio is", () => answers[1].Key);
        AssertMisfit("In the row reading:3, the column ratio is NaN", () => answers[2].Reading[0].Shown);
    }

    [Fact]
    public async Task A_database_that_has_left_its_schema_files_behind_gets_a_message()
    {
        await using var scratch = await Shop.CreateAsync("postgres");
        await scratch.ExecuteAsync(
            "ALTER TABLE customer ALTER name DROP NOT NULL; UPDATE customer SET name = NULL WHERE customer_id = 4"
        );
        var answer = await new IdleCustomers(scratch.Database).Ask().ExplainAsync();

        AssertMisfit("The schema files say that it is never NULL", () => answer.Key);
    }

    private static void AssertMisfit(string message, Func<object> read)
    {
        var error = Assert.Throws<ShapleyException>(read);
        Assert.Equal(ShapleyError.Data, error.Error);
        Assert.Contains(message, error.Message, StringComparison.Ordinal);
    }
}
