namespace CompiledShapley.Benchmarks.Generator;

/// <summary>Queries within the compiler's stated limits that a careless pass would take exponential or quadratic time on.</summary>
internal static class CostlyQueries
{
    public const string Ddl = """
        CREATE TABLE t (id integer PRIMARY KEY, g integer, x numeric(8, 2), f float8, s text, c char(4), d date, i interval, a integer[], j jsonb);
        CREATE FUNCTION squared(x numeric) RETURNS numeric RETURN x * x;
        """;

    private const int Depth = 40;

    public static IReadOnlyDictionary<string, string> All { get; } =
        new Dictionary<string, string>
        {
            ["plain"] = "SELECT g, sum(x) FROM t GROUP BY g",
            ["nullif above sum"] = Above(Nest("nullif(", "sum(x)", ", 1)")),
            ["nullif above avg"] = Above(Nest("nullif(", "avg(x)", ", 1)")),
            ["nullif of a column"] = Below(Nest("nullif(", "x", ", f)")),
            ["in above sum"] = Above(Nest("(", "count(*)", " IN (1, 2))::int")),
            ["in subquery"] = Above(Nest("(", "count(*)", " IN (SELECT g FROM t))::int")),
            ["between"] = Above(Nest("(", "count(*)", " BETWEEN 1 AND 2)::int")),
            ["between, 14 deep"] = Above(Nest("(", "count(*)", " BETWEEN 1 AND 2)::int", 14)),
            ["simple case"] = Below(Nest("CASE ", "g", " WHEN 1 THEN 2 WHEN 2 THEN 3 END")),
            ["simple case, 14 deep"] = Below(Nest("CASE ", "g", " WHEN 1 THEN 2 WHEN 2 THEN 3 END", 14)),
            ["inlined function"] = Below(Nest("squared(", "x", ")")),
            ["inlined function, 14 deep"] = Below(Nest("squared(", "x", ")", 14)),
            ["width_bucket"] = Below(Nest("width_bucket(1.5, ", "g", ", 9, 3)")),
            ["lpad"] = Below($"length({Nest("lpad(s, 3, ", "s", ")")})"),
            ["array concatenation"] = Below($"cardinality({Nest("(a || ", "a", ")")})"),
            ["json key"] = Below($"({Nest("(", "j", " -> s)")} ? s)::int"),
            ["to_char"] = Below($"length({Nest("to_char(", "s", "::date, 'Month Q Dy')")})"),
            ["not in"] = "SELECT count(*) FROM t WHERE " + Nest("g NOT IN (SELECT g FROM t WHERE ", "true", ")"),
            ["full joins"] = "SELECT count(*) FROM t " + Repeat(i => $"FULL JOIN t t{i} USING (id)", " ", 39),
            ["left joins"] = "SELECT count(*) FROM t " + Repeat(i => $"LEFT JOIN t t{i} ON t{i}.id = t.g", " ", 150),
            ["200 FROM items"] = FromItems(200),
            ["1,900 FROM items"] = FromItems(1_900),
            ["1,900 joined items"] =
                FromItems(1_900) + " WHERE " + Repeat(i => $"t{i}.id = t{i + 1}.g", " AND ", 1_899),
            ["950 derived tables"] = "SELECT count(*) FROM " + Repeat(i => $"(SELECT id FROM t) t{i}", ", ", 950),
            ["1,000 aggregates"] = Aggregates(1_000),
            ["20,000 aggregates"] = Aggregates(20_000),
            ["900 subqueries"] =
                "SELECT count(*) FROM t WHERE " + Repeat(i => $"g > (SELECT max(g + {i}) FROM t)", " OR ", 900),
            ["1,000 unions"] =
                "SELECT sum(g) FROM (" + Repeat(i => $"SELECT g + {i} AS g FROM t", " UNION ALL ", 1_000) + ") u",
            ["1,600 keys"] =
                $"SELECT {Repeat(i => $"g + {i} AS k{i}", ", ", 1_600)}, count(*) FROM t GROUP BY {Repeat(i => $"{i + 1}", ", ", 1_600)}",
            ["5,000 conditions"] = "SELECT count(*) FROM t WHERE " + Repeat(i => $"id <> {i}", " AND ", 5_000),
            ["50,000 conditions"] = "SELECT count(*) FROM t WHERE " + Repeat(i => $"id <> {i}", " AND ", 50_000),
            ["IN with 20,000"] = $"SELECT sum(x) FROM t WHERE id IN ({Repeat(i => $"{i}", ", ", 20_000)})",
            ["IN with 120,000"] = $"SELECT sum(x) FROM t WHERE id IN ({Repeat(i => $"{i}", ", ", 120_000)})",
            ["CASE with 20,000"] = Below($"CASE g {Repeat(i => $"WHEN {i} THEN {i}.5", " ", 20_000)} END"),
            ["VALUES with 30,000"] =
                $"SELECT sum(w) FROM t JOIN (VALUES {Repeat(i => $"({i}, {i}.5)", ", ", 30_000)}) v (k, w) ON k = g",
        };

    private static string Above(string value) => $"SELECT {value} AS total FROM t";

    private static string Below(string term) => $"SELECT sum({term}) FROM t";

    private static string FromItems(int count) => "SELECT count(*) FROM " + Repeat(i => $"t t{i}", ", ", count);

    private static string Aggregates(int count) => Above($"greatest({Repeat(i => $"sum(g + {i})", ", ", count)})");

    private static string Repeat(Func<int, string> item, string separator, int count) =>
        string.Join(separator, Enumerable.Range(0, count).Select(item));

    private static string Nest(string open, string core, string close, int depth = Depth) =>
        Repeat(_ => open, "", depth) + core + Repeat(_ => close, "", depth);
}
