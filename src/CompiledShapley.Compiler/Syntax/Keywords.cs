namespace CompiledShapley.Compiler.Syntax;

/// <summary>PostgreSQL's rules for which words can be names.</summary>
internal static class Keywords
{
    /// <summary>Words that name a function or a type but no column or table.</summary>
    public static readonly HashSet<string> FunctionNames = Set(
        "authorization binary collation concurrently cross current_schema freeze full ilike inner is isnull join left like natural notnull outer "
            + "overlaps right similar tablesample verbose"
    );

    public static readonly HashSet<string> Reserved =
    [
        .. FunctionNames,
        .. Set(
            "all analyse analyze and any array as asc asymmetric both case cast check collate column constraint create current_catalog current_date "
                + "current_role current_time current_timestamp current_user default deferrable desc distinct do else end except false fetch for foreign "
                + "from grant group having in initially intersect into lateral leading limit localtime localtimestamp not null offset on only or order "
                + "placing primary references returning select session_user some symmetric table then to trailing true union unique user using variadic "
                + "when where window with"
        ),
    ];

    /// <summary>Functions written without parentheses, with the types of their results.</summary>
    public static readonly Dictionary<string, string> ValueFunctions = new()
    {
        ["current_date"] = "date",
        ["current_time"] = "timetz",
        ["current_timestamp"] = "timestamptz",
        ["localtime"] = "time",
        ["localtimestamp"] = "timestamp",
        ["current_user"] = "name",
        ["current_role"] = "name",
        ["session_user"] = "name",
        ["user"] = "name",
        ["current_catalog"] = "name",
        ["current_schema"] = "name",
    };

    public static HashSet<string> Set(string words) => [.. words.Split(' ')];

    /// <summary>The name as SQL writes it.</summary>
    public static string Quote(string name) =>
        name.Length > 0
        && name[0] is not (>= '0' and <= '9')
        && name.All(c => c is (>= 'a' and <= 'z') or (>= '0' and <= '9') or '_')
        && !Reserved.Contains(name)
            ? name
            : $"\"{name.Replace("\"", "\"\"")}\"";

    public static string Quote(string? schema, string name) =>
        schema is null ? Quote(name) : $"{Quote(schema)}.{Quote(name)}";
}
