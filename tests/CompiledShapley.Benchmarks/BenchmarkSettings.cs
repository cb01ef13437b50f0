using System.Globalization;
using CompiledShapley.Testing;
using CompiledShapley.Testing.Tpch;
using Npgsql;

namespace CompiledShapley.Benchmarks;

/// <summary>What the command line asked for, and the data that benchmarks share.</summary>
/// <param name="Postgres">The server's URL; null for the one that the tests use.</param>
/// <param name="Scale">The scale of the TPC-H-shaped data; null for the benchmark's own.</param>
/// <param name="Folder">The folder of suites; null for <c>../shared/conformance</c>.</param>
/// <param name="Filter">Comma-separated parts of the names of the cases to run; null for all.</param>
internal sealed record BenchmarkSettings(string? Postgres, double? Scale, string? Folder, string? Filter)
{
    /// <summary>The command that runs another version of the tool, with spaces between its words; null for none.</summary>
    public string? Baseline { get; init; }

    /// <summary>How many seeds a benchmark of estimates runs; null for its own number.</summary>
    public int? Seeds { get; init; }

    public bool Includes(string caseName) =>
        Filter is null || Filter.Split(',').Any(part => caseName.Contains(part, StringComparison.OrdinalIgnoreCase));

    /// <summary>The database <c>tpch1</c>, <c>tpch0_1</c>, …, with keys, indexes and statistics. It is loaded once and kept.</summary>
    public Task<NpgsqlDataSource> TpchAsync(double scale, bool parallel = true) =>
        KeptDatabase.OpenAsync(
            Postgres,
            "tpch" + scale.ToString(CultureInfo.InvariantCulture).Replace('.', '_'),
            source => TpchData.LoadAsync(source, scale),
            parallel
        );

    /// <summary>The cases of one suite that pass the filter, by name.</summary>
    public IReadOnlyList<BenchmarkCase> Cases(string suite)
    {
        var folder = Path.GetFullPath(
            Path.Combine(Folder ?? Path.Combine(Repository.Root, "..", "shared", "conformance"), suite)
        );
        return Directory.Exists(folder)
            ?
            [
                .. Directory
                    .GetFiles(folder, "*.sql")
                    .Order(StringComparer.Ordinal)
                    .Select(path => new BenchmarkCase(path, Postgres))
                    .Where(found => Includes(found.Name)),
            ]
            : throw new DirectoryNotFoundException(
                $"There is no suite at {folder}. Name the folder that holds '{suite}' with --folder."
            );
    }
}
