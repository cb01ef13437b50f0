using System.Globalization;
using CompiledShapley.Compiler.Catalog;

namespace CompiledShapley.DuckDb.Catalog;

internal static class DuckDbTypes
{
    /// <summary>What PostgreSQL has no type for, such as a struct or a map.</summary>
    private static readonly SqlType Opaque = new(TypeKind.Record, Name: "record");

    /// <summary>The PostgreSQL type that holds every value of one of DuckDB's.</summary>
    public static SqlType ToPostgres(string type) =>
        type switch
        {
            // A list of lists may be ragged and is indexed list by list, so it is no array of two dimensions.
            [.., ']'] when ToPostgres(type[..type.LastIndexOf('[')]) is { Kind: not TypeKind.Array } element => new(
                TypeKind.Array,
                Element: element
            ),
            [.., ']'] => Opaque,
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
                _ => Opaque,
            },
        };
}
