namespace CompiledShapley.Compiler.Sql;

/// <summary>Line breaks, indentation and the template's escapes.</summary>
internal static class Layout
{
    private const int Width = 100;
    private const int StepsPerNode = 4;
    private const int CharactersPerStep = 64;
    private const string Margin = "    ";

    /// <summary>Stands for a line break within a string or a name until the end, so that indenting leaves those alone.</summary>
    private const string KeptBreak = "{nl}";

    /// <summary>Makes SQL safe in a template, where braces mark the runtime's places.</summary>
    public static string Escape(string sql) =>
        sql.IndexOfAny(['{', '}', '\n']) < 0
            ? sql
            : string.Concat(
                sql.Select(c =>
                    c switch
                    {
                        '{' => "{lb}",
                        '}' => "{rb}",
                        '\n' => KeptBreak,
                        _ => c.ToString(),
                    }
                )
            );

    /// <summary>The work of printing a node, whose text is copied at each level above it.</summary>
    public static int Steps(string sql) => StepsPerNode + (sql.Length / CharactersPerStep);

    public static string Finish(string sql) => sql.Replace(KeptBreak, "\n");

    public static string Indent(string sql) => sql.Replace("\n", "\n" + Margin);

    /// <summary>A query in parentheses, indented on lines of its own.</summary>
    public static string Block(string sql) => sql.Contains('\n') ? $"({Indent("\n" + sql)}\n)" : $"({sql})";

    /// <summary>A keyword and its items: on one line where they fit, else an item a line.</summary>
    public static string Clause(string keyword, IEnumerable<string> items)
    {
        var all = items.ToList();
        var line = $"{keyword} {string.Join(", ", all)}";
        return all.Count == 1 || Fits(line) ? line : keyword + Indent("\n" + string.Join(",\n", all));
    }

    public static bool Fits(string line) => line.Length <= Width && !line.Contains('\n');
}
