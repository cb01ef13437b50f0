using System.Globalization;
using CompiledShapley.Compiler;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Text;
using CompiledShapley.Postgres;
using CompiledShapley.Queries;
using CompiledShapley.Testing.Tpch;
using Npgsql;

namespace CompiledShapley.Benchmarks.Sampling;

/// <summary>A query on the TPC-H-shaped data whose values have to be estimated.</summary>
internal sealed record SampledQuery(string Name, string Sql)
{
    public static IEnumerable<SampledQuery> All => FromTpch.Concat(FromDashboards);

    public static IEnumerable<SampledQuery> FromTpch => [Tpch(8), Tpch(11), Tpch(15), Tpch(22)];

    public static IEnumerable<SampledQuery> FromDashboards =>
        [
            new(
                "spread",
                """
                -- @players orders
                SELECT stddev(o_totalprice) AS spread FROM orders WHERE o_orderdate < date '1992-08-01'
                """
            ),
            new(
                "floored average",
                """
                -- @players orders
                SELECT floor(avg(o_totalprice) / 1000) AS thousands FROM orders WHERE o_orderdate < date '1992-08-01'
                """
            ),
            new(
                "big spenders",
                """
                -- @players customer, orders
                WITH spent AS (
                    SELECT c_custkey, sum(o_totalprice) AS total
                    FROM customer JOIN orders ON o_custkey = c_custkey
                    WHERE c_nationkey < 2 GROUP BY c_custkey)
                SELECT count(*) AS customers FROM spent WHERE total > (SELECT avg(total) FROM spent)
                """
            ),
            new(
                "smoothed revenue",
                """
                -- @players orders
                -- @value smoothed
                -- @key day
                SELECT o_orderdate AS day,
                       avg(sum(o_totalprice)) OVER (ORDER BY o_orderdate ROWS 9 PRECEDING) AS smoothed
                FROM orders WHERE o_orderdate < date '1992-03-01' GROUP BY 1 ORDER BY 1 DESC
                """
            ),
            new(
                "league table",
                """
                -- @players orders
                -- @value place
                -- @key c_nationkey
                SELECT c_nationkey, rank() OVER (ORDER BY sum(o_totalprice) DESC) AS place
                FROM customer JOIN orders ON o_custkey = c_custkey
                WHERE o_orderdate < date '1992-03-01' GROUP BY 1 ORDER BY 2 OFFSET 6
                """
            ),
        ];

    /// <summary>The first answer's game.</summary>
    public Task<OpenGame> OpenAsync(NpgsqlDataSource source, double scale)
    {
        var schema = Schema.Read(
            [new SourceFile("schema.sql", File.ReadAllText(Path.Combine(TpchQueries.Folder, "schema.sql")))],
            []
        );
        var runner = QueryRunner.Load(QueryCompiler.Compile(new SourceFile("query.sql", Sql), schema).Queries[0].Plan);
        var fraction = TpchQueries.Fraction(scale).ToString(CultureInfo.InvariantCulture);
        return runner.OpenGameAsync(
            new PostgresDatabase(source),
            new QueryRequest([.. runner.Shape.Parameters.Select(_ => fraction)]),
            new() { Evaluator = EvaluatorKind.Memory },
            CancellationToken.None
        );
    }

    private static SampledQuery Tpch(int number) => new($"Q{number:00}", File.ReadAllText(TpchQueries.PathOf(number)));
}
