using System.Runtime.CompilerServices;
using CompiledShapley.Compiler;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Text;
using CompiledShapley.Queries;

namespace CompiledShapley.Cli.Hosting;

/// <summary>
/// Unless the tool is native, a short run is mostly the JIT's work, and the query cannot be compiled before the database has described its tables.
/// Compiling another query meanwhile has that code ready by then.
/// </summary>
internal static class WarmUp
{
    private const string Tables = """
        CREATE TABLE a (id integer NOT NULL, name text, PRIMARY KEY (id));
        CREATE TABLE b (id integer PRIMARY KEY, a integer NOT NULL, day date, amount numeric(12, 2));
        """;

    private const string Query = """
        -- @players a, b
        SELECT a.name, sum(b.amount * (1 - b.id)) AS total FROM a JOIN b ON b.a = a.id
        WHERE b.day >= @since AND a.name <> '' GROUP BY a.name ORDER BY total DESC
        """;

    public static void Start()
    {
        if (RuntimeFeature.IsDynamicCodeCompiled && Environment.ProcessorCount > 1)
        {
            _ = Task.Run(Compile);
        }
    }

    public static QueryRunner Compile()
    {
        var schema = Schema.Read([new SourceFile("tables", Tables)], new List<SqlDiagnostic>());
        return QueryRunner.Load(QueryCompiler.Compile(new SourceFile("query", Query), schema).Queries[0].Plan);
    }
}
