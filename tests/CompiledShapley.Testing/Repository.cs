namespace CompiledShapley.Testing;

/// <summary>The checkout that the running tests were built in.</summary>
public static class Repository
{
    public static string Root { get; } = Find(new DirectoryInfo(AppContext.BaseDirectory));

    private static string Find(DirectoryInfo? folder) =>
        folder switch
        {
            null => throw new DirectoryNotFoundException(
                $"No folder above {AppContext.BaseDirectory} holds CompiledShapley.sln."
            ),
            _ when File.Exists(Path.Combine(folder.FullName, "CompiledShapley.sln")) => folder.FullName,
            _ => Find(folder.Parent),
        };
}
