using CompiledShapley.Testing.Why;

namespace CompiledShapley.Benchmarks.Why;

internal sealed class DriversBenchmark : Benchmark
{
    private const int Runs = 24;

    // The tests use the first few seeds, and the search was tuned on those below this.
    private const int FirstSeed = 300;

    public override string Name => "drivers";

    public override string Summary =>
        "how often why finds a planted cause first, and how often it names a driver where there is none";

    public override async Task RunAsync(BenchmarkSettings settings)
    {
        var table = new MarkdownTable(
            "metric",
            "runs",
            "planted cause is first",
            "driver in noise",
            "driver when all changed alike"
        );
        foreach (var metric in Enum.GetValues<PlantedMetric>().Where(metric => settings.Includes(metric.ToString())))
        {
            table.Row(
                metric,
                Runs,
                await CountAsync(metric, PlantedChange.Cause, (star, found) => found.SequenceEqual(star.Planted)),
                await CountAsync(metric, PlantedChange.Noise, (_, found) => found.Count > 0),
                await CountAsync(metric, PlantedChange.Alike, (_, found) => found.Count > 0)
            );
        }
    }

    private static async Task<int> CountAsync(
        PlantedMetric metric,
        PlantedChange change,
        Func<PlantedStar, List<string>, bool> counts
    )
    {
        var count = 0;
        await Parallel.ForAsync(FirstSeed, FirstSeed + Runs, async (seed, _) =>
        {
            var star = new PlantedStar(metric, change, seed);
            Interlocked.Add(ref count, counts(star, await star.FirstDriverAsync()) ? 1 : 0);
        });
        return count;
    }
}
