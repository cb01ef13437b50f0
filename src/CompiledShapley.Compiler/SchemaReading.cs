using CompiledShapley.Compiler.Binding;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Text;

namespace CompiledShapley.Compiler.Catalog;

/// <summary>The compiler's entry for DDL, which joins the catalog with the binder. As extensions do, it shares the namespace of the type that it extends.</summary>
internal static class SchemaReading
{
    extension(Schema)
    {
        /// <inheritdoc cref="Schema.FromDdl"/>
        public static Schema Read(IReadOnlyList<SourceFile> ddlFiles, ICollection<SqlDiagnostic> diagnostics) =>
            Schema.ReadCancellably(ddlFiles, diagnostics, CancellationToken.None);

        /// <inheritdoc cref="Schema.FromDdl"/>
        public static Schema ReadCancellably(
            IReadOnlyList<SourceFile> ddlFiles,
            ICollection<SqlDiagnostic> diagnostics,
            CancellationToken cancellationToken
        )
        {
            using var work = Work.Cancellable(cancellationToken);
            return Schema.FromDdl(ddlFiles, Binder.Describe, diagnostics);
        }
    }
}
