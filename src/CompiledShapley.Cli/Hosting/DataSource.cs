using CompiledShapley.Compiler.Catalog;
using CompiledShapley.DuckDb;
using CompiledShapley.Postgres;
using CompiledShapley.Sql.Compiling;

namespace CompiledShapley.Cli.Hosting;

/// <summary>An open database and its schema. Each engine has a method of its own, so that the other's driver is never loaded.</summary>
internal sealed class DataSource(LiveCatalog catalog, IDisposable owner, bool isDataFiles) : IDisposable
{
    public LiveCatalog Catalog => catalog;

    public ShapleyDatabase Database => catalog.Database;

    public Schema Schema => catalog.Schema;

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
            return new DataSource(
                await LiveCatalog.ReadAsync(database, mentions, terminal.AnySignal),
                owner,
                isDataFiles
            );
        }
        catch
        {
            owner.Dispose();
            throw;
        }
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
