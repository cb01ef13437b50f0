using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Sql;
using CompiledShapley.DuckDb.Catalog;
using CompiledShapley.DuckDb.Sessions;

namespace CompiledShapley.DuckDb.Files;

/// <summary>One table of a data folder, of which only the columns that have been asked for are loaded. One caller uses it at a time.</summary>
internal sealed class FolderTable(string? schema, string name, Table? declared)
{
    private IReadOnlyList<Column>? inferred;
    private HashSet<string>? loaded;

    public Relation Relation { get; } = new(schema, name);

    public Table? Declared { get; } = declared;

    /// <summary>Null if the table has no rows of its own.</summary>
    public DataFile? File { get; set; }

    /// <summary>The partitions that hold its rows, where it has no file.</summary>
    public List<FolderTable> Parts { get; } = [];

    /// <summary>Why the table cannot be read. That is an error only for a query that reads it.</summary>
    public string? Obstacle { get; set; }

    /// <summary>The folder's version at which the table was last loaded.</summary>
    public int Version { get; set; }

    /// <summary>The DDL that <c>schema.sql</c> lacks: all of an undeclared table, and the scales of a declared one's bare numerics.</summary>
    public string Describe(
        Mentions? mentions,
        bool isNamed,
        Connection connection,
        CancellationToken cancellationToken
    ) =>
        Guard(() =>
        {
            if (Declared is not null)
            {
                var bare = Declared.Columns.Where(column =>
                    isNamed && File is not null && DataFile.IsBare(column.Type) && Wants(mentions, column)
                );
                return string.Concat(
                    bare.Select(column =>
                        $"ALTER TABLE {Qualified(Declared.Schema ?? "public", Declared.Name)} ALTER COLUMN {Connection.Name(column.Name)} "
                        + $"TYPE {Dialect.Postgres.TypeName(Stored(column, connection, cancellationToken).Type)};\n"
                    )
                );
            }

            // A table that is not named is listed without being read, so that it can be suggested for a misspelt name.
            var spelling = mentions ?? new Mentions("");
            var columns = isNamed ? Columns(mentions, connection, cancellationToken) : [];
            var table = Qualified(schema is null ? "public" : spelling.Spell(schema), spelling.Spell(name));
            var definitions = columns.Select(column =>
                $"{Connection.Name(spelling.Spell(column.Name))} {Dialect.Postgres.TypeName(column.Type)}, "
            );
            return $"CREATE TABLE {table} ({string.Concat(definitions)}{RowNumbering.RowNumber(columns).Name} bigint PRIMARY KEY);\n"
                + $"COMMENT ON COLUMN {table}.{RowNumbering.RowNumber(columns).Name} IS {DuckDbCatalog.Hidden};\n";
        });

    /// <summary>Whether every column that the SQL may use is loaded. Null stands for all columns.</summary>
    public bool IsReady(Mentions? mentions)
    {
        if (loaded is not null && File is ParquetFile)
        {
            Guard(() => true);
        }

        return loaded is not null
            && (Declared?.Columns ?? inferred!).All(column => loaded.Contains(column.Name) || !Wants(mentions, column));
    }

    /// <summary>Loads the columns that the SQL may use, and those that later statements are <paramref name="expected"/> to.</summary>
    public async Task LoadAsync(
        Mentions? mentions,
        Mentions? expected,
        Connection connection,
        CancellationToken cancellationToken
    )
    {
        var all = Guard(() => Columns(mentions, connection, cancellationToken));
        var key = Declared?.PrimaryKey.Select(i => all[i].Name).ToList() ?? [];
        var wanted = all.Where(column =>
            key.Contains(column.Name)
            || loaded?.Contains(column.Name) == true
            || Wants(mentions, column)
            || expected?.Contains(column.Name) == true
        );

        // A table needs one column.
        List<Column> columns = Guard(() =>
            (Declared is null || wanted.Any() ? wanted : all.Take(1))
                .Select(column => Stored(column, connection, cancellationToken))
                .ToList()
        );
        try
        {
            await FillAsync(columns, Numbering(all), connection, cancellationToken).ConfigureAwait(false);
            CheckKey(
                key.ConvertAll(part => columns.Find(column => column.Name == part)!),
                connection,
                cancellationToken
            );
        }
        catch (Exception error) when (Explain(error) is { } explained)
        {
            throw explained;
        }

        Guard(() => true);
        connection.Run("COMMIT", CancellationToken.None);
        loaded = [.. columns.Select(column => column.Name)];
    }

    private static bool Wants(Mentions? mentions, Column column) =>
        mentions is null || mentions.Contains(column.Name) || mentions.HasWildcard;

    private static string Qualified(string schema, string name) => $"{Connection.Name(schema)}.{Connection.Name(name)}";

    /// <summary>The column that numbers the rows. A loaded table has DuckDB's own <c>rowid</c>, unless a column hides that.</summary>
    private RowNumbering? Numbering(IReadOnlyList<Column> columns) =>
        Declared is null ? RowNumbering.RowNumber(columns)
        : Declared.PrimaryKey.Count > 0 ? null
        : RowNumbering.RowId(columns) is var rowId && (File is ParquetFile || !rowId.IsBuiltIn) ? rowId
        : null;

