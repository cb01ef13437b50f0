namespace CompiledShapley.Postgres.Addresses;

/// <summary>What libpq takes from the machine that it runs on.</summary>
/// <param name="Variables">Looks up an environment variable.</param>
/// <param name="SocketFolder">Where the server's socket is if no host is named; null on Windows, which uses TCP.</param>
internal sealed record ClientEnvironment(Func<string, string?> Variables, string? SocketFolder)
{
    // libpq has the folder compiled in: this one in Linux distributions' packages, and /tmp in other builds.
    private const string PackagedSocketFolder = "/var/run/postgresql";

    public static ClientEnvironment OfProcess() =>
        new(
            Environment.GetEnvironmentVariable,
            OperatingSystem.IsWindows() ? null
                : Directory.Exists(PackagedSocketFolder) ? PackagedSocketFolder
                : "/tmp"
        );

    /// <summary>The variable's value, or null if it is unset or empty.</summary>
    public string? Variable(string name) => Variables(name) is { Length: > 0 } value ? value : null;

    /// <summary>The path of one of the user's files, which lie in the home folder, or on Windows in <c>%APPDATA%\postgresql</c>.</summary>
    public string UserFile(string onUnix, string onWindows) =>
        OperatingSystem.IsWindows()
            ? Path.Combine(Folder("APPDATA", Environment.SpecialFolder.ApplicationData), "postgresql", onWindows)
            : Path.Combine(Folder("HOME", Environment.SpecialFolder.UserProfile), onUnix);

    private string Folder(string variable, Environment.SpecialFolder fallback) =>
        Variable(variable) ?? Environment.GetFolderPath(fallback, Environment.SpecialFolderOption.DoNotVerify);
}
