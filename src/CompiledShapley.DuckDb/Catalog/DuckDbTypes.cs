using System.Globalization;
using CompiledShapley.Compiler.Catalog;

namespace CompiledShapley.DuckDb.Catalog;

internal static class DuckDbTypes
{
    /// <summary>The PostgreSQL type that holds every value of one of DuckDB's.</summary>
    public static SqlType ToPostgres(string type) =>
        type switch
        {
            [.., ']'] => new(
                TypeKind.Array,
                Element: ToPostgres(type[..type.LastIndexOf('[')]) is var element && element.Element is { } inner
                    ? inner
                    : element
            ),
            "BOOLEAN" => SqlType.Boolean,
            "TINYINT" or "UTINYINT" or "SMALLINT" => new(TypeKind.SmallInt),
            "USMALLINT" or "INTEGER" => SqlType.Integer,
            "UINTEGER" or "BIGINT" => SqlType.BigInt,
            "UBIGINT" or "HUGEINT" or "UHUGEINT" => new(TypeKind.Numeric, 38, 0),
            "FLOAT" => new(TypeKind.Real),
            "DOUBLE" => SqlType.Double,
            "VARCHAR" => SqlType.Text,
            "BLOB" => new(TypeKind.Bytea),
            "DATE" => new(TypeKind.Date),
            "TIME" => new(TypeKind.Time),
            "TIMESTAMP" or "TIMESTAMP_S" or "TIMESTAMP_MS" or "TIMESTAMP_NS" => new(TypeKind.Timestamp),
            "TIMESTAMP WITH TIME ZONE" => new(TypeKind.TimestampTz),
            "INTERVAL" => new(TypeKind.Interval),
            "UUID" => new(TypeKind.Uuid),
            "JSON" => new(TypeKind.Jsonb),
            _ => type.Split('(', ',', ')') switch
            {
                ["DECIMAL", var digits, var scale, _] => new(
                    TypeKind.Numeric,
                    int.Parse(digits, CultureInfo.InvariantCulture),
                    int.Parse(scale, CultureInfo.InvariantCulture)
                ),
                ["ENUM", ..] => SqlType.Text,
                _ => new(TypeKind.Record, Name: "record"),
            },
        };
}