    private IReadOnlyList<Column> Columns(
        Mentions? mentions,
        Connection connection,
        CancellationToken cancellationToken
    )
    {
        if (Obstacle is not null || Declared is not null)
        {
            return Obstacle is null ? Declared!.Columns : throw new ShapleyException(ShapleyError.Data, Obstacle);
        }

        // A name that a file repeats is listed once, and refused when it is loaded.
        inferred ??=
        [
            .. File!.InferColumns(connection, cancellationToken).DistinctBy(column => Mentions.Fold(column.Name)),
        ];
        foreach (var column in inferred.Where(column => Wants(mentions, column)))
        {
            File!.RemarkOn(column);
        }

        return inferred;
    }

    /// <summary>The column with a type that DuckDB has.</summary>
    private Column Stored(Column column, Connection connection, CancellationToken cancellationToken) =>
        column with
        {
            Type = column.Type switch
            {
                var type when DataFile.IsBare(type) => type with
                {
                    Precision = DataFile.MaxDigits,
                    Scale = Parts
                        .Prepend(this)
                        .Max(table =>
                            Math.Min(
                                table.File?.MeasureScale(column, connection, cancellationToken) ?? 0,
                                DataFile.MaxDigits
                            )
                        ),
                },
                { Kind: TypeKind.Numeric, Scale: < 0 } type => type with
                {
                    Precision = type.Precision - type.Scale,
                    Scale = 0,
                },
                { Kind: TypeKind.Numeric } type when type.Scale > type.Precision => type with
                {
                    Precision = type.Scale,
                },
                var type => type,
            },
        };

    private async Task FillAsync(
        List<Column> columns,
        RowNumbering? rowNumber,
        Connection connection,
        CancellationToken cancellationToken
    )
    {
        connection.Run($"{DuckDbSession.Settings}; BEGIN", cancellationToken);
        if (File is not null)
        {
            await File.LoadAsync(Relation, columns, rowNumber, connection, cancellationToken).ConfigureAwait(false);
            return;
        }

        connection.Run(Relation.Create(columns, rowNumber), cancellationToken);
        foreach (var (i, part) in Parts.Index())
        {
            var staged = new Relation(Relation.Schema, $"{Relation.Name} part {i}");
            await part.File!.LoadAsync(staged, columns, null, connection, cancellationToken).ConfigureAwait(false);
            var number = rowNumber is null ? "" : $", row_number() OVER () - 1 + (SELECT count(*) FROM {Relation})";
            connection.Run(
                $"INSERT INTO {Relation} SELECT *{number} FROM {staged}; DROP {(part.File is ParquetFile ? "VIEW" : "TABLE")} {staged}",
                cancellationToken
            );
        }
    }

    // Rows with one key would be taken for one player.
    private void CheckKey(List<Column> key, Connection connection, CancellationToken cancellationToken)
    {
        var names = key.ConvertAll(column => Connection.Name(column.Name));
        var (list, texts) = (
            string.Join(", ", names),
            string.Join(", ", names.Select(part => $"CAST({part} AS VARCHAR)"))
        );
        if (
            key.Count == 0
            || loaded is not null
            || connection.Read(
                $"SELECT {texts} FROM {Relation} GROUP BY {list} HAVING count(*) > 1 ORDER BY {list} LIMIT 1",
                cancellationToken
            )
                is not [var values]
        )
        {
            return;
        }

        var repeated =
            $"the primary key ({string.Join(", ", key.Select(column => column.Name))}) = ({string.Join(", ", values.Select(value => DataFile.Quote(value.Text)))})";
        var condition = string.Join(
            " AND ",
            names.Zip(values, (part, value) => $"{part} = {Connection.Literal(value.Text)}")
        );
        throw File?.Locate(Relation, key, condition, connection, cancellationToken) is [var first, var second]
            ? File.Fault(
                second,
                $"{repeated} is also that of {first}. Remove one of the rows, or change the key in schema.sql."
            )
            : new ShapleyException(
                ShapleyError.Data,
                $"{File?.Path ?? $"The table {Declared}"} has {repeated} more than once. Remove one of the rows."
            );
    }

    /// <summary>Runs work that reads the file, provided that the file is still the same.</summary>
    private T Guard<T>(Func<T> work)
    {
        try
        {
            File?.CheckUnchanged();
            return work();
        }
        catch (Exception error) when (Explain(error) is { } explained)
        {
            throw explained;
        }
    }

    private ShapleyException? Explain(Exception error) =>
        error switch
        {
            IOException or UnauthorizedAccessException or InvalidDataException => new(
                ShapleyError.Data,
                $"{File?.Path ?? $"A partition of {Declared}"} cannot be read: {error.Message.TrimEnd('.')}.",
                error
            ),
            UnsupportedSqlException => new(
                ShapleyError.Usage,
                $"The table {Relation.Name} cannot be loaded: {error.Message}",
                error
            ),
            _ => null,
        };
}
