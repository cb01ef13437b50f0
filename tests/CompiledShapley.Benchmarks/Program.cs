using System.CommandLine;
using CompiledShapley.Benchmarks;

var benchmarks = typeof(Benchmark)
    .Assembly.GetTypes()
    .Where(type => type.IsSubclassOf(typeof(Benchmark)) && !type.IsAbstract)
    .Select(type => (Benchmark)Activator.CreateInstance(type, nonPublic: true)!)
    .OrderBy(benchmark => benchmark.Name, StringComparer.Ordinal)
    .ToList();

var names = new Argument<string[]>("benchmarks")
{
    Description = "Their names, or 'all'. Without any, they are listed.",
};
names.AcceptOnlyFromAmong([.. benchmarks.Select(benchmark => benchmark.Name), "all"]);
var postgres = new Option<string>("--postgres")
{
    Description = "A PostgreSQL URL. By default, the server that the tests use.",
};
var scale = new Option<double?>("--scale")
{
    Description = "The scale of the TPC-H-shaped data. By default, each benchmark's own.",
};
var folder = new Option<string>("--folder") { Description = "The folder of cases, for benchmarks that read one." };
var filter = new Option<string>("--filter")
{
    Description = "Runs only the cases whose names contain one of these comma-separated texts.",
};
var baseline = new Option<string>("--baseline")
{
    Description = "For the benchmark 'tool', the command of another version, such as 'dotnet /full/path/shapley.dll'.",
};
var seeds = new Option<int?>("--seeds") { Description = "For 'estimates' and 'intervals', how many seeds to run." };

var command = new RootCommand("Runs CompiledShapley's benchmarks.")
{
    names,
    postgres,
    scale,
    folder,
    filter,
    baseline,
    seeds,
};
command.SetAction(async parsed =>
{
    var chosen = parsed.GetValue(names) ?? [];
    if (chosen.Length == 0)
    {
        benchmarks.ForEach(benchmark => Console.WriteLine($"{benchmark.Name, -20} {benchmark.Summary}"));
    }

    var settings = new BenchmarkSettings(
        parsed.GetValue(postgres),
        parsed.GetValue(scale),
        parsed.GetValue(folder),
        parsed.GetValue(filter)
    )
    {
        Baseline = parsed.GetValue(baseline),
        Seeds = parsed.GetValue(seeds),
    };
    foreach (var benchmark in benchmarks.Where(benchmark => chosen.Contains("all") || chosen.Contains(benchmark.Name)))
    {
        Console.WriteLine($"## {benchmark.Name}: {benchmark.Summary}");
        await benchmark.RunAsync(settings);
        Console.WriteLine();
    }
});

// Ctrl-C ends the process at once: a measurement cut short has nothing to save.
return await command.Parse(args).InvokeAsync(new InvocationConfiguration { ProcessTerminationTimeout = null });
