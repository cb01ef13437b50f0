namespace CompiledShapley.Postgres.Addresses;

/// <summary>
/// The values of libpq's connection parameters. The address comes first, then the service that it names, then the environment.
/// </summary>
internal sealed class LibpqParameters
{
    // Every parameter of libpq, with the environment variable that gives its default.
    private static readonly Dictionary<string, string?> Variables = new()
    {
        ["service"] = "PGSERVICE",
        ["servicefile"] = "PGSERVICEFILE",
        ["host"] = "PGHOST",
        ["hostaddr"] = "PGHOSTADDR",
        ["port"] = "PGPORT",
        ["target_session_attrs"] = "PGTARGETSESSIONATTRS",
        ["load_balance_hosts"] = "PGLOADBALANCEHOSTS",
        ["dbname"] = "PGDATABASE",
        ["user"] = "PGUSER",
        ["password"] = "PGPASSWORD",
        ["passfile"] = "PGPASSFILE",
        ["require_auth"] = "PGREQUIREAUTH",
        ["channel_binding"] = "PGCHANNELBINDING",
        ["requirepeer"] = "PGREQUIREPEER",
        ["options"] = "PGOPTIONS",
        ["application_name"] = "PGAPPNAME",
        ["fallback_application_name"] = null,
        ["connect_timeout"] = "PGCONNECT_TIMEOUT",
        ["keepalives"] = null,
        ["keepalives_idle"] = null,
        ["keepalives_interval"] = null,
        ["sslmode"] = "PGSSLMODE",
        ["sslnegotiation"] = "PGSSLNEGOTIATION",
        ["sslcert"] = "PGSSLCERT",
        ["sslkey"] = "PGSSLKEY",
        ["sslpassword"] = null,
        ["sslcertmode"] = "PGSSLCERTMODE",
        ["sslrootcert"] = "PGSSLROOTCERT",
        ["sslcrl"] = "PGSSLCRL",
        ["sslcrldir"] = "PGSSLCRLDIR",
        ["ssl_min_protocol_version"] = "PGSSLMINPROTOCOLVERSION",
        ["ssl_max_protocol_version"] = "PGSSLMAXPROTOCOLVERSION",
        ["gssencmode"] = "PGGSSENCMODE",
        ["krbsrvname"] = "PGKRBSRVNAME",

        // Refused, unless the value asks for what happens anyway.
        ["replication"] = null,
        ["min_protocol_version"] = "PGMINPROTOCOLVERSION",
        ["gssdelegation"] = "PGGSSDELEGATION",
        ["scram_client_key"] = null,
        ["scram_server_key"] = null,
        ["oauth_issuer"] = null,
        ["oauth_client_id"] = null,
        ["oauth_client_secret"] = null,
        ["oauth_scope"] = null,
        ["sslkeylogfile"] = null,

        // Without effect. They change neither the server that is reached, nor what is checked, nor any result.
        ["client_encoding"] = null,
        ["keepalives_count"] = null,
        ["tcp_user_timeout"] = null,
        ["sslcompression"] = null,
        ["sslsni"] = null,
        ["gsslib"] = null,
        ["max_protocol_version"] = null,
    };

    private readonly Dictionary<string, string> values = [];

    /// <summary>The value, or null if it is unset or empty. An empty value asks for the built-in default.</summary>
    public string? this[string name] => values.GetValueOrDefault(name) is { Length: > 0 } value ? value : null;

    public static bool IsKnown(string name) => Variables.ContainsKey(name) || name == "requiressl";

    /// <summary>The name for a message, with its variable, since the value may have come from there.</summary>
    public static string Spell(string name) =>
        Variables.GetValueOrDefault(name) is { } variable ? $"{name} ({variable})" : name;

    public bool IsSet(string name) => values.ContainsKey(name);

    public void Set(string name, string value)
    {
        if (name == "requiressl")
        {
            // The forerunner of sslmode.
            values["sslmode"] = value.StartsWith('1') ? "require" : "prefer";
        }
        else
        {
            values[name] = value;
        }
    }

    /// <summary>Fills in the parameters that have no value yet.</summary>
    public void AddDefaults(ClientEnvironment environment)
    {
        if ((IsSet("service") ? this["service"] : environment.Variable("PGSERVICE")) is { } service)
        {
            foreach (var (name, value) in ServiceFile.Find(service, this["servicefile"], environment))
            {
                if (!Variables.ContainsKey(name) || name == "service")
                {
                    throw AddressErrors.Unreadable(
                        $"the service \"{service}\" sets something that is no parameter of libpq, or names another service"
                    );
                }

                values.TryAdd(name, value);
            }
        }

        foreach (var (name, variable) in Variables)
        {
            if (variable is not null && environment.Variable(variable) is { } value)
            {
                values.TryAdd(name, value);
            }
        }

        if (!IsSet("sslmode") && environment.Variable("PGREQUIRESSL") is { } required)
        {
            Set("requiressl", required);
        }
    }

    /// <summary>The value, which must be one of the choices, in their spelling; null if it is unset.</summary>
    public string? OneOf(string name, params string[] choices) =>
        this[name] is not { } value
            ? null
            : Array.Find(choices, choice => Plain(choice).Equals(Plain(value), StringComparison.OrdinalIgnoreCase))
                ?? throw AddressErrors.Invalid(name, $"one of {string.Join(", ", choices)}");

    // Npgsql's spelling of verify-full is VerifyFull.
    private static string Plain(string choice) => choice.Replace("-", "", StringComparison.Ordinal);
}
