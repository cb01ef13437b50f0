namespace CompiledShapley.Postgres.Addresses;

/// <summary>Reads <c>pg_service.conf</c>, in which <c>[name]</c> heads the lines <c>parameter=value</c> of a service.</summary>
internal static class ServiceFile
{
    // libpq has the folder of the system's file compiled in: Debian's, the PostgreSQL project's RPMs', Fedora's, a source build's.
    private static readonly string[] SystemFolders =
    [
        "/etc/postgresql-common",
        "/etc/sysconfig/pgsql",
        "/etc",
        "/usr/local/pgsql/etc",
    ];

    /// <summary>The service's parameters from the user's file, or if that lacks the service, from the system's.</summary>
    public static List<(string Name, string Value)> Find(string service, string? file, ClientEnvironment environment)
    {
        file ??= environment.Variable("PGSERVICEFILE");
        if (file is not null && !File.Exists(file))
        {
            throw AddressErrors.Invalid("servicefile", "a file that exists");
        }

        file ??= environment.UserFile(".pg_service.conf", ".pg_service.conf");
        string[] folders = environment.Variable("PGSYSCONFDIR") is { } folder ? [folder] : SystemFolders;
        var system = folders.Select(folder => Path.Combine(folder, "pg_service.conf")).FirstOrDefault(File.Exists);
        return Read(service, file)
            ?? Read(service, system)
            ?? throw AddressErrors.Unreadable(
                $"{LibpqParameters.Spell("service")} names \"{service}\", and there is no such section in {file} or {system ?? "a system-wide pg_service.conf"}"
            );
    }

    private static List<(string Name, string Value)>? Read(string service, string? file)
    {
        List<(string, string)>? parameters = null;
        foreach (var (index, line) in Lines(file).Select(line => line.Trim()).Index())
        {
            if (line.StartsWith('['))
            {
                if (parameters is not null)
                {
                    break;
                }

                parameters = line.StartsWith($"[{service}]", StringComparison.Ordinal) ? [] : null;
            }
            else if (parameters is not null && line is not ("" or ['#', ..]))
            {
                parameters.Add(
                    line.Split('=', 2) is [var name, var value] && name.All(c => char.IsAsciiLetter(c) || c == '_')
                        ? (name, value)
                        : throw AddressErrors.Unreadable(
                            $"line {index + 1} of {file} is not of the form parameter=value, without spaces around the =. LDAP is not looked up"
                        )
                );
            }
        }

        return parameters;
    }

    private static string[] Lines(string? file)
    {
        try
        {
            return File.Exists(file) ? File.ReadAllLines(file) : [];
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw AddressErrors.Unreadable($"the service file {file} cannot be opened");
        }
    }
}
