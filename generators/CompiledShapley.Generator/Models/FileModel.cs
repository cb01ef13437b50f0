using CompiledShapley.Compiler;
using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Text;
using CompiledShapley.Generator.Inputs;

namespace CompiledShapley.Generator.Models;

/// <summary>Where a class's query is. It is no part of the query's model, which so survives an edit higher up in its file.</summary>
internal sealed record Declaration(ClassName Class, SourceSpan Span);

/// <summary>What one query file compiles to.</summary>
internal sealed record FileModel(Seq<QueryModel> Queries, Seq<Declaration> Declarations, Seq<SqlDiagnostic> Diagnostics)
{
    public static FileModel Compile(SqlInput input, ProjectSchemas schemas, CancellationToken cancellationToken)
    {
        if (schemas.Find(input.Item.Database) is not { } schema)
        {
            var files =
                input.Item.Database.Length == 0
                    ? "The project has no schema file"
                    : $"No schema file has Database=\"{input.Item.Database}\"";
            return Failed(
                Reporting.InFile(
                    DiagnosticKinds.NoSchema,
                    input.File,
                    $"{files}, so this query's tables are unknown. Add a .sql file with their CREATE TABLE statements, such as the output of pg_dump --schema-only."
                )
            );
        }

        try
        {
            var compiled = QueryCompiler.Compile(input.File, schema, null, cancellationToken);
            var queries = compiled.Queries.Select(plan => QueryModel.Of(plan, input, schema)).ToSeq();
            var declarations = queries
                .Zip(compiled.Queries, (model, plan) => new Declaration(model.Class, plan.Query.Span))
                .ToSeq();
            return new FileModel(queries, declarations, compiled.Diagnostics.ToSeq());
        }
        catch (DiagnosticException error)
        {
            return Failed(error.Diagnostic);
        }
        catch (Exception error) when (error is not OperationCanceledException)
        {
            return Failed(Reporting.Failure(input.File, error));
        }
    }

    private static FileModel Failed(SqlDiagnostic error) => new(default, default, Seq.Of(error));
}
