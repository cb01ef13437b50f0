using CompiledShapley.Data;
using CompiledShapley.DuckDb;
using CompiledShapley.Engines;
using CompiledShapley.Postgres;
using CompiledShapley.Testing;
using CompiledShapley.Testing.Tpch;

namespace CompiledShapley.Benchmarks.Engines;

internal sealed class ReadBenchmark : Benchmark
{
    private const string Sql =
        "SELECT l_orderkey, l_linenumber, l_returnflag, l_shipdate, l_extendedprice * (1 - l_discount) FROM lineitem";

    public override string Name => "read";

    public override string Summary =>
        "Streaming five columns of lineitem from each engine, against Npgsql passing over the rows undecoded.";

    public override async Task RunAsync(BenchmarkSettings settings)
    {
        var scale = settings.Scale ?? 0.1;
        await using var dataSource = await settings.TpchAsync(scale);
        using var folder = new ScratchFolder();
        TpchData.WriteFolder(folder.Path, scale);
        using var duckDb = new DuckDbDatabase(folder.Path);

        var table = new MarkdownTable("reader", "time", "rows a second", "own CPU, ns a row", "bytes a row");
        await MeasureAsync("Npgsql, undecoded", async () =>
        {
            await using var command = dataSource.CreateCommand(Sql);
            await using var reader = await command.ExecuteReaderAsync();
            var count = 0;
            for (; await reader.ReadAsync(); count++) { }

            return count;
        });
        await MeasureAsync("PostgreSQL", () => ReadAsync(new PostgresDatabase(dataSource)));
        await MeasureAsync("DuckDB", () => ReadAsync(duckDb));

        async Task MeasureAsync(string name, Func<Task<int>> read)
        {
            var rows = await read();
            var (allocated, cpu) = (GC.GetTotalAllocatedBytes(), Environment.CpuUsage.TotalTime);
            var time = await Timing.BestOfAsync(3, read);
            table.Row(
                name,
                time,
                rows / time.TotalSeconds,
                (Environment.CpuUsage.TotalTime - cpu).TotalNanoseconds / (3.0 * rows),
                (GC.GetTotalAllocatedBytes() - allocated) / (3.0 * rows)
            );
        }
    }

    private static async Task<int> ReadAsync(ShapleyDatabase database)
    {
        await using var session = await database.OpenAsync(write: false, CancellationToken.None);
        await using var reader = await session.QueryAsync(new Statement(Sql, []), CancellationToken.None);
        var buffer = new Datum[512 * reader.Width];
        var total = 0;
        while (await reader.ReadAsync(buffer, CancellationToken.None) is > 0 and var count)
        {
            total += count;
        }

        return total;
    }
}
