using CompiledShapley.Compiler.Binding;
using CompiledShapley.Compiler.Diagnostics;

namespace CompiledShapley.Compiler;

internal enum QueryClass
{
    Flat,
    Nested,
    General,
}

/// <summary>SQL for people to read, in one dialect.</summary>
/// <param name="Views">The statements that create V_Q and its indexes.</param>
/// <param name="Filtered">Q', over V_Q.</param>
internal sealed record ReadableSql(string Views, string Filtered);

/// <summary>All that the compiler makes of one query.</summary>
/// <param name="Query">Its names and types.</param>
/// <param name="Class">Its class.</param>
/// <param name="Postgres">V_Q and Q' for PostgreSQL.</param>
/// <param name="DuckDb">V_Q and Q' for DuckDB; null where the query uses something that DuckDB cannot run.</param>
/// <param name="Plan">The JSON text that the runtime loads.</param>
internal sealed record CompiledPlan(
    BoundQuery Query,
    QueryClass Class,
    ReadableSql Postgres,
    ReadableSql? DuckDb,
    string Plan
);

/// <summary>The queries of one file that compiled, and all that there is to say about the file.</summary>
internal sealed record CompiledFile(IReadOnlyList<CompiledPlan> Queries, IReadOnlyList<SqlDiagnostic> Diagnostics);
