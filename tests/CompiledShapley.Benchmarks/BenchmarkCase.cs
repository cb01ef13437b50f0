using System.IO.Compression;
using System.Security.Cryptography;
using System.Text.Json;
using CompiledShapley.Queries;
using CompiledShapley.Testing;
using Npgsql;

namespace CompiledShapley.Benchmarks;

/// <summary>A query with known values: <c>NAME.sql</c> and <c>NAME.json</c>, beside a <c>data</c> folder.</summary>
internal sealed class BenchmarkCase(string path, string? server)
{
    public string Name => Path.GetFileNameWithoutExtension(path);

    public string QueryPath => path;

    public string DataFolder => Path.Combine(Path.GetDirectoryName(path)!, "data");

    public JsonElement Expected => JsonElement.Parse(File.ReadAllText(Path.ChangeExtension(path, ".json")));

    public QueryRunner Compile() => QueryFile.Compile(path, Path.Combine(DataFolder, "schema.sql"));

    /// <summary>The suite's data in PostgreSQL. It is loaded once and kept, under a name that holds a hash of the files.</summary>
    public Task<NpgsqlDataSource> LoadAsync()
    {
        var files = Directory.GetFiles(DataFolder).Order(StringComparer.Ordinal).ToList();
        var hash = SHA256.HashData([.. files.SelectMany(File.ReadAllBytes)]);
        return KeptDatabase.OpenAsync(server, "cases_" + Convert.ToHexStringLower(hash, 0, 4), async source =>
        {
            await using var connection = await source.OpenConnectionAsync();
            await using var command = new NpgsqlCommand(
                await File.ReadAllTextAsync(Path.Combine(DataFolder, "schema.sql")),
                connection
            );
            await command.ExecuteNonQueryAsync();
            foreach (var file in files.Where(file => Path.GetExtension(file) != ".sql"))
            {
                await CopyAsync(connection, file);
            }

            command.CommandText = "VACUUM ANALYZE";
            await command.ExecuteNonQueryAsync();
        });
    }

    /// <summary>The case's parameters and answer, and its target player if that is asked for.</summary>
    public QueryRequest Request(QueryShape shape, bool targetOnly = false)
    {
        var expected = Expected;
        var words = expected.TryGetProperty("args", out var args)
            ? args.EnumerateArray().Select(word => word.GetString()!).ToList()
            : [];
        Dictionary<string, string> Settings(string option) =>
            words
                .Where((_, i) => i > 0 && words[i - 1] == option)
                .Select(pair => pair.Split('=', 2))
                .ToDictionary(pair => pair[0], pair => pair[1]);

        var (parameters, answer) = (Settings("--param"), Settings("--answer"));
        var target = targetOnly ? expected.GetProperty("target").GetString()!.Split(':', 2) : null;
        return new QueryRequest([.. shape.Parameters.Select(parameter => parameters[parameter.Name])])
        {
            Key = answer.Count == 0 ? null : [.. shape.Key.Select(column => answer[column.Name])],
            Target = target is null
                ? null
                : new PlayerName(
                    shape.Tables.Index().Single(table => table.Item.Name == target[0]).Index,
                    target[1].Split(',')
                ),
        };
    }

    private static async Task CopyAsync(NpgsqlConnection connection, string file)
    {
        var zipped = Path.GetExtension(file) == ".gz";
        var name = zipped ? Path.GetFileNameWithoutExtension(file) : Path.GetFileName(file);
        var bars = Path.GetExtension(name) == ".tbl";
        using var reader = new StreamReader(
            zipped ? new GZipStream(File.OpenRead(file), CompressionMode.Decompress) : File.OpenRead(file)
        );
        var text = await reader.ReadToEndAsync();
        await using var copy = await connection.BeginTextImportAsync(
            $"COPY \"{Path.GetFileNameWithoutExtension(name)}\" FROM STDIN ({(bars ? "DELIMITER '|'" : "FORMAT csv, HEADER")})"
        );
        await copy.WriteAsync(bars ? text.Replace("|\n", "\n", StringComparison.Ordinal) : text);
    }
}
