namespace CompiledShapley.Compiler.Sql;

/// <summary>The query uses something that DuckDB cannot run with PostgreSQL's meaning.</summary>
/// <param name="what">That thing, as a noun phrase.</param>
internal sealed class UnsupportedSqlException(string what)
    : Exception(
        $"The embedded engine, DuckDB, cannot run {what} with PostgreSQL's meaning. Use a PostgreSQL database for this query."
    );
