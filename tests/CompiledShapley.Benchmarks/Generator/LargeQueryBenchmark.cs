using System.Diagnostics;
using CompiledShapley.Compiler;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Text;

namespace CompiledShapley.Benchmarks.Generator;

internal sealed class LargeQueryBenchmark : Benchmark
{
    public override string Name => "large-queries";

    public override string Summary => "The time to compile or refuse queries that are made to be costly.";

    public override Task RunAsync(BenchmarkSettings settings)
    {
        var schema = Schema.Read([new SourceFile("schema.sql", CostlyQueries.Ddl)], []);
        var table = new MarkdownTable(
            "query                       ",
            "bytes",
            "steps     ",
            "time",
            "CPU time",
            "outcome"
        );
        foreach (var (name, sql) in CostlyQueries.All.Where(query => settings.Includes(query.Key)))
        {
            using var work = Work.Cancellable(default);
            var (start, cpu) = (Stopwatch.GetTimestamp(), Environment.CpuUsage.TotalTime);
            var compiled = QueryCompiler.Compile(new SourceFile("query.sql", sql), schema);
            var outcome = compiled.Queries is [var plan] ? plan.Class.ToString() : compiled.Diagnostics[^1].Kind.Id;
            table.Row(
                name,
                sql.Length,
                work.Steps,
                Stopwatch.GetElapsedTime(start),
                Environment.CpuUsage.TotalTime - cpu,
                outcome
            );
        }

        return Task.CompletedTask;
    }
}
