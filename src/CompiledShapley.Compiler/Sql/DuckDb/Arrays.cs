using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;

namespace CompiledShapley.Compiler.Sql.DuckDb;

/// <summary>One-dimensional arrays, which DuckDB holds as lists, and the functions that return sets.</summary>
internal static class Arrays
{
    /// <summary>The parts of a text between delimiters. An empty delimiter does not split.</summary>
    public static Expr Split(Expr text, Expr delimiter) =>
        delimiter is Literal { Text.Length: > 0 }
            ? new Native(Of(SqlType.Text), $"string_split({text}, {delimiter})")
            : new Native(
                Of(SqlType.Text),
                $"(CASE WHEN {delimiter:atom} = '' THEN [{text}] ELSE string_split({text}, COALESCE({delimiter}, '')) END)"
            );

    public static Expr Text(Expr array)
    {
        var element = Casts.ToOutput(new Native(array.Type.Element!, $"element"));
        var special = Constants.Text(@"^$|^(?i:null)$|[{}"",\\\s]");
        var quoted = new Native(
            SqlType.Text,
            $"""
            CASE WHEN regexp_matches({element}, {special}) THEN '"' || regexp_replace({element}, '(["\\])', '\\\1', 'g') || '"' ELSE COALESCE({element}, 'NULL') END
            """
        );
        return new Native(
            SqlType.Text,
            $"({Constants.Text("{")} || {Joined(new Native(array.Type, $"list_transform({array}, lambda element: {quoted})"), Constants.Text(","))} || {Constants.Text("}")})"
        );
    }

    /// <summary>DuckDB counts a negative index from the end.</summary>
    public static Expr Subscript(Operation operation)
    {
        var args = operation.Args;
        return args.Count == 2
            ? new Native(operation.Type, $"list_extract({args[0]}, {Functions.AtLeast(args[1], 0)})")
            : new Native(operation.Type, $"list_slice({args[0]}, {Bound(args[1], 1, 1)}, {Bound(args[2], 0, -1)})");

        static Expr Bound(Expr bound, int least, int open) =>
            bound is Literal { Text: null } ? Constants.Integer(open) : Functions.AtLeast(bound, least);
    }

    public static Expr Quantified(Operation test)
    {
        var (value, array, any) = (test.Args[0], test.Args[1], test.Op == Op.AnyElement);
        var listed =
            array is Operation { Op: Op.Array } constructor ? Casts.Unify(constructor.Args, array.Type.Element!)
            : array is Literal { Text: not null } literal ? Literals.Elements(literal)
            : null;
        if (listed is not null)
        {
            var tests = listed.Select(element => Operators.Compare(test.Symbol!, [value], [element]));
            return any ? Operators.Or(tests) : Operators.And(tests);
        }

        var element = new FunctionCall("unnest", Seq.Of(array), array.Type.Element ?? value.Type, true)
        {
            ReturnsSet = true,
        };
        var elements = new Select(new(), Seq.Of(new Output("element", element)), default);
        var result = new Subquery(any ? SubqueryKind.Any : SubqueryKind.All, elements, SqlType.Boolean, true)
        {
            Left = Seq.Of(value),
            Symbol = test.Symbol,
        };
        return array is { Nullable: true } and not Placeholder
            ? new Native(SqlType.Boolean, $"CASE WHEN {array:atom} IS NOT NULL THEN {result} END")
            : result;
    }

    public static Expr? Operator(string symbol, Expr left, Expr right, SqlType type) =>
        symbol switch
        {
            "||" when left.Type.Kind == right.Type.Kind => Functions.Once(type, [left, right], x =>
                $"CASE WHEN {x[0]} IS NOT NULL OR {x[1]} IS NOT NULL THEN {Concatenated(x[0], x[1], type)} END"
            ),
            "||" => Concatenated(left, right, type),
            "@>" => Sql(
                type,
                $"(list_has_all({Compared(left)}, {Compared(right)}) AND list_count({right}) = len({right}) + 0 * len({left}))"
            ),
            "<@" => Operator("@>", right, left, type),
            "&&" => Sql(type, $"list_has_any({Compared(left)}, {Compared(right)})"),
            _ => null,
        };

