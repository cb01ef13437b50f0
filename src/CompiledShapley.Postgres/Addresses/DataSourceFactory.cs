using System.Globalization;
using Npgsql;

namespace CompiledShapley.Postgres.Addresses;

/// <summary>
/// Sets up Npgsql to connect where psql would with the same address and environment, and to check as much. A parameter that
/// cannot be followed is refused by name. A keyword of Npgsql that the address sets is never overridden by a default.
/// </summary>
internal sealed class DataSourceFactory
{
    private const int MaxConnectTimeout = 1024;
    private const int UsualKeepaliveSeconds = 7200;

    // The parameters whose values Npgsql takes as they are.
    private static readonly (string Parameter, string Keyword)[] Counterparts =
    [
        ("dbname", "Database"),
        ("user", "Username"),
        ("password", "Password"),
        ("passfile", "Passfile"),
        ("options", "Options"),
        ("application_name", "Application Name"),
        ("fallback_application_name", "Application Name"),
        ("keepalives_idle", "TCP Keepalive Time"),
        ("keepalives_interval", "TCP Keepalive Interval"),
        ("sslcert", "SSL Certificate"),
        ("sslkey", "SSL Key"),
        ("sslpassword", "SSL Password"),
        ("sslnegotiation", "SSL Negotiation"),
        ("gssencmode", "GSS Encryption Mode"),
        ("channel_binding", "Channel Binding"),
        ("krbsrvname", "Kerberos Service Name"),
    ];

    // The parameters that Npgsql has nothing for, with the values that ask for nothing.
    private static readonly (string Parameter, string[] Harmless, string Advice)[] Unsupported =
    [
        ("replication", ["0", "false", "off", "no"], "A replication connection cannot run an explanation."),
        ("min_protocol_version", ["3.0"], "Npgsql speaks version 3.0 of the protocol."),
        ("gssdelegation", ["0"], "Kerberos credentials are not passed on to the server."),
        ("scram_client_key", [], "Log in with the password."),
        ("scram_server_key", [], "Log in with the password."),
        ("oauth_issuer", [], "Npgsql cannot log in with OAuth."),
        ("oauth_client_id", [], "Npgsql cannot log in with OAuth."),
        ("oauth_client_secret", [], "Npgsql cannot log in with OAuth."),
        ("oauth_scope", [], "Npgsql cannot log in with OAuth."),
        ("sslkeylogfile", [], "The keys of a TLS session are not logged."),
    ];

    private static readonly Dictionary<string, string> AuthenticationMethods = new()
    {
        ["password"] = "Password",
        ["md5"] = "MD5",
        ["gss"] = "GSS",
        ["sspi"] = "SSPI",
        ["scram-sha-256"] = "ScramSHA256",
        ["none"] = "None",
    };

    private readonly PostgresAddress address;
    private readonly ClientEnvironment environment;
    private readonly List<ServerEndpoint> servers;
    private readonly NpgsqlSlimDataSourceBuilder builder;

    private DataSourceFactory(string text, ClientEnvironment environment)
    {
        this.environment = environment;
        address = PostgresAddress.Parse(text);
        Parameters.AddDefaults(environment);
        servers = ServerList.Of(address, environment);
        builder = new NpgsqlSlimDataSourceBuilder(address.Settings.ConnectionString)
            .EnableTransportSecurity()
            .EnableIntegratedSecurity();
    }

    private LibpqParameters Parameters => address.Parameters;

    private NpgsqlConnectionStringBuilder Settings => builder.ConnectionStringBuilder;

    public static NpgsqlDataSource Create(string address, ClientEnvironment environment)
    {
        var builder = Configure(address, environment);
        try
        {
            return builder.Build();
        }
        catch (Exception error) when (error is ArgumentException or NotSupportedException)
        {
            // Npgsql's message names the settings and quotes no value.
            throw AddressErrors.Unreadable($"its options do not fit together ({error.Message.TrimEnd('.')})");
        }
    }

