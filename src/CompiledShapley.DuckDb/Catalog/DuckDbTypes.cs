namespace CompiledShapley.DuckDb.Catalog;

internal static class DuckDbTypes
{
    /// <summary>The PostgreSQL type that holds every value of one of DuckDB's.</summary>
    public static string ToPostgres(string type) => type switch
    {
        [.., ']'] => ToPostgres(type[..type.LastIndexOf('[')]) + "[]",
        "TINYINT" or "UTINYINT" or "SMALLINT" => "smallint",
        "USMALLINT" or "INTEGER" => "integer",
        "UINTEGER" or "BIGINT" => "bigint",
        "UBIGINT" => "numeric(20, 0)",
        "HUGEINT" or "UHUGEINT" => "numeric(38, 0)",
        "FLOAT" => "real",
        "DOUBLE" => "double precision",
        "VARCHAR" => "text",
        "BLOB" => "bytea",
        "TIMESTAMP" or "TIMESTAMP_S" or "TIMESTAMP_MS" or "TIMESTAMP_NS" => "timestamp",
        "TIMESTAMP WITH TIME ZONE" => "timestamptz",
        "BOOLEAN" or "DATE" or "TIME" or "INTERVAL" or "UUID" or "JSON" => type.ToLowerInvariant(),
        _ when type.StartsWith("DECIMAL(", StringComparison.Ordinal) => "numeric" + type["DECIMAL".Length..],
        _ when type.StartsWith("ENUM(", StringComparison.Ordinal) => "text",
        _ => "record",
    };
}
