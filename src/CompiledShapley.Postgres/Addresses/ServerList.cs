using System.Buffers;
using System.Globalization;
using System.Net;

namespace CompiledShapley.Postgres.Addresses;

/// <summary>A server that may be connected to.</summary>
/// <param name="Address">Where to connect: a host's name, an IP address, or the folder of a socket.</param>
/// <param name="Port">The TCP port, or the number in the socket's name.</param>
/// <param name="Name">What the certificate and the password file call it; null where only <c>hostaddr</c> is given.</param>
internal sealed record ServerEndpoint(string Address, int Port, string? Name)
{
    /// <summary>Whether it is a Unix-domain socket, in the file system or in the abstract namespace.</summary>
    public bool IsSocket => Address.StartsWith('@') || Path.IsPathRooted(Address);

    /// <summary>Whether this is the host as Npgsql hands it back, which keeps an IPv6 address's brackets.</summary>
    public bool HasAddress(string? host) => Address == host?.Trim('[', ']');
}

/// <summary>Pairs up the lists in <c>host</c>, <c>hostaddr</c> and <c>port</c>.</summary>
internal static class ServerList
{
    private const int DefaultPort = 5432;

    private static readonly SearchValues<char> NeverInHostName = SearchValues.Create(" \t\n=;@");

    public static List<ServerEndpoint> Of(PostgresAddress address, ClientEnvironment environment)
    {
        var (parameters, settings) = (address.Parameters, address.Settings);
        var hosts = Items(settings.Host ?? parameters["host"]);
        var addresses = Items(settings.Host is null ? parameters["hostaddr"] : null);
        var ports = Items(
            settings.ShouldSerialize("Port") ? settings.Port.ToString(CultureInfo.InvariantCulture) : parameters["port"]
        );
        var count = Math.Max(Math.Max(hosts.Length, addresses.Length), 1);
        if (hosts.Length > 0 && addresses.Length > 0 && hosts.Length != addresses.Length)
        {
            throw AddressErrors.Invalid("hostaddr", $"as long a list as host, which has {hosts.Length}");
        }

        if (ports.Length > 1 && ports.Length != count)
        {
            throw AddressErrors.Invalid("port", "one number, or one for each host");
        }

        List<ServerEndpoint> servers = [];
        for (var i = 0; i < count; i++)
        {
            var (host, ownPort) = SplitPort(hosts.ElementAtOrDefault(i) ?? "");
            var port = ParsePort(ownPort.Length > 0 ? ownPort : ports.ElementAtOrDefault(ports.Length == 1 ? 0 : i));
            var name = host.Length > 0 ? host : null;
            if (addresses.ElementAtOrDefault(i) is { Length: > 0 } numeric)
            {
                servers.Add(
                    IPAddress.TryParse(numeric, out _)
                        ? new ServerEndpoint(numeric, port, name)
                        : throw AddressErrors.Invalid("hostaddr", "a numeric IP address")
                );
            }
            else
            {
                name ??= DefaultHost(port, address.IsNpgsql, environment);
                servers.Add(new ServerEndpoint(name, port, name));
            }
        }

        // Such a name is the rest of a mistyped address, and may hold its password. No resolver must see it.
        return servers.Exists(server => !server.IsSocket && server.Address.AsSpan().ContainsAny(NeverInHostName))
            ? throw AddressErrors.Invalid("host", "a host's name, an IP address or a socket's folder")
            : servers;
    }

    /// <summary>The servers as Npgsql's <c>Host</c> lists several.</summary>
    public static string Join(IEnumerable<ServerEndpoint> servers) =>
        string.Join(
            ',',
            servers.Select(server =>
                server.Address.Contains(':', StringComparison.Ordinal) && !server.IsSocket
                    ? FormattableString.Invariant($"[{server.Address}]:{server.Port}")
                    : FormattableString.Invariant($"{server.Address}:{server.Port}")
            )
        );

    /// <summary>Splits <c>host:port</c> or <c>[ipv6]:port</c>. The port is empty where there is none, as in <c>::1</c> and <c>C:\run</c>.</summary>
    public static (string Host, string Port) SplitPort(string server)
    {
        var colon = server.LastIndexOf(':');
        var hasPort = server.StartsWith('[')
            ? colon > server.LastIndexOf(']')
            : colon >= 0
                && colon == server.IndexOf(':', StringComparison.Ordinal)
                && !server.AsSpan(colon).ContainsAny('/', '\\');
        return hasPort ? (server[..colon].Trim('[', ']'), server[(colon + 1)..]) : (server.Trim('[', ']'), "");
    }

    private static string[] Items(string? list) => list?.Split(',', StringSplitOptions.TrimEntries) ?? [];

    private static int ParsePort(string? text) =>
        string.IsNullOrEmpty(text) ? DefaultPort
        : ushort.TryParse(text, CultureInfo.InvariantCulture, out var port) && port > 0 ? port
        : throw AddressErrors.Invalid("port", "a number from 1 to 65535");

    /// <summary>libpq uses the default socket or fails. An Npgsql connection string, which psql cannot read, falls back to TCP.</summary>
    private static string DefaultHost(int port, bool isNpgsql, ClientEnvironment environment) =>
        environment.SocketFolder is { } folder
        && (!isNpgsql || File.Exists(Path.Combine(folder, FormattableString.Invariant($".s.PGSQL.{port}"))))
            ? folder
            : "localhost";
}
