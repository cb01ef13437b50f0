using System.Text.RegularExpressions;
using CompiledShapley.DuckDb.Connections;

namespace CompiledShapley.DuckDb.Catalog.Views;

/// <summary>Operators, functions and aggregates.</summary>
internal sealed partial class ViewTranslator
{
    /// <summary>What DuckDB's trim takes off: Unicode's space separators. PostgreSQL's takes only the first.</summary>
    private const string Spaces =
        " \u00A0\u1680\u2000\u2001\u2002\u2003\u2004\u2005\u2006\u2007\u2008\u2009\u200A\u202F\u205F\u3000";

    private static readonly HashSet<string> SameAggregates = Words(
        """
        count sum avg min max bool_and bool_or bit_and bit_or bit_xor any_value string_agg array_agg stddev stddev_samp stddev_pop
        variance var_samp var_pop covar_pop covar_samp corr regr_avgx regr_avgy regr_count regr_intercept regr_r2 regr_slope regr_sxx
        regr_sxy regr_syy
        """
    );

    private static readonly HashSet<string> SameFunctions = Words(
        """
        abs ceil ceiling floor trunc sign sqrt cbrt exp ln log log10 pow power pi degrees radians sin cos tan cot asin acos atan atan2
        sinh cosh tanh asinh acosh atanh gcd lcm lower upper length char_length character_length bit_length octet_length ascii chr left
        right repeat replace translate reverse starts_with strpos lpad rpad md5 nullif greatest least make_date make_time make_timestamp
        now transaction_timestamp to_timestamp timezone age isfinite array_to_string array_position array_append array_prepend array_cat
        unnest
        """
    );

    /// <summary>The parts of a date that are the same whole number in both engines. DuckDB also has a function for each.</summary>
    private static readonly HashSet<string> DateParts = Words(
        "millennium century decade year isoyear quarter month week day dow isodow doy hour minute"
    );

    /// <summary>Whether an expression is computed from one row at a time.</summary>
    public static bool IsRowLevel(SyntaxNode expression) =>
        !expression
            .Descendants()
            .Any(node =>
                node.Class is "WINDOW"
                || node.Type == "GROUPING_FUNCTION"
                || (node.Class == "FUNCTION" && IsAggregate(node))
            );

