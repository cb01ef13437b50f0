using System.Text.RegularExpressions;
using System.Text.Unicode;

namespace CompiledShapley.Postgres.Catalog;

/// <summary>
/// The names that a piece of SQL may use, found without parsing it. It errs only by finding too many: a common table
/// expression counts as a relation, and a word in a comment or a string as a name.
/// </summary>
internal sealed partial class NamesInSql
{
    // The server cuts longer identifiers.
    private const int MaxNameBytes = 63;

    private readonly HashSet<string> all = [];
    private readonly HashSet<string> relations = [];

    public NamesInSql(string sql) => Scan(sql, nesting: 0);

    /// <summary>Whether some name is written as <c>U&amp;"…"</c>, which is not decoded and so may be any name.</summary>
    public bool HasEscapedName { get; private set; }

    /// <summary>Whether the name stands anywhere.</summary>
    public bool Contains(string name) => HasEscapedName || all.Contains(name);

    /// <summary>Whether the name stands where a relation can: after FROM, JOIN or TABLE, or after a comma in a FROM list.</summary>
    public bool Reads(string name) => HasEscapedName || relations.Contains(name);

    private static string NameOf(Match token)
    {
        var name = token.Groups["quoted"].Success
            ? token.Groups["quoted"].Value.Replace("\"\"", "\"", StringComparison.Ordinal)
            : string.Concat(token.Value.Select(c => char.IsAsciiLetterUpper(c) ? char.ToLowerInvariant(c) : c));
        Utf8.FromUtf16(name, stackalloc byte[MaxNameBytes], out var fitting, out _);
        return name[..fitting];
    }

    private static bool EndsFromList(string keyword) =>
        keyword is "select" or "where" or "group" or "having" or "window" or "order" or "limit" or ";";

    [GeneratedRegex(
        """
            --(?<inner>[^\r\n]*)
            | /\*(?<inner>(?>/\*(?<open>)|\*/(?<-open>)|(?!\*/).)*)\*/
            | [Ee]'(?<inner>(?>[^'\\]|\\.|'')*)'
            | '(?<inner>[^']*)'
            | (?<tag>\$(?![0-9])[^\x00-\x2F:-@\[-^`{-\x7F]*\$)(?<inner>.*?)\k<tag>
            | (?<escaped>[Uu]&)?"(?<quoted>(?>[^"]|"")*)"
            | (?<word>[A-Za-z_\x80-\uFFFF][A-Za-z0-9_$\x80-\uFFFF]*)
            | [(),.;]
            """,
        RegexOptions.IgnorePatternWhitespace | RegexOptions.Singleline | RegexOptions.ExplicitCapture
    )]
    private static partial Regex Token();

    private void Scan(string sql, int nesting)
    {
        // Annotations stand in comments, and a function may run a string. Two levels find a string in such a string.
        const int MaxNesting = 2;

        // One entry per open parenthesis: whether the level outside it is in a FROM list.
        var outer = new Stack<bool>();
        var inFromList = false;
        var expectsRelation = false;
        var previous = "";
        foreach (Match token in Token().Matches(sql))
        {
            if (token.Groups["inner"].Success)
            {
                if (nesting < MaxNesting)
                {
                    Scan(token.Groups["inner"].Value, nesting + 1);
                }

                continue;
            }

            HasEscapedName |= token.Groups["escaped"].Success;
            var isName = token.Groups["quoted"].Success || token.Groups["word"].Success;
            var text = isName ? NameOf(token) : token.Value;
            var isLabel = isName && (token.Groups["quoted"].Success || previous == ".");
            var keyword = isLabel ? "" : text;
            if (isName)
            {
                all.Add(text);
                if (expectsRelation)
                {
                    relations.Add(text);
                }
            }

            switch (keyword)
            {
                case "from" or "join":
                    inFromList = expectsRelation = true;
                    break;
                case "table":
                    expectsRelation = true;
                    break;
                case "(":
                    outer.Push(inFromList);
                    inFromList = expectsRelation;
                    break;
                case ")":
                    inFromList = outer.TryPop(out var wasInFromList) && wasInFromList;
                    expectsRelation = false;
                    break;
                case ",":
                    expectsRelation = inFromList;
                    break;
                case "on" or "using" or "as":
                    expectsRelation = false;
                    break;
                case var _ when EndsFromList(keyword):
                    inFromList = expectsRelation = false;
                    break;
            }

            previous = keyword;
        }
    }
}
