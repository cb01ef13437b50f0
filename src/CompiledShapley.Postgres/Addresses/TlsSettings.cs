using System.Net.Security;
using System.Security.Authentication;
using System.Security.Cryptography.X509Certificates;
using Npgsql;

namespace CompiledShapley.Postgres.Addresses;

/// <summary>Has Npgsql check a server's certificate wherever libpq would.</summary>
internal static class TlsSettings
{
    private const string SystemRoots = "system";

    private static readonly string[] Versions = ["TLSv1", "TLSv1.1", "TLSv1.2", "TLSv1.3"];

    public static void Apply(
        NpgsqlSlimDataSourceBuilder builder,
        PostgresAddress address,
        IReadOnlyList<ServerEndpoint> servers,
        ClientEnvironment environment
    )
    {
        var (settings, parameters) = (builder.ConnectionStringBuilder, address.Parameters);
        var mode = parameters.OneOf("sslmode", "disable", "allow", "prefer", "require", "verify-ca", "verify-full");
        if (!settings.ShouldSerialize("SSL Mode") && mode is not null)
        {
            settings.SslMode = Enum.Parse<SslMode>(mode.Replace("-", "", StringComparison.Ordinal), ignoreCase: true);
        }

        if (servers.All(server => server.IsSocket))
        {
            // A server offers no TLS on its socket, and libpq asks for none.
            settings.SslMode = SslMode.Disable;
            settings.SslNegotiation = SslNegotiation.Postgres;
        }

        if (settings.SslMode == SslMode.Disable)
        {
            return;
        }

        ChooseRoots(builder, address, environment);
        if (settings.SslMode == SslMode.VerifyFull)
        {
            CheckNames(servers);
        }

        var protocols = Protocols(parameters);
        var certificateMode = parameters.OneOf("sslcertmode", "disable", "allow", "require");
        if (certificateMode == "require")
        {
            throw AddressErrors.Unsupported(
                "sslcertmode",
                "Whether the server asked for the client's certificate cannot be checked. Use allow."
            );
        }

        builder.UseSslClientAuthenticationOptionsCallback(Configure);

        void Configure(SslClientAuthenticationOptions options)
        {
            // With hostaddr, Npgsql knows only the IP address, and the certificate is for the name.
            options.TargetHost = servers.FirstOrDefault(server => server.HasAddress(options.TargetHost))?.Name
                ?? options.TargetHost;
            options.EnabledSslProtocols = protocols;
            if (certificateMode == "disable")
            {
                options.ClientCertificateContext = null;
            }
        }
    }

    private static void ChooseRoots(
        NpgsqlSlimDataSourceBuilder builder,
        PostgresAddress address,
        ClientEnvironment environment
    )
    {
        var (settings, parameters) = (builder.ConnectionStringBuilder, address.Parameters);
        var named = settings.RootCertificate ?? parameters["sslrootcert"];
        if (named == SystemRoots)
        {
            // Anybody can get some certificate from a public authority, so only the name in it proves anything.
            settings.SslMode = SslMode.VerifyFull;
            settings.RootCertificate = null;
            builder.UseRootCertificatesCallback(ReadSystemRoots);
            return;
        }

        var roots = named ?? environment.UserFile(".postgresql/root.crt", "root.crt");
        var exists = File.Exists(roots);
        var trustsAnyServer = settings["Trust Server Certificate"] is true;
        if (settings.SslMode == SslMode.Require && exists && !trustsAnyServer)
        {
            settings.SslMode = SslMode.VerifyCA;
        }

        if (settings.SslMode is not (SslMode.VerifyCA or SslMode.VerifyFull))
        {
            return;
        }

        var mayUseSystemRoots = named is null && (settings.SslMode == SslMode.VerifyFull || address.IsNpgsql);
        if (!exists && !mayUseSystemRoots)
        {
            throw AddressErrors.Invalid(
                "sslrootcert",
                "a file that exists, or system, for the server's certificate to be verified"
            );
        }

        settings.RootCertificate = exists ? roots : null;
        if (exists)
        {
            RefuseRevocationLists(parameters, environment);
        }
    }

    private static void RefuseRevocationLists(LibpqParameters parameters, ClientEnvironment environment)
    {
        var list = parameters["sslcrl"] ?? environment.UserFile(".postgresql/root.crl", "root.crl");
        if (parameters["sslcrldir"] is not null || File.Exists(list))
        {
            throw AddressErrors.Unsupported(
                parameters["sslcrldir"] is null ? "sslcrl" : "sslcrldir",
                ".NET checks no certificate against a revocation list in a file, such as ~/.postgresql/root.crl. "
                    + "To go without the check, unset sslcrldir and set sslcrl to a path where no file is."
            );
        }
    }

    private static void CheckNames(IReadOnlyList<ServerEndpoint> servers)
    {
        if (servers.Any(server => server.Name is null))
        {
            throw AddressErrors.Invalid("host", "given beside hostaddr, as the name that verify-full checks");
        }

        if (servers.GroupBy(server => server.Address).Any(same => same.DistinctBy(server => server.Name).Count() > 1))
        {
            throw AddressErrors.Unsupported("hostaddr", "Under verify-full, give each IP address only one host name.");
        }
    }

    private static SslProtocols Protocols(LibpqParameters parameters)
    {
        var lowest = parameters.OneOf("ssl_min_protocol_version", Versions);
        return parameters.OneOf("ssl_max_protocol_version", Versions) switch
        {
            "TLSv1" or "TLSv1.1" => throw AddressErrors.Unsupported(
                "ssl_max_protocol_version",
                "Versions before TLSv1.2 are not offered."
            ),
            "TLSv1.2" when lowest == "TLSv1.3" => throw AddressErrors.Invalid(
                "ssl_max_protocol_version",
                "no lower than ssl_min_protocol_version"
            ),
#pragma warning disable CA5398 // The user has chosen the versions.
            "TLSv1.2" => SslProtocols.Tls12,
            _ when lowest == "TLSv1.3" => SslProtocols.Tls13,
            _ when lowest == "TLSv1.2" => SslProtocols.Tls12 | SslProtocols.Tls13,
#pragma warning restore CA5398
            _ => SslProtocols.None,
        };
    }

    // Left to itself, Npgsql would prefer ~/.postgresql/root.crt, and take PGSSLROOTCERT=system for a file's name.
    private static X509Certificate2Collection ReadSystemRoots()
    {
        using var store = new X509Store(StoreName.Root, StoreLocation.LocalMachine, OpenFlags.ReadOnly);
        return store.Certificates;
    }
}