    /// <summary>Translates a function of arrays or one that returns a set; null if it is neither.</summary>
    public static Expr? Function(FunctionCall call)
    {
        var (a, type) = (call.Args, call.Type);
        return (call.Name, a.Count) switch
        {
            _ when Elements(call) is { } list => Sql(type, $"unnest({list})"),
            ("cardinality", 1) => Sql(type, $"CAST(len({a[0]}) AS INTEGER)"),
            ("array_length" or "array_upper", 2) when Constants.IntegerOf(a[1]) == 1 => Sql(
                type,
                $"CAST(NULLIF(len({a[0]}), 0) AS INTEGER)"
            ),
            ("array_append" or "array_prepend" or "array_cat", 2) => Operator("||", a[0], a[1], type),
            ("array_position", 2) => Sql(type, $"list_position({a.Select(Compared)})"),
            ("array_remove", 2) when a[1] is Literal or ColumnRef or ParameterRef => Sql(
                type,
                $"list_filter({Compared(a[0])}, lambda element: element IS DISTINCT FROM {Compared(a[1])})"
            ),
            ("array_to_string", 2) when a[1] is Literal { Text: not null } => Joined(
                Sql(
                    type,
                    $"list_transform({a[0]}, lambda element: {Casts.ToOutput(Sql(a[0].Type.Element!, $"element"))})"
                ),
                a[1]
            ),
            ("string_to_array", 2) => Sql(
                type,
                $"CASE WHEN {a[0]:atom} = '' THEN [] WHEN {a[0]:atom} IS NOT NULL THEN {Split(a[0], a[1])} END"
            ),
            _ => null,
        };
    }

    /// <summary>The rows of a function that returns a set, as a list; null for any other function.</summary>
    public static Expr? Elements(FunctionCall call)
    {
        var (a, list) = (call.Args, Of(call.Type));
        return (call.IsBuiltIn ? call.Name : "", a.Count) switch
        {
            ("unnest", 1) => a[0],
            ("generate_series", 2 or 3) when call.Type.IsInteger => Casts.Plain(
                Sql(list, $"generate_series({a})"),
                list
            ),
            ("generate_series", 3) when call.Type.Kind is TypeKind.Timestamp or TypeKind.TimestampTz => Sql(
                list,
                $"generate_series({Casts.Convert(a[0], call.Type)}, {Casts.Convert(a[1], call.Type)}, {a[2]})"
            ),
            ("generate_subscripts", 2) when Constants.IntegerOf(a[1]) == 1 => Casts.Plain(
                Sql(list, $"generate_series(1, len({a[0]}))"),
                list
            ),
            ("string_to_table", 2) => Function(call with { Name = "string_to_array", Type = list }),
            ("json_array_elements" or "jsonb_array_elements", 1) => Sql(list, $"json_extract({a[0]}, '$[*]')"),
            ("json_array_elements_text" or "jsonb_array_elements_text", 1) => Sql(
                list,
                $"json_extract_string({a[0]}, '$[*]')"
            ),
            _ => null,
        };
    }

    private static Expr Compared(Expr value) => Comparisons.Value(value, ordered: false);

    private static SqlType Of(SqlType element) => new(TypeKind.Array, Element: element);

    private static Native Sql(SqlType type, FormattableString text) => new(type, text);

    private static Native Joined(Expr texts, Expr delimiter) =>
        Sql(
            SqlType.Text,
            $"list_transform([{texts}], lambda texts: CASE WHEN texts IS NOT NULL THEN COALESCE(list_aggr(texts, 'string_agg', {delimiter}), '') END)[1]"
        );

    private static Native Concatenated(Expr left, Expr right, SqlType type)
    {
        // Decimals of different scales would be rounded to the lower.
        var element = type.Element!;
        return
            Numbers.IsExact(element)
            && (
                element.Scale is null
                || new[] { left, right }.Any(x => (x.Type.Element ?? x.Type).Scale != element.Scale)
            )
            ? Sql(
                type,
                $"list_concat({Casts.Plain(List(left), Of(SqlType.Numeric))}, {Casts.Plain(List(right), Of(SqlType.Numeric))})"
            )
            : Sql(type, $"list_concat({List(left)}, {List(right)})");

        Expr List(Expr operand) =>
            operand.Type.Kind == TypeKind.Array
                ? Casts.Convert(operand, type)
                : Sql(type, $"[{Casts.Convert(operand, type.Element!)}]");
    }
}
