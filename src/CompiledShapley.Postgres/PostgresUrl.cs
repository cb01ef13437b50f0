using System.Data.Common;
using System.Globalization;
using Npgsql;

namespace CompiledShapley.Postgres;

/// <summary>
/// Reads libpq's URLs and environment variables, which Npgsql does not. No message quotes any part of the source but a known
/// option's name, since a password with an unescaped character can end up in any part.
/// </summary>
internal static class PostgresUrl
{
    private static readonly string[] SocketFolders = ["/var/run/postgresql", "/run/postgresql", "/tmp"];

    // Npgsql itself reads PGUSER, PGPASSWORD, PGPASSFILE, PGSSLCERT, PGSSLKEY, PGSSLROOTCERT, PGOPTIONS, PGTZ and ~/.pgpass.
    private static readonly (string Option, string Keyword, string? Variable)[] Options =
    [
        ("host", "Host", "PGHOST"),
        ("hostaddr", "Host", "PGHOSTADDR"),
        ("port", "Port", "PGPORT"),
        ("dbname", "Database", "PGDATABASE"),
        ("user", "Username", null),
        ("password", "Password", null),
        ("passfile", "Passfile", null),
        ("options", "Options", null),
        ("application_name", "Application Name", "PGAPPNAME"),
        ("connect_timeout", "Timeout", "PGCONNECT_TIMEOUT"),
        ("sslmode", "SSL Mode", "PGSSLMODE"),
        ("sslcert", "SSL Certificate", null),
        ("sslkey", "SSL Key", null),
        ("sslpassword", "SSL Password", null),
        ("sslrootcert", "Root Certificate", null),
        ("sslnegotiation", "SSL Negotiation", null),
        ("gssencmode", "GSS Encryption Mode", "PGGSSENCMODE"),
        ("channel_binding", "Channel Binding", "PGCHANNELBINDING"),
        ("krbsrvname", "Kerberos Service Name", "PGKRBSRVNAME"),
        ("target_session_attrs", "Target Session Attributes", null),
        ("keepalives_idle", "TCP Keepalive Time", null),
        ("keepalives_interval", "TCP Keepalive Interval", null),
    ];

    /// <summary>Whether the text is a URL or a connection string, rather than a path.</summary>
    public static bool IsPostgres(string source) =>
        IsUrl(source)
        || (
            source
                .Split(';')
                .Any(pair =>
                    pair.Split('=') is [var key, _, ..]
                    && key.Trim().ToUpperInvariant()
                        is "HOST"
                            or "SERVER"
                            or "DATABASE"
                            or "DB"
                            or "USERNAME"
                            or "USER ID"
                            or "PASSWORD"
                            or "PORT"
                )
        );

    public static NpgsqlDataSource CreateDataSource(string urlOrConnectionString)
    {
        var settings = Parse(urlOrConnectionString, Environment.GetEnvironmentVariable);
        try
        {
            var builder = new NpgsqlSlimDataSourceBuilder(settings.ConnectionString)
                .EnableTransportSecurity()
                .EnableIntegratedSecurity();

            // The readers need no type beyond the built-in ones, and loading the rest takes long on a large catalog.
            return builder.ConfigureTypeLoading(types => types.EnableTypeLoading(false)).Build();
        }
        catch (Exception error) when (error is ArgumentException or NotSupportedException)
        {
            throw Wrong("its options do not fit together");
        }
    }

    public static NpgsqlConnectionStringBuilder Parse(string source, Func<string, string?> environment)
    {
        var settings = new NpgsqlConnectionStringBuilder();
        if (IsUrl(source))
        {
            ReadUrl(source[(source.IndexOf("://", StringComparison.Ordinal) + 3)..], settings);
        }
        else
        {
            try
            {
                settings = new NpgsqlConnectionStringBuilder(source);
            }
            catch (Exception error)
                when (error is ArgumentException or FormatException or OverflowException or KeyNotFoundException)
            {
                throw Wrong(
                    "it is not of the form Host=name;Database=name;Username=name, or has a keyword or value that Npgsql does not know"
                );
            }
        }

        foreach (var (option, keyword, variable) in Options)
        {
            if (
                variable is not null
                && !settings.ShouldSerialize(keyword)
                && environment(variable) is { Length: > 0 } value
            )
            {
                Set(settings, option, value);
            }
        }

        settings.Host ??= SocketFolders.FirstOrDefault(folder =>
            File.Exists(Path.Combine(folder, $".s.PGSQL.{settings.Port}"))
        ) ?? "localhost";
        settings.ApplicationName ??= "shapley";

        // Sessions leave no state to reset. Probing for Kerberos prints a warning where its library is missing.
        Default(settings, "No Reset On Close", true);
        Default(settings, "GSS Encryption Mode", GssEncryptionMode.Disable);

        // Statements have no time limit, so only this notices a server that has vanished.
        Default(settings, "TCP Keepalive", true);

        // Results of millions of rows take fewer system calls.
        Default(settings, "Read Buffer Size", 1 << 16);
        return settings;
    }

