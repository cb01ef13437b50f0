using System.Runtime.CompilerServices;

namespace CompiledShapley.DuckDb.Catalog.Views;

/// <summary>
/// Writes a DuckDB view's query in PostgreSQL's SQL, with DuckDB's meaning. What is not known to keep its meaning is refused.
/// <code>
/// SELECT a / b FROM t WHERE s LIKE 'x\%' ORDER BY score DESC
/// SELECT a * CAST(1 AS double precision) / b FROM t WHERE s LIKE 'x\\%' ORDER BY score DESC NULLS LAST
/// </code>
/// This part has the queries and their FROM items.
/// </summary>
internal sealed partial class ViewTranslator(ViewSurroundings view)
{
    private readonly List<string> commonTables = [];

    /// <exception cref="UntranslatableException">The query uses something that has no translation.</exception>
    public string Query(SyntaxNode node)
    {
        RuntimeHelpers.EnsureSufficientExecutionStack();
        var outer = commonTables.Count;
        var with = With(node["cte_map"]["map"].Items);
        var body = node.Type switch
        {
            "SELECT_NODE" => Select(node),
            "SET_OPERATION_NODE" when node["setop_type"].Text is "UNION" or "EXCEPT" or "INTERSECT" =>
                $"({Query(node["left"])}) {node["setop_type"].Text}{(node["setop_all"].IsSet ? " ALL" : "")} ({Query(node["right"])})",
            "RECURSIVE_CTE_NODE" when !node["key_targets"].IsSet =>
                $"({Query(node["left"])}) UNION{(node["union_all"].IsSet ? " ALL" : "")} ({Query(node["right"])})",
            "SET_OPERATION_NODE" => throw Refuse("UNION BY NAME"),
            _ => throw Refuse("this kind of WITH"),
        };
        var sql = with + body + string.Concat(node["modifiers"].Items.Select(Modifier));
        commonTables.RemoveRange(outer, commonTables.Count - outer);
        return sql;
    }

    private static UntranslatableException Refuse(string construct) => new(construct);

    private static void RefuseIfSet(SyntaxNode node, params (string Field, string Construct)[] clauses)
    {
        foreach (var (_, construct) in clauses.Where(clause => node[clause.Field].IsSet))
        {
            throw Refuse(construct);
        }
    }

    private string With(List<SyntaxNode> tables)
    {
        var isRecursive = tables.Exists(table => table["value"]["query"]["node"].Type == "RECURSIVE_CTE_NODE");
        commonTables.AddRange(tables.Where(_ => isRecursive).Select(table => Mentions.Fold(table["key"].Text)));
        var definitions = tables.ConvertAll(table =>
        {
            var definition =
                $"{view.Name(table["key"].Text)}{Names(table["value"]["aliases"])} AS ({Query(table["value"]["query"]["node"])})";
            commonTables.Add(Mentions.Fold(table["key"].Text));
            return definition;
        });
        return tables.Count == 0 ? "" : $"WITH {(isRecursive ? "RECURSIVE " : "")}{string.Join(", ", definitions)} ";
    }

    private string Select(SyntaxNode node)
    {
        RefuseIfSet(node, ("qualify", "QUALIFY"), ("sample", "USING SAMPLE"));
        var distinct = node["modifiers"].Items.Find(modifier => modifier.Type == "DISTINCT_MODIFIER");
        var quantifier =
            !distinct.IsSet ? ""
            : distinct["distinct_on_targets"].IsSet ? $"DISTINCT ON ({List(distinct["distinct_on_targets"].Items)}) "
            : "DISTINCT ";
        var outputs = node["select_list"]
            .Items.Select(item =>
                Expression(item) + (item["alias"].Text is { Length: > 0 } alias ? $" AS {view.Name(alias)}" : "")
            );
        var from = node["from_table"].Type == "EMPTY" ? "" : $" FROM {From(node["from_table"], isOutermost: true)}";
        return $"SELECT {quantifier}{string.Join(", ", outputs)}{from}{Clause("WHERE", node["where_clause"])}{GroupBy(node)}{Clause("HAVING", node["having"])}";
    }

    private string GroupBy(SyntaxNode node)
    {
        var keys = node["group_expressions"].Items;
        if (node["aggregate_handling"].Text == "FORCE_AGGREGATES")
        {
            // GROUP BY ALL
            var outputs = node["select_list"].Items;
            var positions = outputs
                .Index()
                .Where(output => IsRowLevel(output.Item) && ReadsColumn(output.Item))
                .Select(output => output.Index + 1)
                .ToList();
            return outputs.Exists(output => output.Class == "STAR") ? throw Refuse("* with GROUP BY ALL")
                : positions.Count == 0 ? ""
                : $" GROUP BY {string.Join(", ", positions)}";
        }

        var sets = node["group_sets"]
            .Items.ConvertAll(set => List(set.Items.Select(index => keys[int.Parse(index.Text, Invariant)])));
        return sets switch
        {
            [] => "",
            [{ Length: > 0 } only] => $" GROUP BY {only}",
            _ => $" GROUP BY GROUPING SETS ({string.Join(", ", sets.Select(set => $"({set})"))})",
        };

        static bool ReadsColumn(SyntaxNode output) => output.Descendants().Any(part => part.Class == "COLUMN_REF");
    }