    public static NpgsqlSlimDataSourceBuilder Configure(string address, ClientEnvironment environment) =>
        new DataSourceFactory(address, environment).Configure();

    private NpgsqlSlimDataSourceBuilder Configure()
    {
        RefuseUnsupported();
        CopyCounterparts();
        SetTimeouts();
        SetDefaults();
        var target = SetServers();
        SetPassword();
        SetRequiredAuthentication();
        TlsSettings.Apply(builder, address, servers, environment);
        new ConnectionInitializer(SetSessionDefaults(), target).AddTo(builder);

        // The readers need no type beyond the built-in ones, and loading the rest takes long on a large catalog.
        return builder.ConfigureTypeLoading(types => types.EnableTypeLoading(false));
    }

    private void RefuseUnsupported()
    {
        foreach (var (parameter, harmless, advice) in Unsupported)
        {
            if (Parameters[parameter] is { } value && !harmless.Contains(value, StringComparer.OrdinalIgnoreCase))
            {
                throw AddressErrors.Unsupported(parameter, $"{advice} Leave it out.");
            }
        }

        if (Parameters["requirepeer"] is not null && servers.Exists(server => server.IsSocket))
        {
            throw AddressErrors.Unsupported(
                "requirepeer",
                "Who listens on a socket cannot be checked. Leave it out, or connect over TCP with sslmode=verify-full."
            );
        }
    }

    private void CopyCounterparts()
    {
        foreach (var (parameter, keyword) in Counterparts)
        {
            try
            {
                Default(keyword, Parameters[parameter]);
            }
            catch (Exception error) when (PostgresAddress.IsRejectedByNpgsql(error))
            {
                throw AddressErrors.Unreadable($"the value of {LibpqParameters.Spell(parameter)} is not valid");
            }
        }

        // An empty value hides the environment's, which Npgsql would read again if it had none.
        Default("Options", Parameters.IsSet("options") ? " " : null);
        Default("Username", address.IsNpgsql ? null : Environment.UserName);
    }

    private void SetTimeouts()
    {
        if (Parameters["connect_timeout"] is { } text)
        {
            Default(
                "Timeout",
                int.TryParse(text, CultureInfo.InvariantCulture, out var seconds)
                    ? Math.Clamp(seconds, 0, MaxConnectTimeout)
                    : throw AddressErrors.Invalid("connect_timeout", "a whole number of seconds")
            );
        }

        // Statements have no time limit, so only keepalives notice a server that has vanished.
        var keepsAlive = Parameters["keepalives"] != "0";
        Default("TCP Keepalive", keepsAlive);
        if (!keepsAlive)
        {
            Settings.TcpKeepAliveTime = Settings.TcpKeepAliveInterval = 0;
        }
        else if (Settings is { TcpKeepAliveInterval: > 0, TcpKeepAliveTime: 0 })
        {
            // Npgsql takes the interval only together with the time before the first probe.
            Settings.TcpKeepAliveTime = UsualKeepaliveSeconds;
        }
    }

    private void SetDefaults()
    {
        Default("Application Name", "shapley");

        // Sessions leave no state to reset.
        Default("No Reset On Close", true);

        // Probing for Kerberos prints a warning where its library is missing.
        Default("GSS Encryption Mode", GssEncryptionMode.Disable);

        // Results of millions of rows take fewer system calls.
        Default("Read Buffer Size", 1 << 16);

        // Npgsql would pass PGCLIENTENCODING on to the server, and still read and write UTF-8.
        Default("Client Encoding", Settings.ShouldSerialize("Encoding") ? null : "UTF8");
    }

