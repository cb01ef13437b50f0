using CompiledShapley.Testing;

namespace CompiledShapley.Database.Tests.Queries;

/// <summary>The scope lineage gives what the scope all gives on a database that holds only the rows which derive the answer.</summary>
public sealed class LineageTests(Shop shop) : IClassFixture<Shop>
{
    private const string Complaints = "(SELECT FROM complaint k WHERE k.sale = s.id)";
    private const string ByAsh = "client IN (SELECT id FROM client WHERE name = 'Ash')";

    /// <summary>Each query with the ids of the rows that derive its answer. No two tables of the shop share an id.</summary>
    private static readonly (string Sql, string Lineage)[] Cases =
    [
        ($"SELECT count(*) FROM sale s WHERE EXISTS {Complaints}", "10, 12, 100, 101, 102"),
        ($"SELECT count(*) FROM sale s WHERE {ByAsh} OR EXISTS {Complaints}", "1, 10, 11, 12, 100, 101, 102"),
        ($"SELECT count(*) FROM sale s WHERE NOT (amount < 40 OR NOT EXISTS {Complaints})", "10, 100, 101"),
        ($"SELECT count(*) FROM sale s WHERE {ByAsh} OR NOT EXISTS {Complaints}", "1, 10, 11, 13, 14"),
        (
            $"SELECT count(*) FROM sale s WHERE amount > 0 AND ((day > '2024-02-01') <> EXISTS {Complaints})",
            "10, 11, 100, 101"
        ),
        ("SELECT count(*) FROM sale s WHERE amount > 40 AND id IN (SELECT sale FROM complaint)", "10, 100, 101"),
        ($"SELECT count(*) FROM sale s WHERE {ByAsh} OR id NOT IN (SELECT sale FROM complaint)", "1, 10, 11, 13, 14"),
        ("SELECT count(*) FROM sale s WHERE amount >= ALL (SELECT amount FROM sale WHERE amount > 0)", "10"),
        ("SELECT sum(amount) FROM sale WHERE amount > (SELECT avg(amount) FROM sale WHERE client < 3)", "10, 11, 12"),
        (
            "SELECT sum(amount) FROM sale s WHERE amount > (SELECT min(amount) FROM sale o WHERE o.client = s.client)",
            "10, 11"
        ),
        ("SELECT count(*) FROM sale s WHERE (SELECT count(*) FROM complaint k WHERE k.sale = s.id) = 1", "12, 102"),
        (
            "SELECT sum(amount) FROM sale WHERE client IN (SELECT client FROM sale GROUP BY client HAVING count(amount) = 1)",
            "12, 13, 14"
        ),
        (
            $"SELECT count(*) FROM client c WHERE EXISTS (SELECT FROM sale s WHERE s.client = c.id AND NOT EXISTS {Complaints})",
            "1, 3, 11, 13, 14"
        ),
        (
            $"SELECT count(*) FROM client c WHERE NOT EXISTS (SELECT FROM sale s WHERE s.client = c.id AND NOT EXISTS {Complaints})",
            "2, 4"
        ),
        ("SELECT count(*) FROM sale s LEFT JOIN complaint k ON k.sale = s.id WHERE amount > 40", "10, 11, 100, 101"),
        ("SELECT count(*) FROM sale s LEFT JOIN complaint k ON k.sale = s.id WHERE k.id IS NULL", "11, 13, 14"),
        ("SELECT count(*) FROM (SELECT client FROM sale GROUP BY client HAVING sum(amount) < 100) small", "12, 13, 14"),
        ("SELECT count(*) FROM (SELECT id FROM sale EXCEPT SELECT sale FROM complaint) quiet", "11, 13, 14"),
        (
            "SELECT count(*) FROM (SELECT id FROM sale WHERE amount > 40 INTERSECT SELECT sale FROM complaint) loud",
            "10, 100, 101"
        ),
    ];

    public static IEnumerable<object[]> Queries =>
        from engine in ScratchDatabase.Engines
        from one in Cases
        select new[] { engine[0], one.Sql, one.Lineage };

    [Theory]
    [MemberData(nameof(Queries))]
    public async Task The_players_are_the_rows_that_derive_the_answer(string engine, string sql, string lineage)
    {
        var only = string.Join(
            ", ",
            ((string[])["client", "sale", "complaint"]).Select(table =>
                $"{table} AS (SELECT * FROM public.{table} WHERE id IN ({lineage}))"
            )
        );
        Assert.Equal(
            await shop.ExplainAsync(engine, $"WITH {only}\n{sql}"),
            await shop.ExplainAsync(engine, $"-- @scope lineage\n{sql}")
        );
    }
}
