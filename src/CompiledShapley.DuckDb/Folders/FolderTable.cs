using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Sql;
using CompiledShapley.Compiler.Syntax;
using CompiledShapley.DuckDb.Catalog;
using CompiledShapley.DuckDb.Connections;
using CompiledShapley.DuckDb.Files;
using CompiledShapley.DuckDb.Files.Parquet;

namespace CompiledShapley.DuckDb.Folders;

/// <summary>What loading a table needs.</summary>
/// <param name="Connection">A connection of its own.</param>
/// <param name="SchemaWith">Reads the folder's DDL again, with more at its end.</param>
/// <param name="CancellationToken">Stops the work.</param>
internal sealed record LoadContext(
    Connection Connection,
    Func<string, Schema> SchemaWith,
    CancellationToken CancellationToken
);

/// <summary>One table of a data folder, of which only the columns that have been asked for are loaded. One caller uses it at a time.</summary>
internal sealed class FolderTable(string? schema, string name, Table? declared)
{
    private readonly Dictionary<Column, DerivedSql> generated = [];
    private IReadOnlyList<Column>? inferred;
    private HashSet<string>? loaded;
    private bool isView;

    public DuckDbName Name { get; } = new(schema, name);

    public Table? Declared { get; } = declared;

    /// <summary>Where its rows are; null if it has none of its own.</summary>
    public TableSource? Source { get; set; }

    /// <summary>The reader of the source.</summary>
    public DataFile? File { get; set; }

    /// <summary>The partitions that hold its rows, where it has no file.</summary>
    public List<FolderTable> Partitions { get; } = [];

    /// <summary>Why the table cannot be read. That is an error only for a query that reads it.</summary>
    public string? Obstacle { get; set; }

    /// <summary>A warning to give when it is first loaded.</summary>
    public string? Remark { get; set; }

    /// <summary>Whether it is a materialized view without a file, which <see cref="ComputedViews"/> fills.</summary>
    public bool IsComputed => Source is null && Declared?.Query is not null;

    /// <summary>Whether it may never have been meant as a table, like a subfolder or a sheet. Its faults concern only those who read it.</summary>
    public bool IsIncidental => Declared is null && Source!.Rank != SourceRank.PlainFile;

    /// <summary>The folder's version at which the table was last loaded; 0 before that.</summary>
    public int Version { get; set; }

    private IEnumerable<DataFile> Files => Partitions.Prepend(this).Select(table => table.File).OfType<DataFile>();

    /// <summary>DDL that gives a declared table's column the type that it is stored in.</summary>
    public static string Retype(Table table, Column column) =>
        $"ALTER TABLE {Qualified(table.Schema ?? "public", table.Name)} ALTER COLUMN {Connection.Name(column.Name)} TYPE {Dialect.Postgres.TypeName(column.Type)};\n";

    /// <summary>The DDL that <c>schema.sql</c> lacks: all of an undeclared table, and the scales of a declared one's bare numerics.</summary>
    public string Describe(Mentions? mentions, LoadContext context) =>
        Guard(() =>
            Declared is null
                ? Create(Columns(mentions, context), mentions)
                : Scales(Declared.Columns.Where(column => Wants(mentions, column)), context)
        );

    /// <summary>DDL that lists an undeclared table without reading it, so that it can be suggested for a misspelt name.</summary>
    public string List(Mentions? mentions) => Declared is null ? Create([], mentions) : "";

    /// <summary>Whether every column that the SQL may use is loaded. Null stands for all columns.</summary>
    public bool IsReady(Mentions? mentions)
    {
        if (isView)
        {
            Guard(() => true);
        }

        return loaded is not null
            && (Declared?.Columns ?? inferred!).All(column => loaded.Contains(column.Name) || !Wants(mentions, column));
    }

