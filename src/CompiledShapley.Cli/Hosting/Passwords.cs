using System.Text.RegularExpressions;

namespace CompiledShapley.Cli.Hosting;

/// <summary>Keeps the passwords among the arguments out of messages, also when they were given in the wrong place.</summary>
internal sealed partial class Passwords(IReadOnlyList<string> args)
{
    private const string Mask = "***";

    public string Hide(string message)
    {
        var spilled = false;
        foreach (var argument in args)
        {
            // The shell cuts an unquoted connection string at its spaces, so the words after a password may be part of it.
            spilled &= !argument.StartsWith("--", StringComparison.Ordinal);
            if (spilled)
            {
                message = message.Replace($"'{argument}'", $"'{Mask}'", StringComparison.Ordinal);
            }

            spilled |= argument is "--password" or "password" or "sslpassword" || Secret().IsMatch(argument);

            // With its lead-in, so that a password such as "postgres" is not betrayed by the other words that it would blank.
            foreach (var secret in Secret().Matches(argument).Cast<Match>())
            {
                message = message.Replace(secret.Value, secret.Groups["lead"].Value + Mask, StringComparison.Ordinal);
            }
        }

        return message;
    }

    // The password of a URL, of user:password@host, and of a keyword. A keyword's value may hold anything, so all that follows counts.
    [GeneratedRegex(
        """(?<lead>:/+[^:/]*:).+(?=@)|(?<lead>^[^:/@=\s]+:)[^/].*(?=@)|(?<lead>(password|pwd|psw|client_secret|scram_\w+_key)\s*=).+""",
        RegexOptions.IgnoreCase | RegexOptions.Singleline | RegexOptions.CultureInvariant
    )]
    private static partial Regex Secret();
}
