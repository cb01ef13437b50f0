using CompiledShapley.DuckDb.Connections;

namespace CompiledShapley.DuckDb.Catalog.Views;

/// <summary>The types that DuckDB gives a view's expressions. Its plan has them, with the places in the text that they come from.</summary>
internal sealed class BoundTypes
{
    private readonly ILookup<long?, SyntaxNode> byLocation;

    /// <param name="sql">The query. The views that it reads bring their own places, so it must be indented beyond their length.</param>
    /// <param name="connection">A connection on which the query's names have their meaning.</param>
    /// <param name="cancellationToken">Stops the planning.</param>
    public BoundTypes(string sql, Connection connection, CancellationToken cancellationToken) =>
        byLocation = Plan(sql, connection, cancellationToken)
            .Descendants()
            .Where(node => node.Location is not null)
            .ToLookup(node => node.Location);

    /// <summary>A query's plan before it is optimized; empty if DuckDB cannot write it out.</summary>
    public static SyntaxNode Plan(string sql, Connection connection, CancellationToken cancellationToken)
    {
        const string Serialize =
            "SELECT json_serialize_plan(CAST($1 AS VARCHAR), skip_null := true, optimize := false)";
        return SyntaxNode
            .Parse(connection.Read(Serialize, cancellationToken, [sql])[0][0].Text)["plans"]
            .Items.FirstOrDefault();
    }

    /// <summary>The type of a function's or an operator's result, such as HUGEINT; empty if it is not known.</summary>
    public string ResultOf(SyntaxNode call) => TypeOf(Call(call));

    /// <summary>The type that an argument has before it is converted for the call.</summary>
    public string ArgumentOf(SyntaxNode call, int position) =>
        BeforeConversion(call["children"].Items[position], Call(call)["children"].Items.ElementAtOrDefault(position));

    public string OperandOf(SyntaxNode cast) => BeforeConversion(cast["child"], Casts(cast).FirstOrDefault());

    /// <summary>Whether DuckDB converts the expression to the type where it stands.</summary>
    public bool IsConvertedTo(SyntaxNode expression, string type) =>
        Casts(expression).Any(cast => TypeOf(cast) == type);

    private static string TypeOf(SyntaxNode bound) =>
        bound["expression_class"].Text switch
        {
            "BOUND_CONSTANT" => bound["value"]["type"]["id"].Text,
            "BOUND_COMPARISON" or "BOUND_CONJUNCTION" or "BOUND_BETWEEN" => "BOOLEAN",
            _ => bound["return_type"]["id"].Text,
        };

    private static string BeforeConversion(SyntaxNode written, SyntaxNode bound)
    {
        while (bound.Type == "OPERATOR_CAST")
        {
            bound = bound["child"];
        }

        return written.Class == "CAST" ? written["cast_type"]["id"].Text : TypeOf(bound);
    }

    private SyntaxNode Call(SyntaxNode call) =>
        byLocation[call.Location].FirstOrDefault(node => node.Type == "BOUND_FUNCTION");

    private IEnumerable<SyntaxNode> Casts(SyntaxNode node) =>
        byLocation[node.Location].Where(bound => bound.Type == "OPERATOR_CAST");
}
