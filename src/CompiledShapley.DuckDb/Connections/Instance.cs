using System.Collections.Concurrent;
using DuckDB.NET.Data;

namespace CompiledShapley.DuckDb.Connections;

/// <summary>
/// An open database, which stays open until this and its connections are disposed. A file is opened through DuckDB.NET, which
/// shares one instance among all who name the same path. That is needed, since two instances in one process do not see each
/// other's locks. But the driver ignores the path's case, and the settings of all but the first to open it.
/// </summary>
internal sealed class Instance : IDisposable
{
    // In DuckDB 1.5, common_subplan can mix up two reads of one subquery and silently give wrong rows, and the deliminator
    // fails on some correlated unions. The setting has no narrower scope than the database.
    private const string DisableFaultyOptimizers =
        "SET disabled_optimizers = concat_ws(',', NULLIF(current_setting('disabled_optimizers'), ''), 'common_subplan,deliminator')";

    /// <summary>For a file whose path the driver has taken for another's, a path to it that the driver tells apart.</summary>
    private static readonly ConcurrentDictionary<string, string> Detours = [];

    private readonly DuckDBConnection anchor;
    private readonly bool inMemory;

    private Instance(DuckDBConnection anchor, bool inMemory)
    {
        (this.anchor, this.inMemory) = (anchor, inMemory);
        Scalar(anchor, DisableFaultyOptimizers);
    }

    public static Instance InMemory() => new(Open(":memory:", "read_write"), inMemory: true);

    /// <param name="file">The file's full path.</param>
    /// <param name="asGiven">The path as the application wrote it, under which it may have the file open.</param>
    /// <param name="writable">Whether it is opened for writing, and created if it is missing.</param>
    public static Instance OfFile(string file, string asGiven, bool writable)
    {
        if (!writable && !File.Exists(file))
        {
            throw new ShapleyException(ShapleyError.Usage, $"There is no file or folder {file}.");
        }

        DuckDBConnection anchor;
        try
        {
            anchor = (asGiven == file ? null : Join(asGiven, file)) ?? OpenExactly(file, writable);
        }
        catch (DuckDBException error)
        {
            throw DuckDbErrors.Opening(file, error);
        }

        if (writable && Property(anchor, "readonly") is true)
        {
            anchor.Dispose();
            throw new ShapleyException(
                ShapleyError.Usage,
                $"{file} cannot be written, since this process has it open read-only. Close that connection first, or open it for writing too."
            );
        }

        return new Instance(anchor, inMemory: false);
    }

    public Connection Connect()
    {
        var connection = inMemory ? anchor.Duplicate() : new DuckDBConnection(anchor.ConnectionString);
        connection.Open();
        return new Connection(connection);
    }

    public void Dispose() => anchor.Dispose();

    private static DuckDBConnection Open(string source, string accessMode)
    {
        var settings = new DuckDBConnectionStringBuilder
        {
            ["DataSource"] = source,
            ["access_mode"] = accessMode,
            ["autoinstall_known_extensions"] = "false",
            ["temp_directory"] = SpillFolder.NewPath(),
        };
        var connection = new DuckDBConnection(settings.ConnectionString);
        connection.Open();
        return connection;
    }

    private static DuckDBConnection OpenExactly(string file, bool writable)
    {
        while (true)
        {
            var source = Detours.GetValueOrDefault(file, file);
            var connection = Open(source, writable ? "read_write" : "read_only");
            if (!IsNamesake(connection, file))
            {
                return connection;
            }

            connection.Dispose();
            Detours[file] = string.Join(
                Path.DirectorySeparatorChar,
                source[..^Path.GetFileName(file).Length] + ".",
                Path.GetFileName(file)
            );
        }
    }

    /// <summary>A connection to the file if the driver has it open under this path. Only then does it overlook a setting that is not valid.</summary>
    private static DuckDBConnection? Join(string source, string file)
    {
        try
        {
            var connection = Open(source, accessMode: "only if open");
            if (RealPath.Of(PathOf(connection)) == RealPath.Of(file))
            {
                return connection;
            }

            connection.Dispose();
            return null;
        }
        catch (DuckDBException)
        {
            return null;
        }
    }

    /// <summary>Whether the driver has answered with another file, whose path differs only in case.</summary>
    private static bool IsNamesake(DuckDBConnection connection, string file)
    {
        var (opened, wanted) = (RealPath.Of(PathOf(connection)), RealPath.Of(file));
        var caseMatters = !OperatingSystem.IsWindows() && !OperatingSystem.IsMacOS();
        return caseMatters && opened != wanted && opened.Equals(wanted, StringComparison.OrdinalIgnoreCase);
    }

    private static string PathOf(DuckDBConnection connection) =>
        Property(connection, "path") as string ?? connection.DataSource;

    private static object? Property(DuckDBConnection connection, string name) =>
        Scalar(connection, $"SELECT {name} FROM duckdb_databases() WHERE database_name = current_database()");

    private static object? Scalar(DuckDBConnection connection, string sql)
    {
        using var command = connection.CreateCommand();
        command.CommandText = sql;
        return command.ExecuteScalar();
    }
}
