using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Diagnostics;
using CompiledShapley.Compiler.Sql;
using CompiledShapley.Compiler.Text;
using CompiledShapley.DuckDb;
using CompiledShapley.Postgres;

namespace CompiledShapley.Cli.Hosting;

/// <summary>An open database and its schema. Each engine has a method of its own, so that the other's driver is never loaded.</summary>
internal sealed class DataSource(
    ShapleyDatabase database,
    Schema schema,
    string mentions,
    IDisposable owner,
    bool isDataFiles
) : IDisposable
{
    public ShapleyDatabase Database => database;

    public Schema Schema => schema;

    /// <summary>Whether it is data files, which are loaded into a database that ends with the process.</summary>
    public bool IsDataFiles => isDataFiles;

    public static Task<DataSource> OpenPostgresAsync(string address, string mentions, Terminal terminal)
    {
        var connections = PostgresDatabase.CreateDataSource(address);
        return OpenAsync(
            new PostgresDatabase(connections) { LoggerFactory = new WarningLog(terminal) },
            connections,
            isDataFiles: false,
            mentions,
            terminal
        );
    }

    public static Task<DataSource> OpenFilesAsync(
        string path,
        DataFolderOptions? options,
        bool write,
        string mentions,
        Terminal terminal
    )
    {
        var database = new DuckDbDatabase(path, options)
        {
            Writable = write,
            StaysOpen = true,
            Reading = terminal.Files.Reading,
            LoggerFactory = new WarningLog(terminal),
        };
        return OpenAsync(database, database, !IsDuckDbFile(path), mentions, terminal);
    }

    /// <summary>The schema anew, with all columns of the query's tables and of these others. It has its own <see cref="Table"/> objects.</summary>
    public Task<Schema> SchemaWithAsync(IEnumerable<Table> tables, CancellationToken cancellationToken)
    {
        var reads = tables.Select(table =>
            $"\n;SELECT * FROM {(table.Schema is null or "public" ? "" : Dialect.Postgres.Identifier(table.Schema) + ".")}{Dialect.Postgres.Identifier(table.Name)}"
        );
        return ReadSchemaAsync(database, mentions + string.Concat(reads), cancellationToken);
    }

    public void CheckStoredView(bool wanted)
    {
        if (wanted && isDataFiles)
        {
            throw new ShapleyException(
                ShapleyError.Usage,
                "Data files are read anew on each run and cannot keep a view. A PostgreSQL database or a DuckDB file can."
            );
        }
    }

    public void Dispose() => owner.Dispose();

    private static async Task<DataSource> OpenAsync(
        ShapleyDatabase database,
        IDisposable owner,
        bool isDataFiles,
        string mentions,
        Terminal terminal
    )
    {
        try
        {
            var schema = await ReadSchemaAsync(database, mentions, terminal.AnySignal);
            return new DataSource(database, schema, mentions, owner, isDataFiles);
        }
        catch
        {
            owner.Dispose();
            throw;
        }
    }

    private static async Task<Schema> ReadSchemaAsync(
        ShapleyDatabase database,
        string mentions,
        CancellationToken cancellationToken
    )
    {
        // What cannot be read of a catalog matters only if the query names it, and the query's errors then say so.
        var catalog = new SourceFile("catalog", await database.DescribeSchemaAsync(mentions, cancellationToken));
        return Schema.ReadCancellably([catalog], new List<SqlDiagnostic>(), cancellationToken);
    }

    private static bool IsDuckDbFile(string path)
    {
        if (Directory.Exists(path))
        {
            return false;
        }

        using var file = File.OpenHandle(path, share: FileShare.ReadWrite);
        Span<byte> magic = stackalloc byte[4];
        return RandomAccess.Read(file, magic, 8) == 4 && magic.SequenceEqual("DUCK"u8);
    }
}
