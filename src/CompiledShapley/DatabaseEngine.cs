namespace CompiledShapley;

/// <summary>An engine that queries are compiled for.</summary>
public enum DatabaseEngine
{
    /// <summary>PostgreSQL.</summary>
    Postgres = Engine.Postgres,

    /// <summary>DuckDB, which also reads data files.</summary>
    DuckDb = Engine.DuckDb,
}