    /// <summary>Loads the columns that the SQL may use, and those that later statements are <paramref name="expected"/> to.</summary>
    public async Task LoadAsync(Mentions? mentions, Mentions? expected, LoadContext context)
    {
        var (connection, _, cancellationToken) = context;
        var all = Guard(() => Columns(mentions, context));
        var key = Declared?.PrimaryKey.Select(i => all[i].Name).ToList() ?? [];
        var wanted = all.Where(column =>
                key.Contains(column.Name)
                || loaded?.Contains(column.Name) == true
                || Wants(mentions, column)
                || expected?.Contains(column.Name) == true
            )
            .ToList();
        try
        {
            File?.CheckUnchanged();
            var computed = wanted.FindAll(column => IsLeftOut(column, context));
            var queries = computed.ConvertAll(column => Generate(column, context).Print([Stored(column, context)]));
            var operands = new Mentions(string.Join(' ', queries));
            var read = all.Where(column =>
                    (wanted.Contains(column) || operands.Contains(column.Name)) && !IsLeftOut(column, context)
                )
                .ToList();

            // A table needs one column.
            read.AddRange(
                read.Count == 0 && Declared is not null ? all.Where(column => !IsLeftOut(column, context)).Take(1) : []
            );
            read = read.ConvertAll(column => Stored(column, context));

            connection.Run(
                $"{Connection.Settings}; BEGIN; DROP {(isView ? "VIEW" : "TABLE")} IF EXISTS {Name}",
                cancellationToken
            );
            await FillAsync(read, Numbering(all), context).ConfigureAwait(false);
            AddComputed(queries, context);
            if (key.Count > 0 && loaded is null)
            {
                var columns = key.ConvertAll(part => read.Concat(computed).First(column => column.Name == part));
                PrimaryKeyCheck.Run(
                    Name,
                    columns.Intersect(computed).Any() ? null : File,
                    columns,
                    connection,
                    cancellationToken
                );
            }

            File?.CheckUnchanged();
            connection.Run("COMMIT", CancellationToken.None);
            loaded = [.. read.Concat(computed).Select(column => column.Name)];
            isView = File is ParquetFile && computed.Count == 0;
        }
        catch (Exception error) when (Explain(error) is { } explained)
        {
            throw explained;
        }
    }

    private static bool Wants(Mentions? mentions, Column column) =>
        mentions is null || mentions.Contains(column.Name) || mentions.HasWildcard;

    private static string Qualified(string schema, string name) => $"{Connection.Name(schema)}.{Connection.Name(name)}";

    private string Create(IReadOnlyList<Column> columns, Mentions? mentions)
    {
        var spelling = mentions ?? new Mentions("");
        var table = Qualified(schema is null ? "public" : spelling.Spell(schema), spelling.Spell(name));
        var definitions = columns.Select(column =>
            $"{Connection.Name(spelling.Spell(column.Name))} {Dialect.Postgres.TypeName(column.Type)}, "
        );
        var key = RowNumbering.RowNumber(columns).Name;
        return $"CREATE TABLE {table} ({string.Concat(definitions)}{key} bigint PRIMARY KEY);\n"
            + $"COMMENT ON COLUMN {table}.{key} IS {DuckDbCatalog.Hidden};\n";
    }

    private string Scales(IEnumerable<Column> columns, LoadContext context) =>
        string.Concat(
            columns
                .Where(column => Files.Any() && DataFile.IsBare(column.Type))
                .Select(column => Retype(Declared!, Stored(column, context)))
        );

    /// <summary>The column that numbers the rows. A loaded table has DuckDB's own <c>rowid</c>, unless a column hides that.</summary>
    private RowNumbering? Numbering(IReadOnlyList<Column> columns) =>
        Declared is null ? RowNumbering.RowNumber(columns)
        : Declared.PrimaryKey.Count > 0 ? null
        : RowNumbering.RowId(columns) is var rowId && (File is ParquetFile || !rowId.IsBuiltIn) ? rowId
        : null;

