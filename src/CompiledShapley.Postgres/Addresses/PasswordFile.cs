using System.Globalization;
using System.Text;
using Npgsql;

namespace CompiledShapley.Postgres.Addresses;

/// <summary>
/// <c>~/.pgpass</c>, whose lines are <c>host:port:database:user:password</c>. Npgsql's own reader knows neither that the default
/// socket is called localhost nor that the database is called as the user by default, and fails on a line that libpq skips.
/// </summary>
/// <param name="path">The file, which need not exist.</param>
/// <param name="servers">The servers that a password may be asked for.</param>
/// <param name="defaultSocketFolder">The socket that counts as localhost.</param>
internal sealed class PasswordFile(string path, IReadOnlyList<ServerEndpoint> servers, string? defaultSocketFolder)
{
    private const UnixFileMode OwnersRights = UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute;

    /// <summary>The first password that fits. It is looked up each time that a server asks, so the file may be renewed.</summary>
    public string Find(NpgsqlConnectionStringBuilder login)
    {
        var lines = File.Exists(path) ? File.ReadAllLines(path) : [];
        if (lines.Length > 0 && !OperatingSystem.IsWindows() && (File.GetUnixFileMode(path) & ~OwnersRights) != 0)
        {
            throw new NpgsqlException(
                $"other users have access to {path}, so it is not used until you run chmod 600 on it"
            );
        }

        var server = servers.First(server => server.HasAddress(login.Host) && server.Port == login.Port);
        var host = server.Name ?? server.Address;
        var user = login.Username!;
        string[][] wanted =
        [
            host == defaultSocketFolder ? [host, "localhost"] : [host],
            [server.Port.ToString(CultureInfo.InvariantCulture)],
            [login.Database ?? user],
            [user],
        ];
        var entry = lines
            .Where(line => !line.StartsWith('#'))
            .Select(Fields)
            .FirstOrDefault(fields =>
                fields.Count > wanted.Length
                && wanted.Zip(fields).All(pair => pair.Second.IsWildcard || pair.First.Contains(pair.Second.Text))
            );
        return entry?[wanted.Length].Text
            ?? throw new NpgsqlException(
                $"the server asks for a password, and neither the address, PGPASSWORD nor {path} has one for it"
            );
    }

    private static List<(string Text, bool IsWildcard)> Fields(string line)
    {
        List<(string, bool)> fields = [];
        var text = new StringBuilder();
        var start = 0;
        for (var i = 0; i <= line.Length; i++)
        {
            if (i == line.Length || line[i] == ':')
            {
                fields.Add((text.ToString(), line[start..i] == "*"));
                text.Clear();
                start = i + 1;
            }
            else
            {
                var isEscape = line[i] == '\\' && i + 1 < line.Length;
                text.Append(line[isEscape ? ++i : i]);
            }
        }

        return fields;
    }
}
