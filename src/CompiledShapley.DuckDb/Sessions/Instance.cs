using DuckDB.NET.Data;

namespace CompiledShapley.DuckDb.Sessions;

/// <summary>An open database. It is opened through the driver, so that an application which has the same file open shares it.</summary>
internal sealed class Instance : IDisposable
{
    private readonly DuckDBConnection anchor;
    private readonly bool inMemory;

    public Instance(string? file, bool writable)
    {
        inMemory = file is null;
        if (!inMemory && !writable && !File.Exists(file))
        {
            throw new ShapleyException(ShapleyError.Usage, $"There is no file or folder {file}.");
        }

        var settings = new DuckDBConnectionStringBuilder
        {
            ["DataSource"] = file ?? ":memory:",
            ["access_mode"] = inMemory || writable ? "read_write" : "read_only",
            ["autoinstall_known_extensions"] = "false",

            // The default is beside the file or in the working directory. DuckDB creates it when it first spills, and removes it.
            ["temp_directory"] = Path.Combine(Path.GetTempPath(), $"shapley-{Guid.NewGuid():N}"),
        };
        try
        {
            anchor = new DuckDBConnection(settings.ConnectionString);
            anchor.Open();

            // In DuckDB 1.5, common_subplan can mix up two reads of one subquery and silently give wrong rows, and the deliminator
            // fails on some correlated unions. The setting has no narrower scope than the database.
            using var command = anchor.CreateCommand();
            command.CommandText =
                "SET disabled_optimizers = concat_ws(',', NULLIF(current_setting('disabled_optimizers'), ''), 'common_subplan,deliminator')";
            command.ExecuteNonQuery();
        }
        catch (DuckDBException error)
        {
            throw DuckDbErrors.Opening(file, error);
        }
    }

    public Connection Connect()
    {
        var connection = inMemory ? anchor.Duplicate() : new DuckDBConnection(anchor.ConnectionString);
        connection.Open();
        return new Connection(connection);
    }

    public void Dispose() => anchor.Dispose();
}
