using CompiledShapley.Compiler;
using CompiledShapley.Compiler.Text;

namespace CompiledShapley.Database.Tests.Proof;

/// <summary>The shapes of dashboard queries that random ones seldom have run in memory, and mean the same as to PostgreSQL.</summary>
public sealed class DashboardProofTests
{
    private const string Sales =
        "CREATE TABLE sale (id integer PRIMARY KEY, client integer, sold timestamp NOT NULL, amount numeric(8, 2), item text, wait interval);\n"
        + "INSERT INTO sale VALUES (1, 1, '2024-01-05 10:00', 10, 'tea', '1 hour'), (2, 1, '2024-02-07 08:30', 25, 'Jam', '7 months'), "
        + "(3, 2, '2024-02-07 09:00', 25, NULL, NULL), (4, NULL, '2024-03-01', NULL, 'bun', '6 months 2 days'), "
        + "(5, 2, '2024-04-20 23:00', 7.5, 'tea', '90 minutes'), (6, 3, '2024-04-21', 40, 'oat', '0 days'), "
        + "(7, 4, '2023-12-31', 7.5, 'rye', '1 day'), (8, 5, '2024-01-06', 35, 'rye', '25 hours');";

    private const string Firsts = "(SELECT client, min(sold) AS first, count(*) AS n FROM sale GROUP BY client) f";

    private const string Totals = "SELECT client, sum(amount) AS total FROM sale GROUP BY client";

    // More rows than a window lists for each frame, behind few players.
    private static readonly string Readings =
        "CREATE TABLE reading (id integer PRIMARY KEY, sensor integer NOT NULL, level integer);\nINSERT INTO reading VALUES "
        + string.Join(
            ", ",
            Enumerable.Range(1, 400).Select(i => $"({i}, {((i * i) + (i / 7)) % 6}, nullif({i * 37 % 101}, 3))")
        )
        + ";";

    [Fact]
    public Task Functions_of_extremes_and_intervals() =>
        CheckAsync(
            Sales,
            $"-- @key m\nSELECT date_trunc('month', first)::date AS m, count(*) AS v FROM {Firsts} GROUP BY 1",
            $"SELECT max(k) AS v FROM (SELECT count(*) AS k FROM {Firsts} GROUP BY to_char(first, 'YYYY-MM')) c",
            $"-- @key m\nSELECT extract(month FROM age(s.sold, f.first)) AS m, sum(n) AS v FROM sale s JOIN {Firsts} USING (client) GROUP BY 1",
            $"SELECT count(*) AS v FROM sale s LEFT JOIN {Firsts} USING (client) WHERE s.sold < f.first + interval '1 month'",
            "SELECT count(*) AS v FROM sale WHERE sold > (SELECT max(sold) FROM sale) - interval '2 months'",
            "SELECT count(*) AS v FROM (SELECT sold, date_trunc('month', min(sold) OVER (PARTITION BY client)) AS m FROM sale) t WHERE sold < m + interval '1 month'",
            "-- @key i\nSELECT max(lower(item)) AS i, count(*) AS v FROM sale GROUP BY client",
            "SELECT extract(epoch FROM avg(gap)) / 3600 AS v FROM (SELECT sold - lag(sold) OVER (PARTITION BY client ORDER BY sold) AS gap FROM sale) t",
            "SELECT extract(epoch FROM sum(w)) AS v FROM (SELECT sum(wait) AS w FROM sale GROUP BY client) t",
            "SELECT extract(epoch FROM max(wait)) AS v FROM (SELECT DISTINCT ON (client) wait FROM sale ORDER BY client, sold DESC) t",
            "SELECT sum(extract(day FROM span)) AS v FROM (SELECT max(sold) - min(sold) AS span FROM sale GROUP BY client) t",
            $"-- @key b\nSELECT width_bucket(total, 10, 40, 3) AS b, sum(log(total)) AS v FROM ({Totals}) t GROUP BY 1"
        );

    [Fact]
    public Task The_first_rows_of_an_order_that_varies() =>
        CheckAsync(
            Sales,
            $"SELECT sum(total * client) AS v FROM ({Totals} ORDER BY 2 DESC NULLS LAST, 1 LIMIT 2) t",
            $"SELECT sum(client) AS v FROM ({Totals} ORDER BY 2, count(*) DESC, 1 LIMIT 2 OFFSET 1) t",
            $"SELECT sum(client) AS v FROM ({Totals} ORDER BY 2 DESC FETCH FIRST 2 ROWS WITH TIES) t",
            "SELECT sum(client) AS v FROM (SELECT client FROM sale GROUP BY client ORDER BY count(*) DESC, max(item) DESC LIMIT 2) t",
            "SELECT sum(client) AS v FROM (SELECT client FROM sale GROUP BY client ORDER BY lower(min(item) FILTER (WHERE id > 1)) LIMIT 3) t",
            "SELECT sum(client * place) AS v FROM (SELECT client, dense_rank() OVER (ORDER BY max(item)) AS place FROM sale GROUP BY client) t",
            "SELECT sum(client) AS v FROM (SELECT DISTINCT ON (n) client FROM (SELECT client, count(*) AS n, min(item) AS i FROM sale GROUP BY client) t ORDER BY n, i) u",
            $"SELECT sum(client * place) AS v FROM (SELECT *, rank() OVER (ORDER BY total) AS place FROM ({Totals}) t) r WHERE place < 3",
            "-- @key client, item, g\nSELECT client, item, grouping(client, item) AS g, rank() OVER (PARTITION BY grouping(client, item) ORDER BY sum(amount)) AS v FROM sale GROUP BY CUBE (client, item)"
        );

