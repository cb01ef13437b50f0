using CompiledShapley.Compiler;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Text;
using CompiledShapley.Queries;

namespace CompiledShapley.Database.Tests.Faults;

/// <summary>A small database, and queries that between them take every path to it.</summary>
internal static class Shop
{
    public const string Tables = """
        CREATE TABLE orders (id integer PRIMARY KEY, region text NOT NULL);
        CREATE TABLE item (id integer PRIMARY KEY, order_id integer NOT NULL, price numeric NOT NULL);
        """;

    public const string Rows = """
        INSERT INTO orders VALUES (1, 'north'), (2, 'north'), (3, 'south'), (4, 'south');
        INSERT INTO item VALUES (1, 1, 10), (2, 1, 2.5), (3, 2, 7), (4, 3, 30), (5, 3, 1);
        """;

    public const string Revenue =
        "SELECT region, sum(price) FROM orders o JOIN item i ON i.order_id = o.id GROUP BY region";
    public const string Dearest =
        "SELECT region, max(price) FROM orders o JOIN item i ON i.order_id = o.id GROUP BY region";

    private static readonly QueryRunner[] All =
    [
        Compile(Revenue),
        Compile(Dearest),
        Compile(
            "SELECT region, count(*) FROM orders o WHERE NOT EXISTS (SELECT FROM item i WHERE i.order_id = o.id AND price > 8) GROUP BY region"
        ),
        Compile("SELECT bit_or(order_id) FROM item"),
    ];

    public static QueryRunner Compile(string sql, string ddl = Tables)
    {
        var file = QueryCompiler.Compile(
            new SourceFile("Query.sql", sql),
            Schema.Read([new SourceFile("schema.sql", ddl)], [])
        );
        Assert.True(file.Queries.Count == 1, string.Join('\n', file.Diagnostics));
        return QueryRunner.Load(file.Queries[0].Plan);
    }

    /// <summary>Every value of every query, with each evaluator.</summary>
    public static async Task<List<string>> ExplainAllAsync(ShapleyDatabase database)
    {
        List<string> lines = [];
        foreach (
            var (query, evaluator) in from query in All
            from evaluator in (EvaluatorKind[])[EvaluatorKind.Auto, EvaluatorKind.Database]
            select (query, evaluator)
        )
        {
            lines.AddRange(await ExplainAsync(query, database, new ExplainOptions { Evaluator = evaluator }));
        }

        return lines;
    }

    public static async Task<List<string>> ExplainAsync(
        QueryRunner query,
        ShapleyDatabase database,
        ExplainOptions options = null,
        QueryRequest request = null,
        CancellationToken cancellationToken = default
    )
    {
        var answers = await query
            .ExplainAsync(database, request ?? new QueryRequest([]), options ?? new ExplainOptions(), cancellationToken)
            .ToListAsync(CancellationToken.None);
        return Lines(answers);
    }

    /// <summary>A line per player that matters: the key, the player's table and id, and its value.</summary>
    public static List<string> Lines(IEnumerable<AnswerResult> answers) =>
        [
            .. answers
                .SelectMany(answer =>
                    answer
                        .Rows.Where(row => Math.Abs(row.Estimate.Value) > 1e-9)
                        .Select(row =>
                            FormattableString.Invariant(
                                $"{string.Join(',', answer.Key)} {row.Table}:{string.Join(',', row.Id.ToArray())} {row.Estimate.Value:G9}"
                            )
                        )
                )
                .Order(StringComparer.Ordinal),
        ];
}
