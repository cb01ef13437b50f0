using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Text;

namespace CompiledShapley.Sql.Compiling;

internal static class SchemaText
{
    /// <summary>What cannot be read of the DDL matters only if a query names it, and the query's errors then say so.</summary>
    public static Schema Read(SourceFile ddl, CancellationToken cancellationToken) =>
        Schema.ReadCancellably([ddl], new List<SqlDiagnostic>(), cancellationToken);
}
