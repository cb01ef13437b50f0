namespace CompiledShapley.DuckDb.Connections;

/// <summary>
/// Where DuckDB puts the rows that do not fit into memory. It would make them readable to every user of the machine, so they go
/// below a temporary folder that only this user can enter, and that is removed when the process ends.
/// </summary>
internal static class SpillFolder
{
    private static readonly Lock Gate = new();
    private static string? root;

    /// <summary>A path for one database, which DuckDB creates when it first spills. Empty, which turns spilling off, if there is no place.</summary>
    public static string NewPath()
    {
        lock (Gate)
        {
            try
            {
                // A system may clear out its temporary folder while the process runs.
                if (!Directory.Exists(root))
                {
                    var created = root = Directory.CreateTempSubdirectory("shapley-").FullName;
                    AppDomain.CurrentDomain.ProcessExit += (_, _) => Remove(created);
                }

                return Path.Combine(root, Guid.NewGuid().ToString("N"));
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException)
            {
                return "";
            }
        }
    }

    private static void Remove(string folder)
    {
        try
        {
            Directory.Delete(folder, recursive: true);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // It is gone already, or left to the system.
        }
    }
}