    private string Modifier(SyntaxNode modifier) =>
        modifier.Type switch
        {
            "DISTINCT_MODIFIER" => "",
            "ORDER_MODIFIER" => OrderBy(modifier["orders"]),
            "LIMIT_MODIFIER" => Clause("LIMIT", modifier["limit"]) + Clause("OFFSET", modifier["offset"]),
            _ => throw Refuse("a LIMIT in percent"),
        };

    /// <summary>DuckDB puts NULLs last in either direction, and PostgreSQL first in a descending order.</summary>
    private string OrderBy(SyntaxNode orders)
    {
        var keys = orders.Items.Select(order =>
            (order["expression"].Class == "STAR" ? throw Refuse("ORDER BY ALL") : Expression(order["expression"]))
            + (order.Type == "DESCENDING" ? " DESC" : "")
            + (order["null_order"].Text.EndsWith("FIRST", StringComparison.Ordinal) ? " NULLS FIRST" : " NULLS LAST")
        );
        return orders.IsSet ? $" ORDER BY {string.Join(", ", keys)}" : "";
    }

    private string From(SyntaxNode node, bool isOutermost = false, bool isLateral = false)
    {
        RuntimeHelpers.EnsureSufficientExecutionStack();
        RefuseIfSet(node, ("sample", "TABLESAMPLE"), ("at_clause", "AT"));
        var item = node.Type switch
        {
            "BASE_TABLE" => Table(node["schema_name"].Text, node["table_name"].Text),
            "SUBQUERY" => $"{(isLateral ? "LATERAL " : "")}({Query(node["subquery"]["node"])})",
            "EXPRESSION_LIST" =>
                $"(VALUES {string.Join(", ", node["values"].Items.Select(row => $"({List(row.Items)})"))})",
            "TABLE_FUNCTION" => TableFunction(node),
            "JOIN" => Join(node, isOutermost && node["alias"].Text.Length == 0),
            _ => throw Refuse(node.Type),
        };
        return node["alias"].Text is { Length: > 0 } alias
            ? $"{item} AS {view.Name(alias)}{Names(node["column_name_alias"])}"
            : item;
    }

    private string Table(string schema, string name)
    {
        if (!commonTables.Contains(Mentions.Fold(name)))
        {
            return view.Relation(schema, name);
        }

        // A table of the default schema is declared without one, but here needs it to be told from the WITH query.
        return schema.Length == 0 ? view.Name(name)
            : view.Relation(schema, name) is var declared && declared == view.Name(name) ? $"public.{declared}"
            : declared;
    }

    private string TableFunction(SyntaxNode node)
    {
        var name = node["function"]["function_name"].Text;
        return
            name is "generate_series" or "unnest"
            && node["function"]["children"].Items is var arguments
            && (name != "generate_series" || arguments.Count > 1)
            ? $"{name}({List(arguments)}){(node["with_ordinality"].Text == "WITH_ORDINALITY" ? " WITH ORDINALITY" : "")}"
            : throw Refuse($"{name}() beside tables");
    }

    private string Join(SyntaxNode node, bool isOutermost)
    {
        var (form, kind) = (node["ref_type"].Text, node["join_type"].Text);
        if (
            form is not ("REGULAR" or "CROSS" or "NATURAL")
            || kind is not ("INNER" or "LEFT" or "RIGHT" or "FULL" or "OUTER")
        )
        {
            throw Refuse($"{(form == "REGULAR" ? kind : form)} JOIN");
        }

        // DuckDB lets every subquery read the items before it. A comma is a cross join that stands nowhere in the text.
        var isComma = isOutermost && form == "CROSS" && node.Location is null;
        var left = From(node["left"], isComma);
        var right = From(node["right"], isLateral: kind is "INNER" or "LEFT");
        var join = $"{(kind == "OUTER" ? "FULL" : kind)} JOIN";
        return isComma ? $"{left}, {right}"
            : form == "CROSS" ? $"({left} CROSS JOIN {right})"
            : form == "NATURAL" ? $"({left} NATURAL {join} {right})"
            : node["using_columns"].IsSet ? $"({left} {join} {right} USING{Names(node["using_columns"])})"
            : $"({left} {join} {right}{Clause("ON", node["condition"])})";
    }

    private string Names(SyntaxNode names) =>
        names.IsSet ? $" ({string.Join(", ", names.Items.Select(name => view.Name(name.Text)))})" : "";

    private string Clause(string keyword, SyntaxNode expression) =>
        expression.IsSet ? $" {keyword} {Expression(expression)}" : "";

    private string List(IEnumerable<SyntaxNode> expressions) => string.Join(", ", expressions.Select(Expression));
}
