namespace CompiledShapley.Generator.Tests.TypedApi;

public sealed class KeylessTests
{
    [Theory]
    [MemberData(nameof(Shop.Engines), MemberType = typeof(Shop))]
    public async Task A_row_without_a_key_has_a_typed_id_and_shows_its_columns(string engine)
    {
        await using var scratch = await Shop.CreateAsync(
            engine,
            "INSERT INTO knock VALUES ('front', 5), ('front', 5), ('back', 1);"
        );
        var question = new Knocks(scratch.Database).Ask();

        var answer = await question.ExplainAsync();

        Assert.Equal(
            [("front", 5.0), ("front", 5.0), ("back", 1.0)],
            answer.Knock.Select(row => (row.Shown.Door, row.Value))
        );
        Assert.Equal(1, answer.ResultRows);
        Assert.Equal(6, (await question.WhatIfAsync([answer.Knock[0].Player])).ValueWithout);
    }
}
