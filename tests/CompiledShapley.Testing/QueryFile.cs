using CompiledShapley.Compiler;
using CompiledShapley.Compiler.Binding;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Text;
using CompiledShapley.Queries;

namespace CompiledShapley.Testing;

/// <summary>Compiles a file that holds one query, and throws if it has an error.</summary>
internal static class QueryFile
{
    public static QueryRunner Compile(string queryPath, string schemaPath, AnnotationOverrides? overrides = null) =>
        QueryRunner.Load(Plan(queryPath, schemaPath, overrides).Plan);

    public static CompiledPlan Plan(string queryPath, string schemaPath, AnnotationOverrides? overrides = null)
    {
        var diagnostics = new List<SqlDiagnostic>();
        var compiled = QueryCompiler.Compile(Read(queryPath), Schema.Read([Read(schemaPath)], diagnostics), overrides);
        return compiled.Queries is [var plan]
            ? plan
            : throw new InvalidOperationException(string.Join('\n', diagnostics.Concat(compiled.Diagnostics)));
    }

    private static SourceFile Read(string path) => new(path, File.ReadAllText(path));
}
