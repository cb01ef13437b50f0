using System.Globalization;
using System.Numerics;
using System.Runtime.CompilerServices;
using CompiledShapley.Compiler.Sql;
using CompiledShapley.Data;
using CompiledShapley.DuckDb.Connections;

namespace CompiledShapley.DuckDb.Catalog.Views;

/// <summary>The expressions other than calls and operators. Each is written so that it needs no parentheses around it.</summary>
internal sealed partial class ViewTranslator
{
    private static readonly CultureInfo Invariant = CultureInfo.InvariantCulture;

    private static string Comparison(string type) =>
        type switch
        {
            "COMPARE_EQUAL" => "=",
            "COMPARE_NOTEQUAL" => "<>",
            "COMPARE_LESSTHAN" => "<",
            "COMPARE_GREATERTHAN" => ">",
            "COMPARE_LESSTHANOREQUALTO" => "<=",
            "COMPARE_GREATERTHANOREQUALTO" => ">=",
            "COMPARE_DISTINCT_FROM" => "IS DISTINCT FROM",
            "COMPARE_NOT_DISTINCT_FROM" => "IS NOT DISTINCT FROM",
            _ => throw Refuse(type),
        };

    private static bool IsInteger(string type) =>
        type.EndsWith("INT", StringComparison.Ordinal) || type.EndsWith("INTEGER", StringComparison.Ordinal);

    /// <summary>The engines write some values differently: 1.0 and 1, [a] and {a}, 1 month and 1 mon.</summary>
    private static void RefuseAsText(string type)
    {
        if (type is "DOUBLE" or "FLOAT" or "INTERVAL" or "LIST" or "ARRAY" or "STRUCT" or "MAP" or "BLOB")
        {
            throw Refuse($"a value of type {type} as text");
        }
    }

    /// <summary>A number that is written as its digits, or as two halves of 64 bits.</summary>
    private static BigInteger Digits(SyntaxNode value) =>
        value["upper"].IsSet
            ? (Digits(value["upper"]) << 64) + Digits(value["lower"])
            : BigInteger.Parse(value.Text, Invariant);

    private string Expression(SyntaxNode node)
    {
        RuntimeHelpers.EnsureSufficientExecutionStack();
        return node.Class switch
        {
            // A column's schema adds nothing to its table's name.
            "COLUMN_REF" => string.Join(
                '.',
                node["column_names"].Items.TakeLast(2).Select(part => view.Name(part.Text))
            ),
            "STAR" => Star(node),
            "CONSTANT" => Constant(node),
            "CAST" => Cast(node),
            "COLLATE" =>
                $"({Expression(node["child"])} COLLATE {view.Collation(Mentions.Fold(node["collation"].Text))})",
            "COMPARISON" => $"({Expression(node["left"])} {Comparison(node.Type)} {Expression(node["right"])})",
            "BETWEEN" =>
                $"({Expression(node["input"])} BETWEEN {Expression(node["lower"])} AND {Expression(node["upper"])})",
            "CONJUNCTION" =>
                $"({string.Join(node.Type == "CONJUNCTION_AND" ? " AND " : " OR ", node["children"].Items.Select(Expression))})",
            "CASE" => Case(node),
            "OPERATOR" => SpecialForm(node, node["children"].Items),
            "SUBQUERY" => Subquery(node, Query(node["subquery"]["node"])),
            "FUNCTION" => Call(node),
            "WINDOW" => Window(node),

            // The parser cannot tell the JSON operator from a lambda's arrow.
            "LAMBDA" => JsonMember("->", node["lhs"], node["expr"]),
            var other => throw Refuse(other),
        };
    }

    private string Star(SyntaxNode node)
    {
        RefuseIfSet(
            node,
            ("columns", "COLUMNS"),
            ("expr", "COLUMNS"),
            ("replace_list", "REPLACE"),
            ("rename_list", "RENAME")
        );
        RefuseIfSet(node, ("exclude_list", "EXCLUDE"), ("qualified_exclude_list", "EXCLUDE"));
        return node["relation_name"].Text is { Length: > 0 } table ? $"{view.Name(table)}.*" : "*";
    }

    private string Constant(SyntaxNode node)
    {
        var (type, value) = (node["value"]["type"], node["value"]["value"]);
        var text = type["id"].Text switch
        {
            _ when node["value"]["is_null"].IsSet => "NULL",
            "VARCHAR" => Connection.Literal(value.Text),
            "BOOLEAN" => value.IsSet ? "true" : "false",
            "DOUBLE" => $"CAST('{value.Text}' AS double precision)",
            "DECIMAL" => new Numeric(Digits(value), int.Parse(type["type_info"]["scale"].Text, Invariant)).ToString(),
            var id when IsInteger(id) => Digits(value).ToString(Invariant),
            var id => throw Refuse($"a constant of type {id}"),
        };

        // Beside a FLOAT, DuckDB rounds 0.1 to one too. PostgreSQL would widen the FLOAT, and find the two unequal.
        return type["id"].Text == "DECIMAL" && view.Types.IsConvertedTo(node, "FLOAT") ? $"CAST({text} AS real)"
            : text.StartsWith('-') ? $"({text})"
            : text;
    }

