using CompiledShapley.Testing;

namespace CompiledShapley.Package.Tests;

/// <summary>The running example's rows.</summary>
internal static class SampleData
{
    public static string Folder => Path.Combine(Repository.Root, "samples", "data");

    public static async Task<ScratchDatabase> InPostgresAsync()
    {
        var scratch = await ScratchDatabase.CreateAsync(
            "postgres",
            await File.ReadAllTextAsync(Path.Combine(Folder, "schema.sql"))
        );
        await using var connection = await scratch.DataSource.OpenConnectionAsync();
        foreach (var file in Directory.GetFiles(Folder, "*.csv"))
        {
            await using var copy = await connection.BeginTextImportAsync(
                $"COPY {Path.GetFileNameWithoutExtension(file)} FROM STDIN (FORMAT csv, HEADER)"
            );
            await copy.WriteAsync(await File.ReadAllTextAsync(file));
        }

        return scratch;
    }
}
