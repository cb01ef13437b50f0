using CompiledShapley.Testing;

namespace CompiledShapley.Database.Tests.Queries;

/// <summary>Rows that tie in an order are taken by their ids, in both evaluators and whatever order the table has them in.</summary>
public sealed class TieTests
{
    private const string Table = "CREATE TABLE t (id integer PRIMARY KEY, k integer, x integer NOT NULL);";

    private static readonly (string Tied, string Broken)[] Orders =
    [
        ("SELECT x FROM t ORDER BY k LIMIT 2", "SELECT x FROM t ORDER BY k, id LIMIT 2"),
        ("SELECT x FROM t OFFSET 3", "SELECT x FROM t ORDER BY id OFFSET 3"),
        ("SELECT DISTINCT ON (k) x FROM t", "SELECT DISTINCT ON (k) x FROM t ORDER BY k, id"),
        ("SELECT x * lag(x) OVER (ORDER BY k) AS x FROM t", "SELECT x * lag(x) OVER (ORDER BY k, id) AS x FROM t"),
        (
            "SELECT last_value(x) OVER (ORDER BY k) AS x FROM t",
            "SELECT first_value(x) OVER (PARTITION BY k ORDER BY id DESC) AS x FROM t"
        ),
        (
            "SELECT x % 2 * 7 AS x FROM t GROUP BY x ORDER BY count(*) LIMIT 1",
            "SELECT x % 2 * 7 AS x FROM t GROUP BY t.x ORDER BY count(*), t.x LIMIT 1"
        ),
    ];

    public static IEnumerable<object[]> Engines => ScratchDatabase.Engines;

    [Theory]
    [MemberData(nameof(Engines))]
    public async Task A_tied_order_gives_what_the_completed_one_does(string engine)
    {
        await using var scratch = await ScratchDatabase.CreateAsync(
            engine,
            Table + "INSERT INTO t VALUES (5, 1, 16), (2, 1, 2), (4, NULL, 8), (1, NULL, 1), (3, 1, 4);"
        );
        foreach (var (tied, broken) in Orders)
        {
            var expected = await ExplainAsync(broken, EvaluatorKind.Memory);
            Assert.Equal(expected, await ExplainAsync(tied, EvaluatorKind.Memory));
            Assert.Equal(expected, await ExplainAsync(tied, EvaluatorKind.Database));
        }

        Task<List<string>> ExplainAsync(string rows, EvaluatorKind evaluator) =>
            Shop.ExplainAsync(
                scratch.Database,
                Shop.Compile($"SELECT sum(x) FROM ({rows}) r", Table),
                options: new() { Evaluator = evaluator }
            );
    }
}
