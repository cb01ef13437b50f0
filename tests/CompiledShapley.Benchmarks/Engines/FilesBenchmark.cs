using CompiledShapley.DuckDb;
using CompiledShapley.Engines;
using CompiledShapley.Testing;
using CompiledShapley.Testing.Tpch;

namespace CompiledShapley.Benchmarks.Engines;

internal sealed class FilesBenchmark : Benchmark
{
    private const string Few =
        "SELECT sum(l_extendedprice * (1 - l_discount)) FROM lineitem WHERE l_shipdate > DATE '1995-01-01'";

    public override string Name => "files";

    public override string Summary =>
        "Opening a data folder and querying lineitem, against DuckDB's own unchecked read_csv.";

    public override async Task RunAsync(BenchmarkSettings settings)
    {
        using var declared = new ScratchFolder();
        using var bare = new ScratchFolder();
        TpchData.WriteFolder(declared.Path, settings.Scale ?? 0.1);
        var csv = Path.Combine(bare.Path, "lineitem.csv");
        using (var source = new DuckDbDatabase(declared.Path))
        {
            await source.ExecuteAsync($"COPY lineitem TO '{csv}'");
        }

        var table = new MarkdownTable("load", "time", "MB a second");
        await MeasureAsync("read_csv, 16 columns", async () =>
        {
            using var database = new DuckDbDatabase();
            await database.ExecuteAsync($"CREATE TABLE lineitem AS FROM read_csv('{csv}')");
        });
        await MeasureAsync("schema, 16 columns", () => QueryAsync(declared.Path, "SELECT * FROM lineitem LIMIT 1"));
        await MeasureAsync("schema, 5 columns", () => QueryAsync(declared.Path, Few));
        await MeasureAsync("no schema, 3 columns", () => QueryAsync(bare.Path, Few));

        async Task MeasureAsync(string name, Func<Task> load)
        {
            var time = await Timing.BestOfAsync(3, load);
            table.Row(name, time, new FileInfo(csv).Length / 1e6 / time.TotalSeconds);
        }
    }

    private static async Task QueryAsync(string folder, string sql)
    {
        using var database = new DuckDbDatabase(folder);
        await using var session = await database.OpenAsync(write: false, CancellationToken.None);
        await session.ReadAllAsync(new Statement(sql, []), CancellationToken.None);
    }
}
