using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Text;
using CompiledShapley.Database.Tests.Printing;
using CompiledShapley.DuckDb;
using CompiledShapley.Postgres;
using CompiledShapley.Testing;
using Npgsql;

namespace CompiledShapley.Database.Tests.Proof;

/// <summary>One schema with its rows at a time, on both engines. The PostgreSQL database is kept from one to the next, since a new one is slow.</summary>
internal sealed class Bench : IAsyncDisposable
{
    /// <summary>Settings that change how PostgreSQL writes values. The product's sessions start with them, and the oracle's does not.</summary>
    private const string OddSettings =
        "-c DateStyle=German -c IntervalStyle=sql_standard -c extra_float_digits=-12 -c bytea_output=escape";

    private ScratchDatabase postgres;
    private NpgsqlDataSource oddSessions;
    private DuckDbDatabase duckDb;

    public Schema Schema { get; private set; }

    /// <summary>The oracle's connection.</summary>
    public NpgsqlConnection Reference { get; private set; }

    public ShapleyDatabase Postgres { get; private set; }

    public ShapleyDatabase DuckDb => duckDb;

    public async Task LoadAsync(string script)
    {
        if (postgres is null)
        {
            postgres = await ScratchDatabase.CreateAsync("postgres", "");
            var settings = new NpgsqlConnectionStringBuilder(postgres.Source)
            {
                Options = OddSettings,
                Timezone = "Asia/Kathmandu",
            };
            Postgres = new PostgresDatabase(oddSessions = PostgresDatabase.CreateDataSource(settings.ConnectionString));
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
        await duckDb.ExecuteAsync("SET threads = 1;" + DuckDbScript.Of(Schema, script));
    }

    public async ValueTask DisposeAsync()
    {
        duckDb?.Dispose();
        if (postgres is not null)
        {
            await Reference.DisposeAsync();
            await oddSessions.DisposeAsync();
            await postgres.DisposeAsync();
        }
    }
}
