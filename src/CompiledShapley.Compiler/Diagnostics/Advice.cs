namespace CompiledShapley.Compiler.Diagnostics;

/// <summary>Spells an annotation in a message as its reader would give it: in the file, or as the flag of the same name.</summary>
internal sealed class Advice
{
    public static readonly Advice InFile = new([]);
    public static readonly Advice OnCommandLine = new(["players", "key", "value", "scope", "show"]);

    private readonly HashSet<string> flags;

    private Advice(HashSet<string> flags) => this.flags = flags;

    /// <summary><c>@players</c> or <c>--players</c>.</summary>
    public string Name(string annotation) => (flags.Contains(annotation) ? "--" : "@") + annotation;

    /// <summary><c>-- @key</c> or <c>--key</c>, for advice to add one.</summary>
    public string Mention(string annotation) => flags.Contains(annotation) ? Name(annotation) : $"-- @{annotation}";

    /// <summary><c>-- @players visit(token)</c> or <c>--players 'visit(token)'</c>.</summary>
    public string Example(string annotation, string argument) =>
        (flags.Contains(annotation) ? "" : "-- ") + Usage(annotation, argument);

    /// <summary>As <see cref="Example"/>, without the comment's mark.</summary>
    public string Usage(string annotation, string argument) =>
        $"{Name(annotation)} {(flags.Contains(annotation) ? ForShell(argument) : argument)}";

    private static string ForShell(string argument) =>
        argument.Length > 0 && argument.All(c => char.IsLetterOrDigit(c) || c is '_' or '.')
            ? argument
            : $"'{argument.Replace("'", @"'\''")}'";
}
