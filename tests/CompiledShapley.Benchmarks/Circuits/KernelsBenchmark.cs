using BenchmarkDotNet.Columns;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Diagnosers;
using BenchmarkDotNet.Exporters;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Loggers;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using Perfolizer.Horology;

namespace CompiledShapley.Benchmarks.Circuits;

internal sealed class KernelsBenchmark : Benchmark
{
    public override string Name => "kernels";

    public override string Summary =>
        "the memory evaluator's time for one coalition at each vector width, beside the plain evaluator's";

    public override Task RunAsync(BenchmarkSettings settings)
    {
        var artifacts = Directory.CreateTempSubdirectory();
        var config = ManualConfig
            .CreateEmpty()
            .AddJob(
                Job.Default.WithToolchain(InProcessEmitToolchain.Instance)
                    .WithWarmupCount(3)
                    .WithIterationCount(8)
                    .WithIterationTime(TimeInterval.FromMilliseconds(150))
            )
            .AddColumnProvider(DefaultColumnProviders.Instance)
            .AddDiagnoser(new MemoryDiagnoser(new MemoryDiagnoserConfig(displayGenColumns: false)))
            .AddLogger(NullLogger.Instance)
            .HideColumns(Column.StdDev, Column.Median, Column.RatioSD, Column.AllocRatio)
            .WithArtifactsPath(artifacts.FullName)
            .WithOptions(ConfigOptions.DisableLogFile);
        MarkdownExporter.Console.ExportToLog(BenchmarkRunner.Run<EvaluatorKernels>(config), ConsoleLogger.Default);
        artifacts.Delete(recursive: true);
        return Task.CompletedTask;
    }
}