    private static void Default(DbConnectionStringBuilder settings, string keyword, object value)
    {
        if (!settings.ShouldSerialize(keyword))
        {
            settings[keyword] = value;
        }
    }

    private static bool IsUrl(string source) =>
        source.StartsWith("postgresql://", StringComparison.OrdinalIgnoreCase)
        || source.StartsWith("postgres://", StringComparison.OrdinalIgnoreCase);

    // [user[:password]@][host[:port][,...]][/dbname][?name=value[&...]]
    private static void ReadUrl(string rest, NpgsqlConnectionStringBuilder settings)
    {
        var authority = rest.IndexOfAny(['/', '?']) is >= 0 and var end ? rest[..end] : rest;
        var tail = rest[authority.Length..].Split('?', 2);
        var at = authority.LastIndexOf('@');
        if (
            at < 0
            && authority.Contains(':', StringComparison.Ordinal)
            && (
                tail[0].Contains('@', StringComparison.Ordinal)
                || (tail is [_, var query] && query.Split('=')[0].Contains('@', StringComparison.Ordinal))
            )
        )
        {
            throw Wrong("a / or ? in the password must be written %2F or %3F");
        }

        var login = authority[..Math.Max(at, 0)].Split(':', 2);
        Set(settings, "user", Uri.UnescapeDataString(login[0]));
        Set(settings, "password", Uri.UnescapeDataString(login.ElementAtOrDefault(1) ?? ""));
        Set(settings, "dbname", Uri.UnescapeDataString(tail[0].TrimStart('/')));

        var hosts = authority[(at + 1)..].Split(',');
        foreach (var host in hosts)
        {
            var colon = host.LastIndexOf(':') > host.LastIndexOf(']') ? host.LastIndexOf(':') : host.Length;
            Set(settings, "port", host[Math.Min(colon + 1, host.Length)..]);
            Set(settings, "host", Uri.UnescapeDataString(host[..colon]).Trim('[', ']'));
        }

        if (hosts.Length > 1)
        {
            settings.Remove("Port");
            settings.Host = string.Join(',', hosts.Select(Uri.UnescapeDataString));
        }

        foreach (var pair in tail.ElementAtOrDefault(1)?.Split('&', StringSplitOptions.RemoveEmptyEntries) ?? [])
        {
            var parts = pair.Split('=', 2);
            Set(
                settings,
                Uri.UnescapeDataString(parts[0]),
                parts.Length == 2 ? Uri.UnescapeDataString(parts[1]) : throw Wrong("an option after ? has no value")
            );
        }
    }

    private static void Set(NpgsqlConnectionStringBuilder settings, string option, string value)
    {
        (option, value) = (option, value) switch
        {
            ("ssl", "true") => ("sslmode", "require"),
            ("sslrootcert", "system") => ("sslmode", "verifyfull"),
            ("sslmode", _) => (option, value.Replace("-", "", StringComparison.Ordinal)),
            _ => (option, value),
        };

        // These are hints to other clients, and change nothing here.
        if (
            value.Length == 0
            || option
                is "client_encoding"
                    or "keepalives"
                    or "keepalives_count"
                    or "fallback_application_name"
                    or "sslsni"
                    or "pgbouncer"
        )
        {
            return;
        }

        var keyword = Array.Find(Options, known => known.Option == option).Keyword;
        if (keyword is null && !settings.ContainsKey(option))
        {
            throw Wrong(
                $"it has an unknown option. The options are Npgsql's keywords and {string.Join(", ", Options.Select(known => known.Option))}"
            );
        }

        try
        {
            settings[keyword ?? option] =
                option == "port" ? (int)ushort.Parse(value, CultureInfo.InvariantCulture) : value;
        }
        catch (Exception error) when (error is ArgumentException or FormatException or OverflowException)
        {
            throw Wrong($"the value of {option} is not valid");
        }
    }

    private static ShapleyException Wrong(string cause) =>
        new(
            ShapleyError.Usage,
            $"The PostgreSQL address cannot be read: {cause}. A URL has the form postgresql://user:password@host:5432/database, with special characters percent-encoded."
        );
}
