namespace CompiledShapley.DuckDb.Connections;

internal static class RealPath
{
    /// <summary>The full path with every symbolic link in it resolved.</summary>
    public static string Of(string path)
    {
        var full = Path.GetFullPath(path);
        if (Path.GetDirectoryName(full) is not { } folder)
        {
            return full;
        }

        var entry = new FileInfo(Path.Combine(Of(folder), Path.GetFileName(full)));
        return entry.LinkTarget is null
            ? entry.FullName
            : Of(entry.ResolveLinkTarget(returnFinalTarget: true)!.FullName);
    }
}