    private IReadOnlyList<Column> Columns(Mentions? mentions, LoadContext context)
    {
        if (Obstacle is not null || Declared is not null)
        {
            return Obstacle is null ? Declared!.Columns : throw new ShapleyException(ShapleyError.Data, Obstacle);
        }

        // A name that a file repeats is listed once, and refused when it is loaded.
        inferred ??=
        [
            .. File!
                .InferColumns(context.Connection, context.CancellationToken)
                .DistinctBy(column => Mentions.Fold(NameLength.Cut(column.Name)))
                .Select(column =>
                    column.Type.Kind == TypeKind.Unknown ? column with { Type = GuessType(column) } : column
                ),
        ];
        foreach (var column in inferred.Where(column => Wants(mentions, column)))
        {
            File!.RemarkOn(column);
        }

        return inferred;

        // A column without values is NULL in any type, so it gets the one that the query needs.
        SqlType GuessType(Column column) =>
            mentions?.UsesAsTime(column.Name) == true ? new SqlType(TypeKind.Timestamp)
            : mentions?.UsesAsNumber(column.Name) == true ? SqlType.BigInt
            : SqlType.Text;
    }

    private Column Stored(Column column, LoadContext context) =>
        StoredTypes.Of(column, () =>
            IsLeftOut(column, context)
                ? StoredTypes.ScaleOf(Generate(column, context).Types.Single())
                : Files
                    .Select(file => file.MeasureScale(column, context.Connection, context.CancellationToken))
                    .DefaultIfEmpty()
                    .Max()
        );

    /// <summary>Whether the column is generated and a file lacks it, as COPY leaves it out.</summary>
    private bool IsLeftOut(Column column, LoadContext context) =>
        column.Generated is not null
        && Files.Any(file =>
            DataFile.Find(column.Name, file.ColumnNames(context.Connection, context.CancellationToken)).Count == 0
        );

    private DerivedSql Generate(Column column, LoadContext context)
    {
        if (!generated.TryGetValue(column, out var sql))
        {
            var scales = Scales(Declared!.Columns.Where(other => other.Generated is null), context);
            generated[column] = sql = DerivedSql.OfColumn(Declared, column, context.SchemaWith(scales));
        }

        return sql;
    }

    private async Task FillAsync(List<Column> columns, RowNumbering? rowNumber, LoadContext context)
    {
        var (connection, _, cancellationToken) = context;
        if (File is not null)
        {
            await File.LoadAsync(Name, columns, rowNumber, connection, cancellationToken).ConfigureAwait(false);
            return;
        }

        connection.Run(Name.Create(columns, rowNumber), cancellationToken);
        foreach (var file in Files)
        {
            var staged = Name.Staging();
            var number = rowNumber is null ? "" : $", row_number() OVER () - 1 + (SELECT count(*) FROM {Name})";
            file.CheckUnchanged();
            await file.LoadAsync(staged, columns, null, connection, cancellationToken).ConfigureAwait(false);
            connection.Run(
                $"INSERT INTO {Name} SELECT *{number} FROM {staged}; DROP {(file is ParquetFile ? "VIEW" : "TABLE")} {staged}",
                cancellationToken
            );
        }
    }

    /// <summary>Replaces what has been loaded by a table that also has these queries' columns, each of which has a value for each row.</summary>
    private void AddComputed(List<string> queries, LoadContext context)
    {
        if (queries.Count > 0)
        {
            var staged = Name.Staging();
            context.Connection.Run(
                $"CREATE TABLE {staged} AS SELECT * FROM {Name}{string.Concat(queries.Select(query => $" POSITIONAL JOIN ({query})"))}; "
                    + $"DROP {(File is ParquetFile ? "VIEW" : "TABLE")} {Name}; ALTER TABLE {staged} RENAME TO {Connection.Name(Name.Name)}",
                context.CancellationToken
            );
        }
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
                $"The table {Name.Name} cannot be loaded: {error.Message}",
                error
            ),
            _ => null,
        };
}
