using System.Text.RegularExpressions;
using CompiledShapley.Compiler.Text;

namespace CompiledShapley.Generator.Inputs;

/// <summary>Skims a file that may not be valid SQL, to tell queries from schema files without any set-up.</summary>
internal static class SqlContent
{
    // Each alternative may also end with the file, so that an unclosed one is not tried again from every later position.
    private static readonly Regex Token = new(
        """--[^\r\n]*|/\*.*?(\*/|\z)|[Ee]'(?>[^'\\]+|\\.?)*('|\z)|'[^']*('|\z)|"[^"]*("|\z)|(?<tag>\$(?!\d)\w*\$).*?(\k<tag>|\z)|\w[\w$]*|\S""",
        RegexOptions.Singleline | RegexOptions.ExplicitCapture
    );

    private static readonly Regex Annotation = new(
        @"^--\s*@(name|players|value|key|scope|show)\b(?!=)",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    );
    private static readonly Regex MigrationPath = new(
        @"[\\/]migrations?[\\/]([^\\/]+[\\/])?[^\\/]+$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    );

    private static readonly string[] QueryWords = ["SELECT", "WITH", "VALUES", "TABLE", "("];
    private static readonly string[] DefinitionWords = ["CREATE", "ALTER", "DROP", "DO"];

    private static readonly string[] ScriptWords =
    [
        "INSERT",
        "UPDATE",
        "DELETE",
        "MERGE",
        "TRUNCATE",
        "COPY",
        "SET",
        "RESET",
        "BEGIN",
        "START",
        "COMMIT",
        "GRANT",
        "REVOKE",
        "COMMENT",
        "CALL",
        "ANALYZE",
        "VACUUM",
        "REFRESH",
        "REINDEX",
        "CLUSTER",
        "LOCK",
        "\\",
    ];

    /// <summary>What is not plainly a schema or a script is a query, so that a mistyped one gets its error.</summary>
    public static SqlKind KindOf(SourceFile file)
    {
        var firstWords = new HashSet<string>(StringComparer.OrdinalIgnoreCase);
        var (annotated, atStart) = (false, true);
        for (var token = Token.Match(file.Text); token.Success; token = token.NextMatch())
        {
            if (IsComment(token.Value))
            {
                annotated |= Annotation.IsMatch(token.Value);
                continue;
            }

            if (atStart && token.Value != ";")
            {
                firstWords.Add(token.Value);
            }

            atStart = token.Value == ";";
        }

        var defines = firstWords.Overlaps(DefinitionWords);
        var isQuery = annotated
            ? !defines || firstWords.Overlaps(QueryWords)
            : !defines
                && firstWords.Count > 0
                && !firstWords.Overlaps(ScriptWords)
                && !MigrationPath.IsMatch(file.Path);
        return isQuery ? SqlKind.Query : SqlKind.Schema;
    }

    public static bool IsAnnotated(SourceFile file) =>
        Token.Matches(file.Text).Cast<Match>().Any(token => Annotation.IsMatch(token.Value));

    /// <summary>The position of the first character beyond ASCII that is not in a plain comment.</summary>
    public static int? FirstNonAsciiInCode(string text) =>
        Token
            .Matches(text)
            .Cast<Match>()
            .Where(token => !IsComment(token.Value) || Annotation.IsMatch(token.Value))
            .SelectMany(token => Enumerable.Range(token.Index, token.Length))
            .Where(position => text[position] >= 0x80)
            .Cast<int?>()
            .FirstOrDefault();

    private static bool IsComment(string token) =>
        token.StartsWith("--", StringComparison.Ordinal) || token.StartsWith("/*", StringComparison.Ordinal);
}
