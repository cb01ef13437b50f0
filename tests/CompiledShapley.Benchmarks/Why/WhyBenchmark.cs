using System.Diagnostics;
using System.Globalization;
using CompiledShapley.Postgres;
using CompiledShapley.Testing.Tpch;
using CompiledShapley.Testing.Why;
using CompiledShapley.Why.Model;
using Npgsql;

namespace CompiledShapley.Benchmarks.Why;

internal sealed class WhyBenchmark : Benchmark
{
    private const string Year = "l_shipdate >= @year AND l_shipdate < @year + interval '1 year'";
    private const string Later = "1997-01-01";
    private const string Earlier = "1996-01-01";

    // The compiler is told of them, so that it finds the dimensions of the other tables too.
    private const string ForeignKeys = """
        ALTER TABLE lineitem ADD FOREIGN KEY (l_orderkey) REFERENCES orders (o_orderkey);
        ALTER TABLE lineitem ADD FOREIGN KEY (l_partkey) REFERENCES part (p_partkey);
        ALTER TABLE lineitem ADD FOREIGN KEY (l_suppkey) REFERENCES supplier (s_suppkey);
        ALTER TABLE orders ADD FOREIGN KEY (o_custkey) REFERENCES customer (c_custkey);
        ALTER TABLE customer ADD FOREIGN KEY (c_nationkey) REFERENCES nation (n_nationkey);
        ALTER TABLE supplier ADD FOREIGN KEY (s_nationkey) REFERENCES nation (n_nationkey);
        ALTER TABLE nation ADD FOREIGN KEY (n_regionkey) REFERENCES region (r_regionkey);
        """;

    private static readonly (string Name, string Sql)[] Queries =
    [
        ("sum", $"SELECT sum(l_extendedprice * (1 - l_discount)) AS revenue FROM lineitem WHERE {Year}"),
        ("rate", $"SELECT avg((l_receiptdate > l_commitdate)::int) AS late FROM lineitem WHERE {Year}"),
        (
            "distinct count",
            $"SELECT count(DISTINCT o_custkey) AS buyers FROM lineitem JOIN orders ON o_orderkey = l_orderkey WHERE {Year}"
        ),
    ];

    public override string Name => "why";

    public override string Summary =>
        "why on one year of TPC-H against the year before, with the dimensions found, beside the two plain queries";

    public override async Task RunAsync(BenchmarkSettings settings)
    {
        var table = new MarkdownTable(
            "query",
            "scale",
            "plain queries",
            "why",
            "ratio",
            "our process",
            "peak, MB",
            "dimensions",
            "drivers"
        );
        var largest = settings.Scale ?? 1;
        foreach (var scale in (double[])[Math.Round(largest / 10, 6), largest])
        {
            await using var source = await settings.TpchAsync(scale);
            foreach (var (name, sql) in Queries.Where(query => settings.Includes(query.Name)))
            {
                var plain = await Timing.BestOfAsync(2, () => PlainAsync(source, sql));
                var (answer, processor) = ((WhyAnswer?)null, TimeSpan.MaxValue);
                var time = await Timing.BestOfAsync(2, async () =>
                {
                    var start = Environment.CpuUsage.TotalTime;
                    var request = new WhyRequest([Later]) { EarlierParameters = [Earlier] };
                    var plan = WhyCall.Plan(sql, WhyCall.ReadSchema(TpchData.Schema + ForeignKeys), request);
                    answer = (await WhyCall.RunAsync(plan, new PostgresDatabase(source), request)).Answers[0];
                    processor = TimeSpan.FromTicks(
                        Math.Min(processor.Ticks, (Environment.CpuUsage.TotalTime - start).Ticks)
                    );
                });
                using var process = Process.GetCurrentProcess();
                table.Row(
                    name,
                    scale.ToString(CultureInfo.InvariantCulture),
                    plain,
                    time,
                    time / plain,
                    processor,
                    process.PeakWorkingSet64 / 1_000_000,
                    answer!.Dimensions.Count,
                    answer.Drivers.Count
                );
            }
        }
    }

    private static async Task PlainAsync(NpgsqlDataSource source, string sql)
    {
        foreach (var year in (string[])[Earlier, Later])
        {
            await using var command = source.CreateCommand(
                sql.Replace("@year", $"DATE '{year}'", StringComparison.Ordinal)
            );
            await command.ExecuteScalarAsync();
        }
    }
}
