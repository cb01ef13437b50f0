using CompiledShapley.DuckDb;

namespace CompiledShapley.Benchmarks.Queries;

/// <summary>Needs a folder <c>tpcds</c> with one annotated query in each <c>.sql</c> file, and the tables in its <c>data</c> folder.</summary>
internal sealed class TpcdsBenchmark : Benchmark
{
    private static readonly TimeSpan MaxTime = TimeSpan.FromSeconds(45);

    public override string Name => "tpcds";

    public override string Summary =>
        "The first answer of each TPC-DS query on DuckDB with default options, beside the plain query.";

    public override async Task RunAsync(BenchmarkSettings settings)
    {
        var cases = settings.Cases("tpcds");
        using var database = new DuckDbDatabase(cases[0].DataFolder);
        var table = new MarkdownTable("query", "class", "values", "plain query", "explained", "ratio");
        var counts = new SortedDictionary<string, int>(StringComparer.Ordinal);
        foreach (var query in cases)
        {
            var run = new QueryRun(database, query.Compile(), await File.ReadAllTextAsync(query.QueryPath));

            // The first run also loads the files that the query reads.
            var plain = await Timing.BestOfAsync(2, run.PlainAsync);
            using var timeout = new CancellationTokenSource(MaxTime);
            var ours = await run.MeasureAsync(new ExplainOptions { FirstAnswers = 1, Interrupt = timeout.Token });
            counts[ours.Quality] = counts.GetValueOrDefault(ours.Quality) + 1;
            table.Row(query.Name, run.Runner.Shape.ClassName, ours.Quality, plain, ours.Time, ours.Time / plain);
        }

        Console.WriteLine();
        Console.WriteLine(string.Join("; ", counts.Select(count => $"{count.Key}: {count.Value}")));
    }
}