    /// <summary>Returns the value of <c>target_session_attrs</c> that is left to be checked once connected.</summary>
    private string? SetServers()
    {
        if (Settings.TargetSessionAttributes is { } own)
        {
            Parameters.Set("target_session_attrs", own);
        }

        var target = Parameters.OneOf(
            "target_session_attrs",
            ["any", "read-write", "read-only", "primary", "standby", "prefer-primary", "prefer-standby"]
        );
        var isBalanced = Parameters.OneOf("load_balance_hosts", "disable", "random") == "random";
        if (servers is [var only])
        {
            (Settings.Host, Settings.Port, Settings.TargetSessionAttributes) = (only.Address, only.Port, null);
            return target == "any" ? null : target;
        }

        (Settings.Host, Settings.TargetSessionAttributes) = (ServerList.Join(servers), target ?? "any");
        Default("Load Balance Hosts", isBalanced);
        return null;
    }

    private void SetPassword()
    {
        // For its own connection strings Npgsql reads the file, by its laxer rules, unless it would look for the wrong host.
        var isKnownByOtherName = servers.Exists(server =>
            server.Address == environment.SocketFolder || server.Name != server.Address
        );
        var isLeftToNpgsql = address.IsNpgsql && !isKnownByOtherName;
        if (Settings.Password is not null || isLeftToNpgsql)
        {
            return;
        }

        var file = new PasswordFile(
            Settings.Passfile ?? environment.UserFile(".pgpass", "pgpass.conf"),
            servers,
            environment.SocketFolder
        );
        Settings.Passfile = null;
        Default("Username", Environment.UserName);
        builder.UsePasswordProvider(file.Find, (login, _) => ValueTask.FromResult(file.Find(login)));
    }

    private void SetRequiredAuthentication()
    {
        var methods = Parameters["require_auth"]?.Split(',', StringSplitOptions.TrimEntries).Select(NpgsqlMethod);
        try
        {
            Default("Require Auth", methods is null ? null : string.Join(',', methods));
        }
        catch (Exception error) when (PostgresAddress.IsRejectedByNpgsql(error))
        {
            throw AddressErrors.Invalid(
                "require_auth",
                $"a list of {string.Join(", ", AuthenticationMethods.Keys)}, either all or none of them after a !"
            );
        }

        // Npgsql demands channel binding only of a server that chooses SCRAM, and would send any other the password.
        if (Settings.ChannelBinding == ChannelBinding.Require)
        {
            var listed = Settings.RequireAuth?.Split(',', StringSplitOptions.TrimEntries);
            var allowsScram =
                listed is null
                || (listed[0].StartsWith('!') ? !listed.Contains("!ScramSHA256") : listed.Contains("ScramSHA256"));
            Settings.RequireAuth = allowsScram
                ? "ScramSHA256"
                : throw AddressErrors.Invalid(
                    "require_auth",
                    "a list that allows scram-sha-256, which channel binding needs"
                );
        }

        static string NpgsqlMethod(string method) =>
            (method.StartsWith('!') ? "!" : "")
            + AuthenticationMethods.GetValueOrDefault(method.TrimStart('!'), method.TrimStart('!'));
    }

    /// <summary>Follows PGTZ, and returns the date style that is left to be set once connected.</summary>
    private string? SetSessionDefaults()
    {
        Default("Timezone", SessionDefault("PGTZ"));
        var dateStyle = SessionDefault("PGDATESTYLE");
        if (dateStyle is null || Settings.NoResetOnClose)
        {
            return dateStyle;
        }

        // A pool that resets its connections keeps only what was set at startup.
        Settings.Options += $" -c DateStyle={dateStyle.Replace(" ", @"\ ", StringComparison.Ordinal)}";
        return null;
    }

    private string? SessionDefault(string variable) =>
        environment.Variable(variable) is { } value && !value.Equals("default", StringComparison.OrdinalIgnoreCase)
            ? value
            : null;

    private void Default(string keyword, object? value)
    {
        if (value is not null && !Settings.ShouldSerialize(keyword))
        {
            Settings[keyword] = value;
        }
    }
}
