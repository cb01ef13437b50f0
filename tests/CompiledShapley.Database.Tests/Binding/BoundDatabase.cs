using CompiledShapley.Compiler.Binding;
using CompiledShapley.Compiler.Binding.Queries;
using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Syntax;
using CompiledShapley.Compiler.Text;
using CompiledShapley.Testing;
using Npgsql;

namespace CompiledShapley.Database.Tests.Binding;

/// <summary>schema.sql, both in PostgreSQL and as the compiler reads it.</summary>
public sealed class BoundDatabase : IAsyncLifetime
{
    private ScratchDatabase scratch;

    /// <summary>Unlike the product's own, this data source reads and writes arrays of any type.</summary>
    public NpgsqlDataSource Source { get; private set; }

    internal Schema Schema { get; private set; }

    public static string Read(string name) =>
        File.ReadAllText(Path.Combine(Repository.Root, "tests", "CompiledShapley.Database.Tests", "Binding", name));

    public static IEnumerable<string> Queries(string name) =>
        Read(name).Split('\n').Where(line => line.Length > 0 && !line.StartsWith("--", StringComparison.Ordinal));

    public async Task InitializeAsync()
    {
        var (script, diagnostics) = (Read("schema.sql"), new List<SqlDiagnostic>());
        Schema = Schema.Read([new SourceFile("schema.sql", script)], diagnostics);
        Assert.Empty(diagnostics);
        scratch = await ScratchDatabase.CreateAsync("postgres", "");
        Source = NpgsqlDataSource.Create(scratch.Source);

        // The server splits the script, since Npgsql would cut BEGIN ATOMIC at its semicolons.
        await ExecuteAsync($"DO $run$ BEGIN EXECUTE $script${script}$script$; END $run$");
    }

    public async Task DisposeAsync()
    {
        await Source.DisposeAsync();
        await scratch.DisposeAsync();
    }

    public Task ExecuteAsync(string script) => scratch.ExecuteAsync(script);

    /// <summary>The tree of a query without annotations, or its errors.</summary>
    internal static (Query Query, string Errors) Bind(string sql, Schema schema)
    {
        var file = new SourceFile("query.sql", sql);
        var context = new BindContext(schema, new ParameterTable(file, []));
        try
        {
            var query = QueryBinder.Bind(
                new Parser(file, new Lexer(sql).ReadAll()).Statement(),
                new Scope(context, schema.Viewpoint)
            );
            return (context.HasErrors ? null : query, string.Join('\n', context.Diagnostics));
        }
        catch (DiagnosticException error)
        {
            return (null, error.Diagnostic.ToString());
        }
    }
}