    private static HashSet<string> Words(string text) =>
        [.. text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries)];

    private static bool IsAggregate(SyntaxNode call) =>
        call["function_name"].Text is var name && (name == "count_star" || SameAggregates.Contains(name));

    private static string Unit(SyntaxNode part) =>
        Mentions.Fold(part.StringConstant ?? throw Refuse("a part of a date that is not a constant")) switch
        {
            "dayofweek" or "weekday" => "dow",
            "dayofyear" => "doy",
            var unit => unit.TrimEnd('s'),
        };

    /// <summary>A constant pattern of RE2's that PostgreSQL reads alike, once its dot is kept from matching a line break.</summary>
    private static string Pattern(SyntaxNode pattern) =>
        pattern.StringConstant is { } text && !UnportablePattern().IsMatch(text)
            ? PatternToken().Replace(text, token => token.Value == "." ? @"[^\n]" : token.Value)
            : throw Refuse("this regular expression");

    [GeneratedRegex(@"\\[a-ce-mo-qu-zA-CE-RT-Z0-9]|\[:|\(\?[^:]")]
    private static partial Regex UnportablePattern();

    [GeneratedRegex(@"\\.|\[\^?\]?(\\.|[^\]])*\]|\.")]
    private static partial Regex PatternToken();

    private string Call(SyntaxNode node)
    {
        var (name, arguments) = (Mentions.Fold(node["function_name"].Text), node["children"].Items);
        if (arguments.Exists(argument => argument["alias"].Text.Length > 0))
        {
            throw Refuse($"{name}() with a named argument");
        }

        return IsAggregate(node)
            ? Aggregate(node, node["filter"])
            : OnNumbers(node, name, arguments)
                ?? OnText(node, name, arguments)
                ?? OnTimes(name, arguments)
                ?? (SameFunctions.Contains(name) ? $"{name}({List(arguments)})" : null)
                ?? throw Refuse(
                    node["is_operator"].IsSet
                        ? $"the operator {name}"
                        : $"{name}(){(arguments.Count == 0 ? "" : " with these arguments")}"
                );
    }

    private string Aggregate(SyntaxNode node, SyntaxNode filter)
    {
        RefuseIfSet(node, ("export_state", "EXPORT_STATE"));
        var (name, arguments) = (node["function_name"].Text, node["children"].Items);
        var values = (name, arguments.Count) switch
        {
            _ when !IsAggregate(node) => throw Refuse($"{name}()"),
            ("count_star" or "count", 0) => "*",
            ("string_agg", 1) => $"{List(arguments)}, ','",
            _ => List(arguments),
        };
        return $"{(name == "count_star" ? "count" : name)}({(node["distinct"].IsSet ? "DISTINCT " : "")}{values}{OrderBy(node["order_bys"]["orders"])})"
            + (filter.IsSet ? $" FILTER (WHERE {Expression(filter)})" : "");
    }

    private string? OnNumbers(SyntaxNode call, string name, List<SyntaxNode> arguments)
    {
        return (name, arguments.Count) switch
        {
            ("+" or "-" or "~" or "@", 1) => $"({name} {Argument(0)})",
            ("+" or "-" or "*" or "^" or "&" or "|" or "<<" or ">>", 2) => $"({Argument(0)} {name} {Argument(1)})",
            ("**", 2) => $"({Argument(0)} ^ {Argument(1)})",
            ("/", 2) => Quotient(),
            ("//", 2) when view.Types.ResultOf(call) is "" => throw Refuse("// on values of unknown type"),
            ("//", 2) => $"({Whole(0)} / {Whole(1)})",
            ("%", 2) => $"({Whole(0)} % {Whole(1)})",
            ("mod", 2) => $"mod({List(arguments)})",

            // DuckDB rounds a half away from zero, which PostgreSQL does only for a numeric.
            ("round", 1 or 2) when view.Types.ArgumentOf(call, 0) is "DOUBLE" or "FLOAT" or "" =>
                $"round({string.Join(", ", arguments.Skip(1).Select(Expression).Prepend($"CAST({Argument(0)} AS numeric)"))})",
            ("round", 1 or 2) => $"round({List(arguments)})",
            _ => null,
        };

        string Argument(int position) => Expression(arguments[position]);

        // A number divided by zero is infinite in DuckDB, and NULL in an explanation.
        string Quotient()
        {
            var dividend = $"{Argument(0)} * CAST(1 AS double precision)";
            return view.Types.ResultOf(call) != "INTERVAL" && view.CanBeZero(arguments[1])
                ? $"CASE WHEN {Argument(1)} = 0 THEN {dividend} * CAST('Infinity' AS double precision) ELSE {dividend} / {Argument(1)} END"
                : $"({dividend} / {Argument(1)})";
        }

        // A sum, a part of a date or a rounded integer is an integer in DuckDB, but would be divided with a fraction here.
        string Whole(int position)
        {
            var (argument, type) = (arguments[position], view.Types.ArgumentOf(call, position));
            var mayHaveOtherType =
                type is "BIGINT" or "UBIGINT" or "HUGEINT" or "UHUGEINT"
                || argument["function_name"].Text is "round" or "trunc" or "sign";
            return IsInteger(view.Types.ResultOf(call)) && mayHaveOtherType && argument.Class != "CONSTANT"
                ? $"CAST({Argument(position)} AS bigint)"
                : Argument(position);
        }
    }

    private string? OnText(SyntaxNode call, string name, List<SyntaxNode> arguments)
    {
        return (name, arguments.Count) switch
        {
            ("||", 2) => $"({AsText(0)} || {AsText(1)})",
            ("concat" or "concat_ws", _) => $"{name}({string.Join(", ", arguments.Select((_, i) => AsText(i)))})",
            ("~~" or "~~*" or "!~~" or "!~~*", 2) => $"({Argument(0)} {name} {WithoutEscape(arguments[1])})",
            ("like_escape" or "ilike_escape" or "not_like_escape" or "not_ilike_escape", 3) =>
                $"({Argument(0)} {name[..^"_escape".Length].Replace('_', ' ')} {Argument(1)} ESCAPE {Argument(2)})",
            ("^@", 2) => $"({Argument(0)} ^@ {Argument(1)})",
            ("position" or "instr", 2) => $"strpos({List(arguments)})",
            ("trim" or "ltrim" or "rtrim", 1 or 2) =>
                $"{(name == "trim" ? "btrim" : name)}({Argument(0)}, {(arguments.Count == 2 ? Argument(1) : Connection.Literal(Spaces))})",
            ("substring" or "substr", 2 or 3) => Substring(name, arguments),
            ("split_part", 3) when arguments[1].StringConstant is { Length: > 0 } => $"split_part({List(arguments)})",
            ("string_to_array", 2) when arguments[1].StringConstant is { Length: > 0 } =>
                $"CASE WHEN {Argument(0)} = '' THEN ARRAY[''] ELSE string_to_array({List(arguments)}) END",
            ("array_length", _) => $"cardinality({Argument(0)})",
            ("list_value", > 0) => $"(ARRAY[{List(arguments)}])",
            ("regexp_matches", 2) => $"({Argument(0)} ~ {Connection.Literal(Pattern(arguments[1]))})",
            ("regexp_full_match", 2) => $"({Argument(0)} ~ {Connection.Literal($"^(?:{Pattern(arguments[1])})$")})",
            ("regexp_replace", 3 or 4) when HasPortableReplacement() =>
                $"regexp_replace({Argument(0)}, {Connection.Literal(Pattern(arguments[1]))}, {List(arguments.Skip(2))})",
            ("->>", 2) => JsonMember(name, arguments[0], arguments[1]),
            _ => null,
        };

        string Argument(int position) => Expression(arguments[position]);

        // PostgreSQL's concat writes true as t.
        string AsText(int position)
        {
            var type = view.Types.ArgumentOf(call, position);
            RefuseAsText(type);
            return type == "BOOLEAN" ? $"CAST({Argument(position)} AS text)" : Argument(position);
        }

        bool HasPortableReplacement() =>
            arguments[2].StringConstant?.Contains(@"\0", StringComparison.Ordinal) == false
            && (arguments.Count == 3 || arguments[3].StringConstant?.All(flag => flag is 'g' or 'i') == true);
    }

    /// <summary>A backslash in DuckDB's LIKE is an ordinary character.</summary>
    private string WithoutEscape(SyntaxNode pattern) =>
        pattern.StringConstant is { } text
            ? Connection.Literal(text.Replace(@"\", @"\\", StringComparison.Ordinal))
            : $@"replace({Expression(pattern)}, '\', '\\')";

    /// <summary>DuckDB counts a negative start from the end, and takes a negative length backwards.</summary>
    private string Substring(string name, List<SyntaxNode> arguments)
    {
        var (text, start) = (Expression(arguments[0]), Expression(arguments[1]));
        if (arguments[1].IntegerConstant is not >= 0)
        {
            start = $"CAST(CASE WHEN {start} < 0 THEN length({text}) + {start} + 1 ELSE {start} END AS integer)";
        }

        if (arguments.Count == 2)
        {
            return $"{name}({text}, {start})";
        }

        var length = Expression(arguments[2]);
        return arguments[2].IntegerConstant is >= 0
            ? $"{name}({text}, {start}, {length})"
            : $"{name}({text}, CAST({start} + least({length}, 0) AS integer), CAST(abs({length}) AS integer))";
    }

    /// <summary>DuckDB takes a key that starts with $ or / for a path.</summary>
    private string JsonMember(string symbol, SyntaxNode json, SyntaxNode key) =>
        key.StringConstant is not (null or ['$' or '/', ..]) || key.IntegerConstant is not null
            ? $"({Expression(json)} {symbol} {Expression(key)})"
            : throw Refuse($"{symbol} with a path");

    private string? OnTimes(string name, List<SyntaxNode> arguments) =>
        (name, arguments) switch
        {
            ("date_part" or "datepart", [var part, var time]) => Unit(part) switch
            {
                var unit when unit is "epoch" or "microsecond" || DateParts.Contains(unit) =>
                    $"date_part({DatePart(part, unit)}, {Expression(time)})",
                "second" or "millisecond" => $"trunc(date_part({Expression(part)}, {Expression(time)}))",
                var unit => throw Refuse($"the {unit} of a date"),
            },
            (_, [var time]) when DateParts.Contains(name) => $"date_part('{name}', {Expression(time)})",

            // DuckDB's centuries start in 2000 here, and PostgreSQL's in 2001.
            ("date_trunc" or "datetrunc", [var part, var time])
                when Unit(part) is not ("century" or "centurie" or "millennium" or "millennia") =>
                $"date_trunc({Expression(part)}, {Expression(time)})",

            // INTERVAL 3 DAY
            (
                "to_years"
                    or "to_months"
                    or "to_weeks"
                    or "to_days"
                    or "to_hours"
                    or "to_minutes"
                    or "to_seconds",
                [var count]
            ) => $"({Expression(count)} * INTERVAL '1 {name["to_".Length..]}')",
            _ => null,
        };

    private string DatePart(SyntaxNode part, string unit) =>
        unit is "dow" or "doy" ? Connection.Literal(unit) : Expression(part);
}
