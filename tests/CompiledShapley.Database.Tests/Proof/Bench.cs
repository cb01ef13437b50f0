using System.Text.RegularExpressions;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Text;
using CompiledShapley.Database.Tests.Printing;
using CompiledShapley.DuckDb;
using CompiledShapley.Testing;
using Npgsql;

namespace CompiledShapley.Database.Tests.Proof;

/// <summary>One schema with its rows at a time, on both engines. The PostgreSQL database is kept from one to the next, since a new one is slow.</summary>
internal sealed class Bench : IAsyncDisposable
{
    private ScratchDatabase postgres;
    private DuckDbDatabase duckDb;

    public Schema Schema { get; private set; }

    /// <summary>The oracle's connection.</summary>
    public NpgsqlConnection Reference { get; private set; }

    public ShapleyDatabase Postgres => postgres.Database;

    public ShapleyDatabase DuckDb => duckDb;

    public async Task LoadAsync(string script)
    {
        if (postgres is null)
        {
            postgres = await ScratchDatabase.CreateAsync("postgres", "");
            Reference = await postgres.DataSource.OpenConnectionAsync();
            await ReferenceSession.ReadAsync(Reference, ReferenceSession.Setup);
        }

        var diagnostics = new List<SqlDiagnostic>();
        Schema = Schema.Read([new SourceFile("schema.sql", script)], diagnostics);
        Assert.True(diagnostics.Count == 0, $"{string.Join("\n", diagnostics)}\n{script}");
        var analyze = string.Concat(Schema.Tables.Select(table => $"ANALYZE \"{table.Name}\";"));
        await ReferenceSession.ReadAsync(
            Reference,
            $"DROP SCHEMA public CASCADE; CREATE SCHEMA public; {script}\n{analyze}"
        );

        // The compiler inlines views, and a user's function runs on PostgreSQL alone.
        duckDb?.Dispose();
        duckDb = new DuckDbDatabase();
        var tables = string.Join(
            "\n",
            script.Split('\n').Where(line => line.Split(' ') is ["CREATE", "TABLE" or "TYPE", ..] or ["INSERT", ..])
        );

        // Loaded from a file, a numeric without a scale gets 38 digits and the scale of its values.
        await duckDb.ExecuteAsync("SET threads = 1;" + Regex.Replace(tables, @"numeric(?!\()", "numeric(38, 2)"));
    }

    public async ValueTask DisposeAsync()
    {
        duckDb?.Dispose();
        if (postgres is not null)
        {
            await Reference.DisposeAsync();
            await postgres.DisposeAsync();
        }
    }
}
