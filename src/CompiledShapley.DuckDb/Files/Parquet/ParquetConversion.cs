using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Sql;
using CompiledShapley.DuckDb.Catalog;

namespace CompiledShapley.DuckDb.Files.Parquet;

/// <summary>How a Parquet column becomes a column of the table.</summary>
/// <param name="Stored">The column in the file, as SQL.</param>
/// <param name="Value">The SQL for the table's value.</param>
/// <param name="Faults">The conditions under which that would not be the file's value, or is not allowed.</param>
internal sealed record ParquetConversion(string Stored, string Value, List<string> Faults)
{
    /// <summary>A column that is left as the file has it.</summary>
    public static ParquetConversion Unchanged(string stored, Column column) =>
        new(stored, stored, column.Nullable ? [] : [$"{stored} IS NULL"]);

    /// <param name="stored">The column in the file, as SQL.</param>
    /// <param name="storedType">Its type in DuckDB's words.</param>
    /// <param name="column">The table's column.</param>
    public static ParquetConversion Of(string stored, string storedType, Column column)
    {
        var (from, to) = (DuckDbTypes.ToPostgres(storedType), column.Type);
        var unchanged = Unchanged(stored, column);
        if (from == to && (to.Element ?? to).Kind == TypeKind.Record)
        {
            return unchanged;
        }

        var type = Dialect.DuckDb.TypeName(to);
        var value = (from, to) switch
        {
            // No fault is looked for here, so a value that does not fit must fail, not turn into NULL.
            _ when from == to => $"CAST({stored} AS {type})",

            // Older writers do not mark their strings as text, and a cast would escape all but ASCII.
            ({ Kind: TypeKind.Bytea }, { IsString: true }) => $"try(decode({stored}))",

            // A float's digits are those that it prints as.
            ({ IsFloat: true }, _) => $"TRY_CAST(CAST({stored} AS VARCHAR) AS {type})",
            _ => $"TRY_CAST({stored} AS {type})",
        };
        if (to.IsString)
        {
            unchanged.Faults.AddRange(to.Precision is { } length ? [$"length(rtrim({value}, ' ')) > {length}"] : []);
            unchanged.Faults.AddRange(
                from.Kind == TypeKind.Bytea ? [$"({stored} IS NOT NULL AND {value} IS NULL)"] : []
            );
            return unchanged with { Value = to.Kind == TypeKind.Char ? $"rtrim({value}, ' ')" : value };
        }

        if (from != to)
        {
            unchanged.Faults.Add($"({stored} IS NOT NULL AND {Loss(stored, storedType, value, to)})");
        }

        return type.Replace(" ", "", StringComparison.Ordinal) == storedType
            ? unchanged
            : unchanged with
            {
                Value = value,
            };
    }

    /// <summary>The condition that a value was changed or lost in its conversion.</summary>
    private static string Loss(string stored, string storedType, string value, SqlType to) =>
        (DuckDbTypes.ToPostgres(storedType), to) switch
        {
            (_, { IsFloat: true }) => $"{value} IS NULL",
            ({ IsFloat: true } or { IsString: true }, { IsNumber: true }) =>
                $"NOT coalesce(CAST(CAST({value} AS VARCHAR) AS DOUBLE) = TRY_CAST(CAST({stored} AS VARCHAR) AS DOUBLE), false)",
            ({ IsString: true }, { Kind: TypeKind.Date or TypeKind.Timestamp or TypeKind.TimestampTz }) =>
                $"NOT coalesce(regexp_matches({stored}, '^[0-9]{{4}}-') AND {value} = TRY_CAST({stored} AS TIMESTAMPTZ), false)",
            ({ IsString: true }, _) => $"{value} IS NULL",
            _ => $"TRY_CAST({value} AS {storedType}) IS DISTINCT FROM {stored}",
        };
}