    [Fact]
    public Task Windows_that_read_an_outer_row() =>
        CheckAsync(
            Sales,
            "SELECT sum(near.id * a.id) AS v FROM sale a, LATERAL (SELECT b.id, row_number() OVER (ORDER BY abs(b.amount - a.amount), b.id) AS place FROM sale b) near WHERE place = 2",
            "SELECT sum(id) AS v FROM sale a WHERE EXISTS (SELECT FROM (SELECT sum(b.id * a.client) OVER (PARTITION BY b.item) AS w FROM sale b) t WHERE w = 12)",
            "SELECT sum((SELECT max(w) FROM (SELECT rank() OVER (ORDER BY count(*) % a.id) AS w FROM sale b GROUP BY item) t)) AS v FROM sale a",
            "SELECT sum(near.id) AS v FROM sale a, LATERAL (SELECT b.id FROM sale b ORDER BY abs(b.id - a.id) FETCH FIRST 2 ROWS WITH TIES) near"
        );

    [Fact]
    public Task Range_frames_over_every_kind_of_order() =>
        CheckAsync(
            Sales,
            [
                .. from order in new[]
                {
                    (Key: "sold", Offset: "interval '33 days'"),
                    (Key: "sold::date", Offset: "interval '1 month'"),
                    (Key: "sold AT TIME ZONE 'UTC'", Offset: "interval '30 minutes'"),
                    (Key: "wait", Offset: "interval '1 day'"),
                    (Key: "amount", Offset: "2.5"),
                    (Key: "amount::float8", Offset: "15"),
                    (Key: "client", Offset: "1"),
                }
                from frame in new[]
                {
                    $"{order.Key} RANGE {order.Offset} PRECEDING",
                    $"{order.Key} DESC RANGE BETWEEN {order.Offset} FOLLOWING AND UNBOUNDED FOLLOWING",
                    $"{order.Key} NULLS FIRST RANGE BETWEEN UNBOUNDED PRECEDING AND {order.Offset} FOLLOWING",
                }
                select $"SELECT sum(w * id) AS v FROM (SELECT id, sum(id * id) OVER (ORDER BY {frame}) AS w FROM sale) t",
            ]
        );

    [Fact]
    public Task Left_joins_whose_padded_rows_count_and_those_whose_do_not() =>
        CheckAsync(
            Sales,
            [
                .. from aggregate in new[]
                {
                    "count(b.id)",
                    "count(DISTINCT b.item)",
                    "coalesce(sum(b.amount * a.id), 3)",
                    "max(b.amount) FILTER (WHERE a.id > 1)",
                    "count(*)",
                    "sum(coalesce(b.amount, 1))",
                    "count(b.id) + sum(a.id)",
                }
                from rest in new[]
                {
                    "GROUP BY a.id",
                    "GROUP BY a.item",
                    "WHERE b.id IS NULL GROUP BY a.id",
                    "GROUP BY b.item",
                }
                select $"SELECT sum(n * n + 1) AS v FROM (SELECT {aggregate} AS n FROM sale a LEFT JOIN sale b ON b.client = a.id {rest}) t",
            ]
        );

    [Fact]
    public Task Frames_of_every_row_of_a_long_partition() =>
        CheckAsync(
            Readings,
            [
                .. new[]
                {
                    "sum(level) OVER (ORDER BY id)",
                    "max(level) OVER (ORDER BY id RANGE BETWEEN 150 PRECEDING AND 20 FOLLOWING EXCLUDE CURRENT ROW)",
                    "avg(level) OVER (ORDER BY id ROWS BETWEEN 2 PRECEDING AND 1 FOLLOWING)",
                    "lag(level) OVER (ORDER BY id) + lead(level, 2, 5) OVER (ORDER BY id)",
                    "last_value(level) OVER (ORDER BY id DESC RANGE BETWEEN UNBOUNDED PRECEDING AND 3 PRECEDING)",
                }.Select(call =>
                    $"-- @players reading(sensor)\nSELECT sum(w * (id % 5)) AS v FROM (SELECT id, {call} AS w FROM reading) t"
                ),
            ]
        );

    private static async Task CheckAsync(string script, params string[] queries)
    {
        await using var bench = new Bench();
        await bench.LoadAsync(script);
        var failures = new List<string>();
        foreach (var query in queries)
        {
            var subject = new ProofCase(script, $"-- @value v\n{query}", new Dictionary<string, object>());
            var diagnostics = QueryCompiler.Compile(new SourceFile("query.sql", subject.Sql), bench.Schema).Diagnostics;
            failures.AddRange(diagnostics.Select(diagnostic => $"{query}\n{diagnostic}"));
            var failure = await Record.ExceptionAsync(() =>
                Trial.RunAsync(bench, subject, seed: 0, thorough: false, new Tally())
            );
            failures.AddRange(failure is null ? [] : [$"{query}\n{failure.Message}"]);
        }

        Assert.True(failures.Count == 0, string.Join("\n\n", failures));
    }
}
