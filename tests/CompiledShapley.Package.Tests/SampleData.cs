using CompiledShapley.Testing;

namespace CompiledShapley.Package.Tests;

/// <summary>The samples' rows; by default the running example's.</summary>
internal static class SampleData
{
    public static string Folder => Path.Combine(Repository.Root, "samples", "data");

    public static async Task<ScratchDatabase> InPostgresAsync(string sample = "data")
    {
        var folder = Path.Combine(Repository.Root, "samples", sample);
        var scratch = await ScratchDatabase.CreateAsync(
            "postgres",
            await File.ReadAllTextAsync(Path.Combine(folder, "schema.sql"))
        );
        await using var connection = await scratch.DataSource.OpenConnectionAsync();
        foreach (var file in Directory.GetFiles(folder, "*.csv").Order(StringComparer.Ordinal))
        {
            await using var copy = await connection.BeginTextImportAsync(
                $"COPY {Path.GetFileNameWithoutExtension(file)} FROM STDIN (FORMAT csv, HEADER)"
            );
            await copy.WriteAsync(await File.ReadAllTextAsync(file));
        }

        return scratch;
    }
}
