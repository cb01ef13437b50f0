using System.Text.RegularExpressions;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Sql;
using CompiledShapley.DuckDb.Catalog;
using CompiledShapley.DuckDb.Sessions;

namespace CompiledShapley.DuckDb.Files;

/// <summary>A Parquet file, read in place through a view. Its values are first checked against the declared types.</summary>
internal sealed partial class ParquetFile(string path, Table? declared, Action<string> warn)
    : DataFile(path, declared, warn)
{
    private List<(string Name, string Type)>? stored;

    // DuckDB would expand wildcards in the path, and take columns from folders named like a=b.
    private string Source(bool numbered) =>
        $"read_parquet({Connection.Literal(Wildcard().Replace(Path, "[$0]"))}, hive_partitioning = false, file_row_number = {numbered})";

    public override IReadOnlyList<Column> InferColumns(Connection connection, CancellationToken cancellationToken) =>
        [
            .. Stored(connection, cancellationToken)
                .Select(column => new Column(column.Name.Trim(), DuckDbTypes.ToPostgres(column.Type), Nullable: true)),
        ];

    public override int MeasureScale(Column column, Connection connection, CancellationToken cancellationToken)
    {
        if (
            Find(column.Name, [.. Stored(connection, cancellationToken).Select(other => other.Name)]) is not [var i, ..]
        )
        {
            return 0;
        }

        var (name, type) = (Connection.Name(stored![i].Name), DuckDbTypes.ToPostgres(stored[i].Type));
        var decimals =
            $"rtrim(split_part(CAST(TRY_CAST(CAST({name} AS VARCHAR) AS DECIMAL(38, 20)) AS VARCHAR), '.', 2), '0')";
        return type.IsInteger
            ? 0
            : type.Scale
                ?? (int)
                    connection
                        .Read($"SELECT coalesce(max(length({decimals})), 0) FROM {Source(false)}", cancellationToken)[
                            0
                        ][0]
                        .Integer;
    }

    public override Task LoadAsync(
        Relation relation,
        IReadOnlyList<Column> columns,
        RowNumbering? rowNumber,
        Connection connection,
        CancellationToken cancellationToken
    )
    {
        var values = columns.Select(column => Value(column, connection, cancellationToken)).ToList();
        foreach (var (column, (name, _, faults)) in columns.Zip(values).Where(pair => pair.Second.Faults.Count > 0))
        {
            var sql =
                $"SELECT file_row_number + 1, CAST({name} AS VARCHAR) FROM {Source(true)} WHERE {string.Join(" OR ", faults)} ORDER BY 1 LIMIT 1";
            if (connection.Read(sql, cancellationToken) is [[var row, var value]])
            {
                throw Fault(
                    $"row {row}",
                    $"{(value.IsNull ? "NULL" : Quote(value.Text))} in column {column.Name} does not fit {Dialect.Postgres.TypeName(column.Type)}{(column.Nullable ? "" : " NOT NULL")}. "
                        + "Correct it, or change the column's type in schema.sql."
                );
            }
        }

        var outputs = columns
            .Zip(values, (column, value) => $"{value.Sql} AS {Connection.Name(column.Name)}")
            .Concat(
                rowNumber is null ? [] : [$"file_row_number + {rowNumber.First} AS {Connection.Name(rowNumber.Name)}"]
            );
        connection.Run(
            $"CREATE OR REPLACE VIEW {relation} AS SELECT {string.Join(", ", outputs)} FROM {Source(rowNumber is not null)}",
            cancellationToken
        );
        return Task.CompletedTask;
    }

    public override List<string> Locate(
        Relation relation,
        IReadOnlyList<Column> key,
        string condition,
        Connection connection,
        CancellationToken cancellationToken
    )
    {
        var outputs = key.Select(column =>
            $"{Value(column, connection, cancellationToken).Sql} AS {Connection.Name(column.Name)}"
        );
        var sql =
            $"SELECT file_row_number + 1 FROM (SELECT file_row_number, {string.Join(", ", outputs)} FROM {Source(true)}) WHERE {condition} ORDER BY 1 LIMIT 2";
        return connection.Read(sql, cancellationToken).ConvertAll(row => $"row {row[0]}");
    }

    [GeneratedRegex(@"[*?\[]")]
    private static partial Regex Wildcard();

    private List<(string Name, string Type)> Stored(Connection connection, CancellationToken cancellationToken)
    {
        try
        {
            return stored ??= connection
                .Read($"DESCRIBE SELECT * FROM {Source(false)}", cancellationToken)
                .ConvertAll(row => (row[0].Text, row[1].Text));
        }
        catch (ShapleyException error)
        {
            throw new ShapleyException(
                ShapleyError.Data,
                $"{Path} is not a complete Parquet file, or may not be read. Write or copy it again.",
                error
            );
        }
    }

    /// <summary>A column's name in the file, the SQL for its value, and the conditions under which that would not be the file's value.</summary>
    private (string Name, string Sql, List<string> Faults) Value(
        Column column,
        Connection connection,
        CancellationToken cancellationToken
    )
    {
        var all = Stored(connection, cancellationToken);
        var (storedName, storedType) = all[Position(column.Name, [.. all.Select(other => other.Name)], "its schema")];
        var (name, from, to) = (Connection.Name(storedName), DuckDbTypes.ToPostgres(storedType), column.Type);
        List<string> faults = column.Nullable ? [] : [$"{name} IS NULL"];
        if (from == to && (to.Element ?? to).Kind == TypeKind.Record)
        {
            return (name, name, faults);
        }

        // A float's digits are those that it prints as.
        var value =
            $"TRY_CAST({(from.IsFloat && from != to ? $"CAST({name} AS VARCHAR)" : name)} AS {Dialect.DuckDb.TypeName(to)})";
        if (to.IsString)
        {
            faults.AddRange(to.Precision is { } length ? [$"length(rtrim({value}, ' ')) > {length}"] : []);
            return (name, to.Kind == TypeKind.Char ? $"rtrim({value}, ' ')" : value, faults);
        }

        if (from != to)
        {
            faults.Add(
                $"({name} IS NOT NULL AND "
                    + (from, to) switch
                    {
                        (_, { IsFloat: true }) => $"{value} IS NULL)",
                        ({ IsFloat: true } or { IsString: true }, { IsNumber: true }) =>
                            $"NOT coalesce(CAST(CAST({value} AS VARCHAR) AS DOUBLE) = TRY_CAST(CAST({name} AS VARCHAR) AS DOUBLE), false))",
                        ({ IsString: true }, { Kind: TypeKind.Date or TypeKind.Timestamp or TypeKind.TimestampTz }) =>
                            $"NOT coalesce(regexp_matches({name}, '^[0-9]{{4}}-') AND {value} = TRY_CAST({name} AS TIMESTAMPTZ), false))",
                        ({ IsString: true }, _) => $"{value} IS NULL)",
                        _ => $"TRY_CAST({value} AS {storedType}) IS DISTINCT FROM {name})",
                    }
            );
        }

        return (
            name,
            Dialect.DuckDb.TypeName(to).Replace(" ", "", StringComparison.Ordinal) == storedType ? name : value,
            faults
        );
    }
}
