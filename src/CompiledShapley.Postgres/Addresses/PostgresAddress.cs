using System.Text.RegularExpressions;
using Npgsql;

namespace CompiledShapley.Postgres.Addresses;

/// <summary>An address taken apart. It is one of libpq's URLs or keyword strings, or an Npgsql connection string.</summary>
/// <param name="Parameters">What it says in libpq's terms.</param>
/// <param name="Settings">What it says in Npgsql's terms, which a URL's options may also use. These come first.</param>
/// <param name="IsNpgsql">Whether it is an Npgsql connection string.</param>
internal sealed partial record PostgresAddress(
    LibpqParameters Parameters,
    NpgsqlConnectionStringBuilder Settings,
    bool IsNpgsql
)
{
    private const string UrlForm =
        "A URL has the form postgresql://user:password@host:5432/database, with special characters percent-encoded";
    private const string KeywordForm =
        "Write host=name dbname=name user=name, with 'quotes' around a value that is empty or has spaces";

    private static readonly string[] TellingKeywords =
    [
        "Host",
        "Server",
        "Database",
        "DB",
        "Username",
        "User ID",
        "Password",
        "Port",
    ];

    /// <summary>Whether the text is an address in any of the three forms, rather than a path.</summary>
    public static bool IsAddress(string text) =>
        IsUrl(text)
        || IsKeywordString(text)
        || text.Split(';')
            .Any(pair =>
                pair.Split('=') is [var key, _, ..]
                && TellingKeywords.Contains(key.Trim(), StringComparer.OrdinalIgnoreCase)
            );

    public static PostgresAddress Parse(string text)
    {
        if (!IsUrl(text) && !IsKeywordString(text))
        {
            return new PostgresAddress(new LibpqParameters(), ParseConnectionString(text), IsNpgsql: true);
        }

        var address = new PostgresAddress(new LibpqParameters(), [], IsNpgsql: false);
        if (IsUrl(text))
        {
            address.ReadUrl(text[(text.IndexOf("://", StringComparison.Ordinal) + "://".Length)..]);
        }
        else
        {
            address.ReadKeywords(text);
        }

        return address;
    }

    // A record would print its members, and with them the password.
    public override string ToString() => nameof(PostgresAddress);

    public static bool IsRejectedByNpgsql(Exception error) =>
        error is ArgumentException or FormatException or OverflowException or KeyNotFoundException;

    private static bool IsUrl(string text) =>
        text.StartsWith("postgresql://", StringComparison.OrdinalIgnoreCase)
        || text.StartsWith("postgres://", StringComparison.OrdinalIgnoreCase);

    /// <summary>
    /// Both "host=a dbname=b" and "host=a;database=b" begin with a parameter of libpq, and a password may hold either
    /// separator. So the text is Npgsql's if one of its keywords follows a semicolon, or if a semicolon is the only separator.
    /// </summary>
    private static bool IsKeywordString(string text)
    {
        var names = Pair().Matches(text).Select(pair => pair.Groups["name"].Value).ToList();
        if (!names.Any(LibpqParameters.IsKnown))
        {
            return false;
        }

        var parts = Quoted().Replace(text, "").Split(';');
        var npgsql = new NpgsqlConnectionStringBuilder();
        return parts.Length == 1
            || (
                names.Count > 1
                && !parts.Skip(1).Any(part => part.Split('=') is [var key, _, ..] && npgsql.ContainsKey(key.Trim()))
            );
    }

    private static NpgsqlConnectionStringBuilder ParseConnectionString(string text)
    {
        try
        {
            return new NpgsqlConnectionStringBuilder(text);
        }
        catch (Exception error) when (IsRejectedByNpgsql(error))
        {
            throw AddressErrors.Unreadable(
                $"it is not of the form Host=name;Database=name;Username=name, or has a keyword or value that Npgsql does not know. {UrlForm}"
            );
        }
    }

    /// <summary>Whether what stands before the first / or ? looks like the beginning of a login whose password has one.</summary>
    private static bool IsCutInPassword(string authority, string path, string query) =>
        !authority.Contains('@', StringComparison.Ordinal)
        && authority.Contains(':', StringComparison.Ordinal)
        && (path + query.Split('=')[0]).Contains('@', StringComparison.Ordinal);

    // name = value or name = 'value', each directly after the one before. A backslash escapes any character.
    [GeneratedRegex(
        @"\G\s*(?<name>[^\s=]+)\s*=(?<gap>\s*)('(?<value>(\\.|[^'\\])*)'|(?!')(?<value>(?>(\\.|[^\s\\])*)))",
        RegexOptions.ExplicitCapture | RegexOptions.Singleline
    )]
    private static partial Regex Pair();

    [GeneratedRegex(@"(?<==\s*)'(\\.|[^'\\])*'", RegexOptions.ExplicitCapture | RegexOptions.Singleline)]
    private static partial Regex Quoted();

    [GeneratedRegex(@"\\(.)", RegexOptions.Singleline)]
    private static partial Regex Escape();

    private void ReadKeywords(string text)
    {
        var end = 0;
        foreach (Match pair in Pair().Matches(text))
        {
            var name = pair.Groups["name"].Value;
            var value = Escape().Replace(pair.Groups["value"].Value, "$1");
            if (!LibpqParameters.IsKnown(name))
            {
                throw AddressErrors.Unreadable($"it has a keyword that is no parameter of libpq. {KeywordForm}");
            }

            // libpq reads "dbname= password=x" as a database of that name, which the server would quote in its refusal.
            if (pair.Groups["gap"].Length > 0 && value.Split('=') is [var next, _, ..] && LibpqParameters.IsKnown(next))
            {
                throw AddressErrors.Unreadable($"{name} has no value. {KeywordForm}");
            }

            Parameters.Set(name, value);
            end = pair.Index + pair.Length;
        }

        if (!text.AsSpan(end).IsWhiteSpace())
        {
            throw AddressErrors.Unreadable($"it has a word without =, or a quote that is not closed. {KeywordForm}");
        }
    }

    // [user[:password]@][host[:port][,...]][/dbname][?name=value[&...]]
    private void ReadUrl(string rest)
    {
        var authority = rest.IndexOfAny(['/', '?']) is >= 0 and var end ? rest[..end] : rest;
        var tail = rest[authority.Length..].Split('?', 2);
        var path = tail[0];
        var query = tail.ElementAtOrDefault(1) ?? "";
        if (IsCutInPassword(authority, path, query))
        {
            throw AddressErrors.Unreadable($"a / or ? in the password must be written %2F or %3F. {UrlForm}");
        }

        var at = authority.LastIndexOf('@');
        var login = authority[..Math.Max(at, 0)].Split(':', 2);
        var servers = Array.ConvertAll(authority[(at + 1)..].Split(','), ServerList.SplitPort);
        SetPart("user", login[0]);
        SetPart("password", login.ElementAtOrDefault(1) ?? "");
        SetPart("host", string.Join(',', servers.Select(server => server.Host)));
        SetPart("port", string.Join(',', servers.Select(server => server.Port)));
        SetPart("dbname", path.TrimStart('/'));
        foreach (var option in query.Split('&', StringSplitOptions.RemoveEmptyEntries))
        {
            if (option.Split('=', 2) is not [var name, var value])
            {
                throw AddressErrors.Unreadable($"an option after ? has no value. {UrlForm}");
            }

            SetOption(Uri.UnescapeDataString(name), Uri.UnescapeDataString(value));
        }
    }

    private void SetPart(string parameter, string encoded)
    {
        if (encoded.Length > 0)
        {
            Parameters.Set(parameter, Uri.UnescapeDataString(encoded));
        }
    }

    private void SetOption(string name, string value)
    {
        if ((name, value) is ("ssl", "true"))
        {
            // JDBC's spelling, which libpq takes too.
            Parameters.Set("sslmode", "require");
        }
        else if (LibpqParameters.IsKnown(name))
        {
            Parameters.Set(name, value);
        }
        else if (name != "pgbouncer" && value.Length > 0)
        {
            // Hosting services add pgbouncer=true for Prisma.
            SetNpgsqlOption(name, value);
        }
    }

    private void SetNpgsqlOption(string keyword, string value)
    {
        if (!Settings.ContainsKey(keyword))
        {
            throw AddressErrors.Unreadable(
                $"an option after ? is neither a parameter of libpq, such as sslmode, nor a keyword of Npgsql. {UrlForm}"
            );
        }

        try
        {
            Settings[keyword] = value;
        }
        catch (Exception error) when (IsRejectedByNpgsql(error))
        {
            throw AddressErrors.Unreadable($"the value of {keyword} is not valid");
        }
    }
}
