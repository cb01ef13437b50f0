using System.Globalization;
using CompiledShapley.Compiler;
using CompiledShapley.Testing;
using CompiledShapley.Testing.Tpch;
using Queries.Tpch;

namespace CompiledShapley.Generator.Tests.Queries;

public sealed class TpchDatabase : IAsyncLifetime
{
    public const double Scale = 0.01;

    public ScratchDatabase Scratch { get; private set; }

    public async Task InitializeAsync()
    {
        Scratch = await ScratchDatabase.CreateAsync("postgres", "");
        await TpchData.LoadAsync(Scratch.DataSource, Scale);
    }

    public async Task DisposeAsync() => await Scratch.DisposeAsync();
}

public sealed class TpchTests(TpchDatabase tpch) : IClassFixture<TpchDatabase>
{
    private static readonly ExplainOptions Options = new() { Seed = 1, Samples = 256 };

    public static TheoryData<int> Numbers => [.. TpchQueries.Numbers];

    [Theory]
    [MemberData(nameof(Numbers))]
    public async Task The_first_answer_has_the_plain_querys_value_and_its_rows_add_up(int number)
    {
        var plan = QueryFile.Plan(TpchQueries.PathOf(number), TpchQueries.SchemaPath);
        Assert.NotEqual(QueryClass.General, plan.Class);
        Assert.All(plan.Query.Players, players => Assert.Equal(players.Table.PrimaryKey, players.Id));

        await using var command = tpch.Scratch.DataSource.CreateCommand(
            TpchQueries.PlainText(number, TpchDatabase.Scale)
        );
        command.AllResultTypesAreUnknown = true;
        await using var reader = await command.ExecuteReaderAsync();
        Assert.True(await reader.ReadAsync());
        var expected = plan.Query.Value is { } column
            ? double.Parse(reader.GetString(column), CultureInfo.InvariantCulture)
            : 1;

        var (value, baseline, rows) = await ExplainAsync(number, tpch.Scratch.Database);

        // Players share their samples, so their errors may all lean one way: the sum's error is at most the sum of theirs.
        var rounding = 1e-9 * Math.Abs(expected);
        Assert.NotEqual(0, expected);
        Assert.Equal(expected, value, rounding);
        Assert.Equal(
            value - baseline,
            rows.Sum(row => row.Value),
            rounding + rows.Sum(row => (row.High - row.Low) / 2)
        );
    }

    private static Task<(double, double, IReadOnlyList<Contribution>)> ExplainAsync(
        int number,
        ShapleyDatabase database
    ) =>
        number switch
        {
            1 => FirstAsync(new Q01(database).Ask()),
            2 => FirstAsync(new Q02(database).Ask()),
            3 => FirstAsync(new Q03(database).Ask()),
            4 => FirstAsync(new Q04(database).Ask()),
            5 => FirstAsync(new Q05(database).Ask()),
            6 => FirstAsync(new Q06(database).Ask()),
            7 => FirstAsync(new Q07(database).Ask()),
            8 => FirstAsync(new Q08(database).Ask()),
            9 => FirstAsync(new Q09(database).Ask()),
            10 => FirstAsync(new Q10(database).Ask()),
            11 => FirstAsync(new Q11(database).Ask(TpchQueries.Fraction(TpchDatabase.Scale))),
            12 => FirstAsync(new Q12(database).Ask()),
            13 => FirstAsync(new Q13(database).Ask()),
            14 => FirstAsync(new Q14(database).Ask()),
            15 => FirstAsync(new Q15(database).Ask()),
            16 => FirstAsync(new Q16(database).Ask()),
            17 => FirstAsync(new Q17(database).Ask()),
            18 => FirstAsync(new Q18(database).Ask()),
            19 => FirstAsync(new Q19(database).Ask()),
            20 => FirstAsync(new Q20(database).Ask()),
            21 => FirstAsync(new Q21(database).Ask()),
            22 => FirstAsync(new Q22(database).Ask()),
            _ => throw new ArgumentOutOfRangeException(nameof(number)),
        };

    private static async Task<(double, double, IReadOnlyList<Contribution>)> FirstAsync<TQuery, TKey, TAnswer>(
        Question<TQuery, TKey, TAnswer> question
    )
        where TQuery : ShapleyQuery
        where TAnswer : Explanation<TQuery, TKey>
    {
        var answer = await question.ExplainAsync(Options);
        Assert.StartsWith("AnswerKey {", answer.Key.ToString(), StringComparison.Ordinal);
        return (answer.Value, answer.Baseline, answer.Rows);
    }
}
