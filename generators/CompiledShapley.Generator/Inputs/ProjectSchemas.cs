using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Diagnostics;

namespace CompiledShapley.Generator.Inputs;

/// <summary>The schema of each database that the project has schema files for.</summary>
internal sealed class ProjectSchemas
{
    private readonly Dictionary<string, Schema> schemas = new(StringComparer.OrdinalIgnoreCase);

    public ProjectSchemas(IEnumerable<SqlInput> files, CancellationToken cancellationToken)
    {
        var diagnostics = new List<SqlDiagnostic>();
        foreach (var database in files.GroupBy(input => input.Item.Database, input => input.File, schemas.Comparer))
        {
            try
            {
                schemas[database.Key] = Schema.ReadCancellably([.. database], diagnostics, cancellationToken);
            }
            catch (Exception error) when (error is not OperationCanceledException)
            {
                diagnostics.Add(Reporting.Failure(database.First(), error));
            }
        }

        Diagnostics = diagnostics.ToSeq();
    }

    public Seq<SqlDiagnostic> Diagnostics { get; }

    public Schema? Find(string database) => schemas.TryGetValue(database, out var schema) ? schema : null;
}
