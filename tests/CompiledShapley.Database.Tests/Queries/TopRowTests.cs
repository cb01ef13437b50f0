using CompiledShapley.Queries;
using CompiledShapley.Testing;

namespace CompiledShapley.Database.Tests.Queries;

/// <summary>The statement that ranks a sum's players in the database, against all values computed in memory.</summary>
public sealed class TopRowTests
{
    private const string Tables = """
        CREATE TABLE shop (id integer PRIMARY KEY);
        CREATE TABLE basket (id integer PRIMARY KEY, shop integer NOT NULL, week integer);
        CREATE TABLE line (id integer PRIMARY KEY, basket integer NOT NULL, pieces integer, price numeric(6, 2), weight double precision);
        """;

    private const string Join = "FROM shop s JOIN basket b ON b.shop = s.id JOIN line l ON l.basket = b.id";

    public static IEnumerable<object[]> Engines => ScratchDatabase.Engines;

    [Theory]
    [MemberData(nameof(Engines))]
    public async Task The_ranked_rows_are_the_first_of_all_rows_among_ties_and_sums_that_cancel(string engine)
    {
        var random = new Random(1);
        string Rows(int count, Func<string> row) =>
            string.Join(", ", Enumerable.Range(0, count).Select(id => $"({id}, {row()})"));
        string Small(int least, int most) =>
            random.Next(8) == 0 ? "NULL" : FormattableString.Invariant($"{random.Next(least, most + 1)}");
        await using var scratch = await ScratchDatabase.CreateAsync(
            engine,
            Tables
                + $"""
                INSERT INTO shop SELECT generate_series(0, 5);
                INSERT INTO basket VALUES {Rows(40, () => $"{random.Next(6)}, {Small(1, 3)}")};
                INSERT INTO line VALUES {Rows(150, () =>
                    $"{random.Next(40)}, {Small(-3, 3)}, {Small(0, 9)} * 0.25, {Small(-2, 6)} * 0.5"
                )};
                """
        );
        var queries =
            from players in new[]
            {
                "shop, basket, line",
                "line, shop, basket",
                "basket, line",
                "basket(week), line(pieces), shop",
            }
            from value in new[] { "sum(pieces)", "sum(price)", "sum(weight)", "count(pieces)" }
            from key in new[] { "", "week", "week, s.id < 2" }
            select $"-- @players {players}\n"
                + (key == "" ? $"SELECT {value} {Join}" : $"SELECT {key}, {value} {Join} GROUP BY {key}");
        foreach (var sql in queries)
        {
            await CompareAsync(scratch, sql, random.Next(1, 4), random.Next(4, 12));
        }
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public async Task An_answer_whose_first_table_is_worth_nothing_keeps_its_other_rows(string engine)
    {
        await using var scratch = await ScratchDatabase.CreateAsync(
            engine,
            Tables
                + """
                INSERT INTO shop VALUES (1);
                INSERT INTO basket VALUES (1, 1, 1), (2, 1, 2);
                INSERT INTO line (id, basket, pieces) VALUES (1, 1, 100), (2, 2, 4), (3, 2, -4);
                """
        );
        var runner = Shop.Compile(
            $"-- @players basket, line\nSELECT week, sum(pieces) {Join} GROUP BY week ORDER BY week",
            Tables
        );
        Assert.Equal(
            ["1 = 100 from 0: basket1 50", "2 = 0 from 0: line2 2"],
            await Shop.ExplainAsync(scratch.Database, runner, options: new() { Top = 1 })
        );
    }

    private static async Task CompareAsync(ScratchDatabase scratch, string sql, params int[] tops)
    {
        var runner = Shop.Compile(sql, Tables);

        // Banzhaf's shares are powers of two, so that ties in the sums are ties in the values.
        var options = new ExplainOptions { Index = PowerIndex.Banzhaf };
        var all = await runner
            .ExplainAsync(
                scratch.Database,
                new QueryRequest([]),
                options with
                {
                    Evaluator = EvaluatorKind.Memory,
                },
                default
            )
            .ToListAsync();
        foreach (var top in tops)
        {
            var ranked = await runner
                .ExplainAsync(scratch.Database, new QueryRequest([]), options with { Top = top }, default)
                .ToListAsync();
            Assert.All(ranked, answer => Assert.Equal(EvaluatorKind.Database, answer.Report.Evaluator));
            Assert.Equal(
                all.Select(answer =>
                    $"{Shop.Line(runner, answer with { Rows = [.. answer.Rows.Where(row => row.Estimate.Value != 0).Take(top)] })} in {sql}"
                ),
                ranked.Select(answer => $"{Shop.Line(runner, answer)} in {sql}")
            );
        }
    }
}
