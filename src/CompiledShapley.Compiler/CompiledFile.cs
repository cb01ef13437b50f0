using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Plans;

namespace CompiledShapley.Compiler;

/// <summary>The queries of one file that compiled, and all that there is to say about the file.</summary>
internal sealed record CompiledFile(IReadOnlyList<CompiledPlan> Queries, IReadOnlyList<SqlDiagnostic> Diagnostics);
