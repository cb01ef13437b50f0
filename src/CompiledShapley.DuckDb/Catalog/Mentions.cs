using System.Text;
using System.Text.RegularExpressions;
using CompiledShapley.Compiler.Syntax;

namespace CompiledShapley.DuckDb.Catalog;

/// <summary>Tells which names a piece of SQL may use. It errs only by finding a name in a comment, a string or another table's column.</summary>
internal sealed partial class Mentions(string sql)
{
    private const int MaxCharacterBytes = 4;

    private bool? wildcard;

    /// <summary>Whether the SQL uses columns without naming them.</summary>
    public bool HasWildcard => wildcard ??= Wildcard().IsMatch(sql);

    private string Sql => sql;

    public bool Contains(string name) => Places(name).Any();

    /// <summary>This SQL together with that of the views which it names, directly or through others.</summary>
    public Mentions With(IEnumerable<(string Name, string Sql)> views)
    {
        var (reach, rest) = (this, views.ToList());
        while (rest.FindAll(view => reach.Contains(view.Name)) is { Count: > 0 } named)
        {
            rest = [.. rest.Except(named)];
            reach = new Mentions(string.Join("\n;", named.Select(view => view.Sql).Prepend(reach.Sql)));
        }

        return reach;
    }

    /// <summary>Whether the name is summed, averaged, computed with, or compared with a number.</summary>
    public bool UsesAsNumber(string name) => StandsBeside(name, BeforeNumber(), AfterNumber());

    /// <summary>Whether the name is taken apart as a date, or stands beside a date or an interval.</summary>
    public bool UsesAsTime(string name) => StandsBeside(name, BeforeTime(), AfterTime());

    /// <summary>Whether the name stands as a table's can: with its schema, or alone if that is the default. <c>c.region</c> is not the table <c>region</c>.</summary>
    public bool Reads(string schema, string table) =>
        Places(table)
            .Any(at =>
            {
                var before = sql.AsSpan(0, at).TrimEnd('"').TrimEnd();
                return before is [.., '.']
                    ? before[..^1]
                        .TrimEnd('"')
                        .EndsWith(
                            schema.Replace("\"", "\"\"", StringComparison.Ordinal),
                            StringComparison.OrdinalIgnoreCase
                        )
                    : schema == "main" && !before.EndsWith(" AS", StringComparison.OrdinalIgnoreCase);
            });

    /// <summary>
    /// The name to declare for a file or a column whose case means nothing: as the SQL quotes it, or else as PostgreSQL folds it
    /// if it can be written without quotes.
    /// </summary>
    public string Spell(string name)
    {
        var quoted = $"\"{name.Replace("\"", "\"\"", StringComparison.Ordinal)}\"";
        return sql.Contains(quoted, StringComparison.Ordinal) ? name
            : Find(quoted, 0) is >= 0 and var at && Fold(sql.Substring(at, quoted.Length)) == Fold(quoted)
                ? sql.Substring(at + 1, quoted.Length - 2).Replace("\"\"", "\"", StringComparison.Ordinal)
            : name.All(IsWord) ? Fold(name)
            : name;
    }

    /// <summary>Both engines fold only ASCII letters.</summary>
    public static string Fold(string name) =>
        string.Concat(name.Select(c => char.IsAsciiLetterUpper(c) ? char.ToLowerInvariant(c) : c));

    private static bool IsWord(char c) => char.IsLetterOrDigit(c) || c == '_';

    [GeneratedRegex(
        @"(\bselect|\bdistinct|\ball|[.,])\s*\*|\bnatural\b",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex Wildcard();

    [GeneratedRegex(
        """(\b(sum|avg|abs|round|stddev\w*|var\w*)\s*\(\s*(distinct\s)?|[\w)"]\s*[-+*/])\s*(\w+\.)?"?\z""",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant | RegexOptions.RightToLeft
    )]
    private static partial Regex BeforeNumber();

    [GeneratedRegex(@"^([-+*/]\s*[\w(@""]|[<>=!]+\s*-?\d)")]
    private static partial Regex AfterNumber();

    [GeneratedRegex(
        """\b(extract\s*\(\s*\w+\s+from\s|date_(trunc|part)\s*\(\s*'\w+'\s*,|(to_char|age)\s*\()\s*(\w+\.)?"?\z""",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant | RegexOptions.RightToLeft
    )]
    private static partial Regex BeforeTime();

    [GeneratedRegex(
        @"^([-+<>=!]+|between\b)\s*((date|timestamp(tz)?|interval)\s*'|'[^']*'::(date|timestamp)|current_(date|timestamp)|now\s*\()",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex AfterTime();

    /// <summary>Whether the name, not under a cast, follows the one pattern or is followed by the other.</summary>
    private bool StandsBeside(string name, Regex before, Regex after) =>
        Places(name)
            .Any(at =>
            {
                var rest = sql.AsSpan(Math.Min(at + name.Length, sql.Length)).TrimStart('"').TrimStart();
                return !rest.StartsWith("::") && (before.IsMatch(sql.AsSpan(0, at)) || after.IsMatch(rest));
            });

    private IEnumerable<int> Places(string name)
    {
        name = NameLength.Cut(name);
        var mayGoOn = Encoding.UTF8.GetByteCount(name) > NameLength.MaxBytes - MaxCharacterBytes;
        name = name.Replace("\"", "\"\"", StringComparison.Ordinal);
        for (var at = Find(name, 0); at >= 0; at = Find(name, at + 1))
        {
            if (!IsWordAt(at - 1) && (mayGoOn || !IsWordAt(at + name.Length)))
            {
                yield return at;
            }
        }
    }

    private int Find(string text, int start) =>
        start > sql.Length ? -1 : sql.IndexOf(text, start, StringComparison.OrdinalIgnoreCase);

    private bool IsWordAt(int index) => index >= 0 && index < sql.Length && IsWord(sql[index]);
}
