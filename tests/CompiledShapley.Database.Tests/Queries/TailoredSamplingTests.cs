using CompiledShapley.Queries;
using CompiledShapley.Testing;

namespace CompiledShapley.Database.Tests.Queries;

/// <summary>The circuits of real queries must keep the shapes that the games' own samplers recognise.</summary>
public sealed class TailoredSamplingTests
{
    private const string Data = """
        CREATE TABLE product (id integer PRIMARY KEY, kind integer NOT NULL);
        CREATE TABLE line (id integer PRIMARY KEY, client integer NOT NULL, product integer NOT NULL, amount numeric(8, 2) NOT NULL);
        """;

    private const string Rows = """
        INSERT INTO client SELECT i, 'c', NULL FROM generate_series(0, 40) AS s (i);
        INSERT INTO product SELECT i, i % 3 FROM generate_series(0, 36) AS s (i);
        INSERT INTO line SELECT i, i % 41, i % 37, 1 + i * i % 997 * 1.37 FROM generate_series(1, 300) AS s (i);
        INSERT INTO sale SELECT i, i % 23, date '2024-01-01', i * i % 9973 * 1.37 FROM generate_series(1, 300) AS s (i);
        INSERT INTO complaint SELECT i, i * i % 300 FROM generate_series(1, 60) AS s (i);
        """;

    private const string Totals =
        "WITH t AS (SELECT c.id, sum(amount) AS total FROM client c JOIN line ON client = c.id GROUP BY c.id)";

    private static readonly (string Sql, string Sampler)[] Queries =
    [
        (
            $"-- @key id\n-- @value total\n{Totals} SELECT id, total FROM t WHERE total = (SELECT max(total) FROM t)",
            "take the lead"
        ),
        (
            $"-- @key id\n-- @value total\n{Totals} SELECT id, total FROM t WHERE total <= (SELECT min(total) FROM t)",
            "take the lead"
        ),
        ("SELECT count(*) FROM line WHERE amount >= 1.5 * (SELECT avg(amount) FROM line)", "rows of the average"),
        (
            "SELECT sum(amount) FROM (SELECT amount, avg(amount) OVER () AS mean FROM line) t WHERE amount < mean",
            "rows of the average"
        ),
        (
            """
            SELECT sum(amount) FROM sale
            WHERE amount > (SELECT avg(amount) FROM sale) AND NOT EXISTS (SELECT * FROM complaint WHERE complaint.sale = sale.id)
            """,
            "rows of the average"
        ),
        (
            "SELECT avg(amount) FROM line JOIN client c ON client = c.id JOIN product p ON product = p.id",
            "of the join share"
        ),
        (
            """
            SELECT 100 * sum(amount) FILTER (WHERE kind = 1) / nullif(sum(amount), 0)
            FROM line JOIN client c ON client = c.id JOIN product p ON product = p.id
            """,
            "of the join share"
        ),
    ];

    [Fact]
    public async Task A_query_of_a_known_kind_gets_its_sampler_and_the_values_of_plain_sampling()
    {
        await using var scratch = await ScratchDatabase.CreateAsync("duckdb", Shop.Tables + Data + Rows);
        foreach (var (sql, sampler) in Queries)
        {
            var runner = Shop.Compile(sql, Shop.Tables + Data);
            ValueTask<AnswerResult> ExplainAsync(ExplainMethod method) =>
                runner
                    .ExplainAsync(
                        scratch.Database,
                        new QueryRequest([]),
                        new()
                        {
                            Method = method,
                            Samples = 1024,
                            Seed = 1,
                        },
                        default
                    )
                    .FirstAsync();
            static string Name(PlayerResult row) => $"{row.Table}:{row.Id.ToArray()[0]}";

            var tailored = await ExplainAsync(ExplainMethod.Auto);
            var plain = (await ExplainAsync(ExplainMethod.Arss)).Rows.ToDictionary(Name, row => row.Estimate);
            Assert.True(
                tailored.Report.Reason.Contains(sampler, StringComparison.Ordinal),
                $"{sql}\n{tailored.Report.Reason}"
            );
            foreach (var row in tailored.Rows.Take(20))
            {
                var other = plain[Name(row)];
                Assert.Equal(other.Value, row.Estimate.Value, 5 * double.Hypot(other.StdError, row.Estimate.StdError));
            }
        }
    }
}
