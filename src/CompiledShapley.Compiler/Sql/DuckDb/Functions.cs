using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Syntax;

namespace CompiledShapley.Compiler.Sql.DuckDb;

/// <summary>The built-in functions that DuckDB is known to get right, and those on strings among them.</summary>
internal static class Functions
{
    /// <summary>The functions that look for one text in another. For these, citext has its own, which ignore case.</summary>
    private static readonly HashSet<string> CitextSearches = Keywords.Set(
        "strpos replace split_part translate regexp_replace"
    );
    private static readonly HashSet<string> OtherSearches = Keywords.Set(
        "starts_with string_to_array string_to_table regexp_like regexp_count"
    );

    public static Expr Translate(FunctionCall call)
    {
        var searchesCitext = call.Args.Count > 0 && CitextSearches.Contains(call.Name) && call.Args[0].Type.IsCitext;
        if (CitextSearches.Contains(call.Name) || OtherSearches.Contains(call.Name))
        {
            Comparisons.RequireSearchable(call.Args);
        }

        var translated =
            !call.IsBuiltIn || searchesCitext
                ? null
                : Numbers.Function(call)
                    ?? Patterns.Function(call)
                    ?? Dates.Function(call)
                    ?? Arrays.Function(call)
                    ?? JsonReading.Function(call)
                    ?? OnStrings(call);
        return translated
            ?? throw new UnsupportedSqlException(
                $"the function {call.Name}({string.Join(", ", call.Args.Select(a => Dialect.Postgres.TypeName(a.Type)))})"
            );
    }

    /// <summary>An integer as the 32 bits that DuckDB's functions ask for.</summary>
    public static Expr Small(Expr integer) =>
        integer is Literal or ColumnRef && integer.Type.Kind == TypeKind.Integer
            ? integer
            : Casts.Plain(integer, SqlType.Integer);

    /// <summary>The greater of two integers, where only the second is never NULL.</summary>
    public static Expr AtLeast(Expr value, int least) =>
        Constants.IntegerOf(value) is { } known ? Constants.Integer(Math.Max(known, least))
        : value is Native
            ? new Native(SqlType.Integer, $"CASE WHEN {value:atom} < {least} THEN {least} ELSE {value} END")
        : Once(SqlType.Integer, [value], x => $"CASE WHEN {x[0]} < {least} THEN {least} ELSE {x[0]} END");

    /// <summary>SQL that uses its operands several times. Those that are computed are named first, or nested calls would double in size at each level.</summary>
    public static Native Once(
        SqlType type,
        IReadOnlyList<Expr> operands,
        Func<IReadOnlyList<Expr>, FormattableString> body
    )
    {
        if (operands.All(operand => operand is Literal or ColumnRef or ParameterRef))
        {
            return new Native(type, body(operands));
        }

        var fields = operands.Select((operand, i) => new Native(operand.Type, $"x{i} := {operand}"));
        var named = operands
            .Select((operand, i) => operand is Literal ? operand : new Native(operand.Type, $"given['x{i}']"))
            .ToList();
        return new Native(
            type,
            $"list_transform([struct_pack({fields})], lambda given: {new Native(type, body(named))})[1]"
        );
    }

    private static Expr? OnStrings(FunctionCall call)
    {
        var (name, a, type) = (call.Name, call.Args, call.Type);
        return (name, a.Count) switch
        {
            ("get_bit", 2) when a[0] is Placeholder or ColumnRef or Subquery => call,
            ("num_nulls" or "num_nonnulls", > 0) => Sql(
                $"CAST(list_sum([{a.Select(x => (Expr)new Native(type, $"CAST({x:atom} IS {(name == "num_nulls" ? "" : "NOT ")}NULL AS INTEGER)"))}]) AS INTEGER)"
            ),
            ("concat", > 0) => Sql($"concat({a.Select(Casts.ToOutput)})"),
            ("concat_ws", > 1) => Sql($"concat_ws({a[0]}, {a.Skip(1).Select(Casts.ToOutput)})"),
            ("chr", 1) => Sql($"chr({Small(a[0])})"),
            ("length" or "octet_length", 1) when a[0].Type.Kind == TypeKind.Bytea => Count($"octet_length({a[0]})"),
            ("md5", 1) => call,
            (_, 0) => null,
            _ when !a[0].Type.IsString && !a[0].Type.IsCitext => null,

            ("ascii", 1) or ("left" or "right" or "repeat" or "starts_with", 2) or ("replace" or "translate", 3) =>
                call,
            ("lower", 1) => LetterCases.Lower(a[0], a[0].Type.Collation),
            ("upper", 1) => LetterCases.Upper(a[0], a[0].Type.Collation),
            ("length" or "char_length" or "character_length", 1) => Count($"length({a[0]})"),
            ("octet_length", 1) => Count($"strlen({Casts.Padded(a[0])})"),
            ("bit_length", 1) => Count($"8 * strlen({a[0]})"),
            ("strpos", 2) => Count($"strpos({a})"),
            ("btrim" or "ltrim" or "rtrim", 1 or 2) => Sql(
                $"{(name == "btrim" ? "trim" : name)}({a[0]}, {Optional(1)})"
            ),
            ("lpad" or "rpad", 2 or 3) when Optional(2) is Literal { Text.Length: > 0 } => Sql(
                $"{name}({a[0]}, {Small(a[1])}, {Optional(2)})"
            ),
            ("lpad" or "rpad", 3) => Once(type, a, x =>
                $"CASE WHEN {x[2]} = '' THEN left({x[0]}, {AtLeast(Sql($"{x[1]}"), 0)}) ELSE {name}({x[0]}, {Small(x[1])}, {x[2]}) END"
            ),
            ("substring" or "substr", 2) => Sql($"substring({a[0]}, {AtLeast(a[1], 1)})"),
            ("substring" or "substr", 3) when a[1].Type.IsInteger => Constants.IntegerOf(a[1]) >= 1
                ? Sql($"substring({a})")
                : Once(type, a, x =>
                    $"substring(left({x[0]}, {AtLeast(Sql($"({x[1]} + {x[2]} - 1)"), 0)}), {AtLeast(x[1], 1)})"
                ),
            ("overlay", 3 or 4) => Once(type, a, x =>
                $"(left({x[0]}, {x[2]} - 1) || {x[1]} || substring({x[0]}, {AtLeast(Sql($"({x[2]} + {(x.Count > 3 ? x[3] : Sql($"length({x[1]})")):atom})"), 1)}))"
            ),
            ("split_part", 3) => Once(type, a, x =>
                $"CASE WHEN {x[0]} || {x[1]} || {x[2]:atom} IS NOT NULL THEN COALESCE({Arrays.Split(x[0], x[1])}[{x[2]}], '') END"
            ),
            ("reverse", 1) => Sql($"list_aggr(list_reverse(string_split({a[0]}, '')), 'string_agg', '')"),
            ("initcap", 1) => Sql(
                $@"list_aggr(list_transform(regexp_extract_all({LetterCases.Checked(a[0], a[0].Type.Collation)}, '[\pL0-9]+|[^\pL0-9]*'), lambda word: {LetterCases.Upper(Sql($"left(word, 1)"), null)} || lower(substring(word, 2))), 'string_agg', '')"
            ),
            _ => null,
        };

        Native Sql(FormattableString text) => new(type, text);

        Expr Count(FormattableString text) => Casts.Plain(Sql(text), SqlType.Integer);

        Expr Optional(int position) => a.Count > position ? a[position] : Constants.Text(" ");
    }
}