    private string Cast(SyntaxNode node)
    {
        RefuseIfSet(node, ("try_cast", "TRY_CAST"));
        var (type, from, operand) = (node["cast_type"], view.Types.OperandOf(node), Expression(node["child"]));
        var to = type["id"].Text;
        if (to == "VARCHAR")
        {
            RefuseAsText(from);
        }

        // A double is rounded to the even integer. What DuckDB computes as one, such as an average, may be a numeric here.
        if (IsInteger(to) && from == "DOUBLE")
        {
            operand = $"CAST({operand} AS double precision)";
        }

        var name = to switch
        {
            "VARCHAR" => "varchar",
            "DECIMAL" => $"numeric({type["type_info"]["width"].Text}, {type["type_info"]["scale"].Text})",
            "UNBOUND" or "USER" when type.Descendants().Any(part => Mentions.Fold(part["type_name"].Text) == "json") =>
                "json",
            "BOOLEAN"
            or "FLOAT"
            or "DOUBLE"
            or "DATE"
            or "TIME"
            or "TIMESTAMP"
            or "TIMESTAMP WITH TIME ZONE"
            or "INTERVAL"
            or "UUID" => Postgres(to),
            _ when IsInteger(to) => Postgres(to),
            _ => throw Refuse($"a cast to {(to is "UNBOUND" or "USER" ? "a named type" : to)}"),
        };
        return $"CAST({operand} AS {name})";

        static string Postgres(string type) => Dialect.Postgres.TypeName(DuckDbTypes.ToPostgres(type));
    }

    private string Case(SyntaxNode node) =>
        $"CASE{string.Concat(node["case_checks"].Items.Select(check => Clause("WHEN", check["when_expr"]) + Clause("THEN", check["then_expr"])))}{Clause("ELSE", node["else_expr"])} END";

    private string SpecialForm(SyntaxNode node, List<SyntaxNode> operands) =>
        node.Type switch
        {
            "OPERATOR_NOT" => $"(NOT {Expression(operands[0])})",
            "OPERATOR_IS_NULL" => $"({Expression(operands[0])} IS NULL)",
            "OPERATOR_IS_NOT_NULL" => $"({Expression(operands[0])} IS NOT NULL)",
            "COMPARE_IN" => $"({Expression(operands[0])} IN ({List(operands.Skip(1))}))",
            "COMPARE_NOT_IN" => $"({Expression(operands[0])} NOT IN ({List(operands.Skip(1))}))",
            "OPERATOR_COALESCE" => $"COALESCE({List(operands)})",
            "GROUPING_FUNCTION" => $"GROUPING({List(operands)})",
            "ARRAY_CONSTRUCTOR" => $"(ARRAY[{List(operands)}])",

            // DuckDB counts a negative index from the end.
            "ARRAY_EXTRACT" when operands[1].IntegerConstant is > 0 and var index =>
                $"({Expression(operands[0])})[{index}]",
            "ARRAY_EXTRACT" or "ARRAY_SLICE" => throw Refuse("a subscript that is not a positive constant"),
            "STRUCT_EXTRACT" => throw Refuse("a field of a struct"),
            var other => throw Refuse(other),
        };

    private string Subquery(SyntaxNode node, string query) =>
        node["subquery_type"].Text switch
        {
            "SCALAR" => $"({query})",
            "EXISTS" => $"EXISTS ({query})",
            "ANY" => $"({Expression(node["child"])} {Comparison(node["comparison_type"].Text)} ANY ({query}))",
            var other => throw Refuse(other),
        };

    private string Window(SyntaxNode node)
    {
        RefuseIfSet(
            node,
            ("ignore_nulls", "IGNORE NULLS"),
            ("arg_orders", "ORDER BY within a window function's arguments")
        );
        var name = node["function_name"].Text;
        var arguments = node["children"]
            .Items.Concat([node["offset_expr"], node["default_expr"]])
            .Where(argument => argument.IsSet)
            .ToList();
        var call =
            node.Type == "WINDOW_AGGREGATE"
                ? Aggregate(node, node["filter_expr"])
                : $"{(name == "rank_dense" ? "dense_rank" : name)}({List(arguments)})";
        var partition = node["partitions"].IsSet ? $"PARTITION BY {List(node["partitions"].Items)}" : "";
        return $"{call} OVER ({partition}{OrderBy(node["orders"])}{Frame(node)})";
    }

    /// <summary>The frame's bounds are named as in EXPR_PRECEDING_ROWS, CURRENT_ROW_RANGE and UNBOUNDED_FOLLOWING.</summary>
    private string Frame(SyntaxNode node)
    {
        var (start, end, exclusion) = (node["start"].Text, node["end"].Text, node["exclude_clause"].Text);
        if ((start, end, exclusion) is ("UNBOUNDED_PRECEDING", "CURRENT_ROW_RANGE", "NO_OTHER"))
        {
            return "";
        }

        var unit = $"{start}_{end}".Split('_').FirstOrDefault(word => word is "ROWS" or "RANGE" or "GROUPS") ?? "ROWS";
        var excluded = exclusion == "NO_OTHER" ? "" : $" EXCLUDE {exclusion.Replace('_', ' ')}";
        return $" {unit} BETWEEN {Bound(start, node["start_expr"])} AND {Bound(end, node["end_expr"])}{excluded}";

        string Bound(string kind, SyntaxNode offset) =>
            kind.Split('_') switch
            {
                ["EXPR", var direction, _] => $"{Expression(offset)} {direction}",
                var words => $"{words[0]} {words[1]}",
            };
    }
}
