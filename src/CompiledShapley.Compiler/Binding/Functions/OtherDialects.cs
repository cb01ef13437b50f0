namespace CompiledShapley.Compiler.Binding.Functions;

/// <summary>What to write in PostgreSQL for functions that people bring from other databases.</summary>
internal static class OtherDialects
{
    /// <summary>The names that a misspelling most likely stands for.</summary>
    public static readonly string[] CommonFunctions =
    [
        "sum",
        "count",
        "avg",
        "min",
        "max",
        "round",
        "coalesce",
        "nullif",
        "greatest",
        "least",
        "extract",
        "trim",
    ];

    public static string? Equivalent(string name) =>
        name switch
        {
            "ifnull" or "isnull" or "nvl" => "coalesce",
            "if" or "iif" => "CASE WHEN … THEN … ELSE … END",
            "year" or "month" or "day" or "quarter" or "hour" or "minute" => $"extract({name} FROM …)",
            "datepart" => "date_part",
            "datediff" or "date_diff" => "one date minus the other",
            "dateadd" => "a date plus an interval",
            "getdate" or "sysdate" => "now()",
            "curdate" or "today" => "current_date",
            "strftime" or "date_format" => "to_char",
            "len" => "length",
            "instr" or "charindex" => "strpos",
            "median" or "quantile_cont" => "percentile_cont(…) WITHIN GROUP (ORDER BY …)",
            "mean" or "average" => "avg",
            "stdev" => "stddev",
            "group_concat" or "listagg" => "string_agg",
            "countif" or "count_if" => "count(*) FILTER (WHERE …)",
            "rand" => "random",
            _ => null,
        };
}
