using System.Text;
using System.Text.RegularExpressions;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Sql;
using CompiledShapley.DuckDb.Catalog;
using CompiledShapley.DuckDb.Connections;
using CompiledShapley.DuckDb.Files.Values;

namespace CompiledShapley.DuckDb.Files.Parquet;

/// <summary>A Parquet file or a folder of them, read in place through a view. Its values are first checked against the declared types.</summary>
internal sealed partial class ParquetFile(
    string path,
    IReadOnlyList<PartFile> parts,
    Table? declared,
    ReadingContext context
) : DataFile(path, declared, context)
{
    /// <summary>A row's place among the rows of all parts, from 0.</summary>
    private const string RowIndex = "\"#row\"";

    /// <summary>The files' own columns, and then those that only their folders name.</summary>
    private List<(string Name, string Type)>? stored;

    /// <summary>The indexes into <see cref="PartFile.Partition"/> of the columns that the files lack.</summary>
    private List<int> partitionKeys = [];

    /// <summary>How many rows come before each part.</summary>
    private List<long> offsets = [0];

    protected override IEnumerable<string> Paths => parts.Select(part => part.Path);

    // DuckDB would expand wildcards in a path.
    private string FileList =>
        $"[{string.Join(", ", Paths.Select(file => Connection.Literal(Wildcard().Replace(file, "[$0]"))))}]";

    public override IReadOnlyList<string> ColumnNames(Connection connection, CancellationToken cancellationToken) =>
        [.. Stored(connection, cancellationToken).Select(column => column.Name)];

    public override IReadOnlyList<Column> InferColumns(Connection connection, CancellationToken cancellationToken) =>
        [
            .. Stored(connection, cancellationToken)
                .SkipLast(partitionKeys.Count)
                .Select(column => new Column(column.Name.Trim(), DuckDbTypes.ToPostgres(column.Type), Nullable: true)),
            .. partitionKeys.Select(InferPartitionKey),
        ];

    public override int MeasureScale(Column column, Connection connection, CancellationToken cancellationToken)
    {
        if (Find(column.Name, ColumnNames(connection, cancellationToken)) is not [var i, ..])
        {
            return 0;
        }

        var (name, type) = (Connection.Name(stored![i].Name), DuckDbTypes.ToPostgres(stored[i].Type));
        if (type.IsInteger || type.Scale is not null)
        {
            return type.Scale ?? 0;
        }

        var decimals =
            $"rtrim(split_part(CAST(TRY_CAST(CAST({name} AS VARCHAR) AS DECIMAL(38, 20)) AS VARCHAR), '.', 2), '0')";
        var sql = $"SELECT coalesce(max(length({decimals})), 0) FROM {Source(numbered: false)}";
        return (int)connection.Read(sql, cancellationToken)[0][0].Integer;
    }

    public override Task LoadAsync(
        DuckDbName target,
        IReadOnlyList<Column> columns,
        RowNumbering? rowNumber,
        Connection connection,
        CancellationToken cancellationToken
    )
    {
        Stored(connection, cancellationToken);
        List<string> outputs = [];
        foreach (var column in columns)
        {
            var conversion = Convert(column, connection, cancellationToken);
            Check(column, conversion, connection, cancellationToken);
            outputs.Add($"{conversion.Value} AS {DuckDbName.Of(column)}");
        }

        if (rowNumber is not null)
        {
            outputs.Add($"{RowIndex} + {rowNumber.First} AS {Connection.Name(rowNumber.Name)}");
        }

        connection.Run(
            $"CREATE OR REPLACE VIEW {target} AS SELECT {string.Join(", ", outputs)} FROM {Source(rowNumber is not null)}",
            cancellationToken
        );
        return Task.CompletedTask;
    }

    public override List<string> Locate(
        DuckDbName target,
        IReadOnlyList<Column> key,
        string condition,
        Connection connection,
        CancellationToken cancellationToken
    )
    {
        var outputs = key.Select(column =>
            $"{Convert(column, connection, cancellationToken).Value} AS {DuckDbName.Of(column)}"
        );
        var sql =
            $"SELECT {RowIndex} FROM (SELECT {RowIndex}, {string.Join(", ", outputs)} FROM {Source(numbered: true)}) WHERE {condition} ORDER BY 1 LIMIT 2";
        return connection.Read(sql, cancellationToken).ConvertAll(row => PlaceOfRow(row[0].Integer));
    }

    [GeneratedRegex(@"[*?\[]")]
    private static partial Regex Wildcard();

    /// <summary>The item of a list that belongs to the current row's part.</summary>
    private static string ByPart(IEnumerable<string> items, string type) =>
        $"CAST([{string.Join(", ", items)}] AS {type}[])[CAST(file_index AS BIGINT) + 1]";

    // DuckDB's own Hive partitioning would also take columns from the folders above the table's.
    private string Scan(bool numbered) =>
        $"read_parquet({FileList}, hive_partitioning = false, union_by_name = {parts.Count > 1}, file_row_number = {numbered})";

    private string Source(bool numbered)
    {
        var added = partitionKeys.ConvertAll(key =>
        {
            var values = parts.Select(part =>
                part.Partition[key].Value is { } value ? Connection.Literal(value) : "NULL"
            );
            return $", {ByPart(values, "VARCHAR")} AS {Connection.Name(parts[0].Partition[key].Column)}";
        });
        if (numbered)
        {
            var offset = parts.Count == 1 ? "" : $" + {ByPart(offsets.Select(count => $"{count}"), "BIGINT")}";
            added.Add($", file_row_number{offset} AS {RowIndex}");
        }

        return $"(SELECT *{string.Concat(added)} FROM {Scan(numbered)})";
    }

    private string PlaceOfRow(long index)
    {
        var part = offsets.FindLastIndex(offset => offset <= index);
        var file = parts[part].Path == Path ? "" : $"{System.IO.Path.GetRelativePath(Path, parts[part].Path)}, ";
        return $"{file}row {index - offsets[part] + 1}";
    }

    private List<(string Name, string Type)> Stored(Connection connection, CancellationToken cancellationToken)
    {
        if (stored is not null)
        {
            return stored;
        }

        List<(string Name, string Type)> own;
        try
        {
            own = connection
                .Read($"DESCRIBE SELECT * FROM {Scan(numbered: false)}", cancellationToken)
                .ConvertAll(row => (row[0].Text, row[1].Text));
            offsets = parts.Count == 1 ? offsets : CountRowsBefore(connection, cancellationToken);
        }
        catch (ShapleyException error)
        {
            var broken = Paths.FirstOrDefault(file =>
                error.Message.Contains($"{file}'", StringComparison.Ordinal)
                || error.Message.Contains($"{file}\"", StringComparison.Ordinal)
            );
            throw new ShapleyException(
                ShapleyError.Data,
                broken is not null || parts.Count == 1
                    ? $"{broken ?? parts[0].Path} is not a complete Parquet file, or may not be read. Write or copy it again."
                    : $"The Parquet files in {Path} cannot be read as one table. {error.Message}",
                error
            );
        }

        var names = own.ConvertAll(column => column.Name);
        if (parts[0].Path != Path && names.Exists(name => Mentions.Fold(name) == "file_index"))
        {
            throw Fault(
                "its schema",
                "a column called file_index keeps DuckDB from telling the files apart. Rename it."
            );
        }

        var keys = parts[0].Partition;
        partitionKeys = [.. Enumerable.Range(0, keys.Count).Where(key => Find(keys[key].Column, names).Count == 0)];
        return stored = [.. own, .. partitionKeys.Select(key => (keys[key].Column, "VARCHAR"))];
    }

    private List<long> CountRowsBefore(Connection connection, CancellationToken cancellationToken)
    {
        var counts = connection
            .Read($"SELECT file_name, num_rows FROM parquet_file_metadata({FileList})", cancellationToken)
            .ToDictionary(row => System.IO.Path.GetFullPath(row[0].Text), row => row[1].Integer);
        List<long> before = [0];
        foreach (var part in parts.SkipLast(1))
        {
            before.Add(before[^1] + counts[part.Path]);
        }

        return before;
    }

    /// <summary>The type that a text file's column of these values would have, where DuckDB's cast reads them alike.</summary>
    private Column InferPartitionKey(int key)
    {
        var values = parts.Select(part => part.Partition[key].Value).OfType<string>().Distinct().ToList();
        var survey = new ColumnSurvey(declared: null, mark: '.');
        values.ForEach(value => survey.Add(Encoding.UTF8.GetBytes(value), line: 0));
        var type = values.TrueForAll(PlainValue().IsMatch) ? survey.Infer('.') : SqlType.Text;
        return new Column(parts[0].Partition[key].Column, type, Nullable: true);
    }

    [GeneratedRegex(@"^(-?\d+(\.\d+)?|\d{4}-\d\d-\d\d([ T]\d\d:.*)?|true|false)\z")]
    private static partial Regex PlainValue();

    private ParquetConversion Convert(Column column, Connection connection, CancellationToken cancellationToken)
    {
        var position = Position(column.Name, ColumnNames(connection, cancellationToken), "its schema");
        var (storedName, type) = stored![position];
        var name = Connection.Name(storedName);

        // Many writers store every time in nanoseconds. Where those are used, they are kept, and DuckDB compares them.
        var hasNanoseconds =
            type.StartsWith("TIMESTAMP_NS", StringComparison.Ordinal)
            && DuckDbTypes.ToPostgres(type) == column.Type
            && connection
                .Read(
                    $"SELECT 1 FROM {Source(numbered: false)} WHERE CAST(CAST({name} AS {Dialect.DuckDb.TypeName(column.Type)}) AS {type}) <> {name} LIMIT 1",
                    cancellationToken
                )
                .Count > 0;
        return hasNanoseconds ? ParquetConversion.Unchanged(name, column) : ParquetConversion.Of(name, type, column);
    }

    private void Check(
        Column column,
        ParquetConversion conversion,
        Connection connection,
        CancellationToken cancellationToken
    )
    {
        if (conversion.Faults.Count == 0)
        {
            return;
        }

        var sql =
            $"SELECT {RowIndex}, CAST({conversion.Stored} AS VARCHAR) FROM {Source(numbered: true)} WHERE {string.Join(" OR ", conversion.Faults)} ORDER BY 1 LIMIT 1";
        if (connection.Read(sql, cancellationToken) is [[var row, var value]])
        {
            throw Fault(
                PlaceOfRow(row.Integer),
                $"{(value.IsNull ? "NULL" : Quote(value.Text))} in column {column.Name} does not fit {Dialect.Postgres.TypeName(column.Type)}{(column.Nullable ? "" : " NOT NULL")}. "
                    + "Correct it, or change the column's type in schema.sql."
            );
        }
    }
}
