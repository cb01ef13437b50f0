using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Text;
using CompiledShapley.DuckDb;
using CompiledShapley.Postgres;
using CompiledShapley.Testing;
using Npgsql;

namespace CompiledShapley.Database.Tests.Printing;

/// <summary>The corpus's tables on both engines.</summary>
public sealed class CorpusDatabases : IAsyncLifetime
{
    private readonly string name = $"corpus_{Guid.NewGuid():N}";
    private NpgsqlDataSource source;

    internal static string Folder { get; } =
        Path.Combine(Repository.Root, "tests", "CompiledShapley.Database.Tests", "Printing", "Corpus");

    internal Schema Schema { get; private set; }

    internal PostgresDatabase Postgres { get; private set; }

    internal DuckDbDatabase DuckDb { get; } = new();

    internal NpgsqlConnection Reference { get; private set; }

    public async Task InitializeAsync()
    {
        var script = await File.ReadAllTextAsync(Path.Combine(Folder, "schema.sql"));
        var foreign = await File.ReadAllTextAsync(Path.Combine(Folder, "types-schema.sql"));
        var diagnostics = new List<SqlDiagnostic>();
        Schema = Schema.Read([new SourceFile("schema.sql", script + foreign)], diagnostics);
        Assert.Empty(diagnostics);

        // The types and the unpadded char(n) that loading the same rows from files would give.
        await DuckDb.ExecuteAsync(
            script
                .Replace(" jsonb", " json", StringComparison.Ordinal)
                .Replace("u numeric", "u numeric(38, 5)", StringComparison.Ordinal)
        );
        await DuckDb.ExecuteAsync(DuckDbScript.Of(Schema, foreign));
        await DuckDb.ExecuteAsync("UPDATE str SET c = rtrim(c)");

        // DuckDB orders text by code point, and knows the letters of all Unicode.
        var server = await PostgresServer.SharedAsync();
        var letters =
            await server.ExecuteAsync(
                "SELECT min(collctype) FROM pg_collation WHERE collprovider = 'c' AND collctype ~* '^(c|en_us)\\.utf-?8$'"
            ) as string
            ?? "C.UTF-8";
        await server.ExecuteAsync(
            $"CREATE DATABASE {name} TEMPLATE template0 ENCODING 'UTF8' LC_COLLATE 'C' LC_CTYPE '{letters}'"
        );
        source = PostgresDatabase.CreateDataSource(
            new NpgsqlConnectionStringBuilder(server.ConnectionStringFor(name)) { Timezone = "UTC" }.ConnectionString
        );
        Postgres = new PostgresDatabase(source);
        Reference = await source.OpenConnectionAsync();

        var collation = $"CREATE COLLATION \"Own order\" (LOCALE = '{letters}');";
        await using var command = new NpgsqlCommand(
            $"{script}\n{foreign}\n{collation}\nANALYZE num, str, moment, bag, a, \"B b\";\n{ReferenceSession.Setup}",
            Reference
        );
        await command.ExecuteNonQueryAsync();
    }

    public async Task DisposeAsync()
    {
        DuckDb.Dispose();
        await Reference.DisposeAsync();
        await source.DisposeAsync();
        await (await PostgresServer.SharedAsync()).ExecuteAsync($"DROP DATABASE {name} WITH (FORCE)");
    }
}
