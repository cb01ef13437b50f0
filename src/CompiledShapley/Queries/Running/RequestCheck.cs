using CompiledShapley.Data;
using CompiledShapley.Queries.Plans;

namespace CompiledShapley.Queries.Running;

/// <summary>Refuses a request that does not fit its query, before the database is asked. DuckDB would round 1.5 to an integer.</summary>
internal static class RequestCheck
{
    public static void Run(Plan plan, QueryRequest request, ExplainOptions options, IEnumerable<PlayerName> players)
    {
        options.Check();
        if (request.VersusKey is not null)
        {
            throw new ShapleyException(
                ShapleyError.Usage,
                "Only WhyAsync compares two answers; a query gets it with the annotation @by. To compare two settings of the parameters, give Versus another question."
            );
        }

        var shape = plan.Shape;
        foreach (var parameters in request.Settings)
        {
            Values(shape.Parameters, parameters, "the parameters");
        }

        if (request.Key is { } key)
        {
            Values(shape.Key, key, "the key");
        }

        foreach (var player in request.Target is { } target ? players.Append(target) : players)
        {
            Values(shape.Tables[player.Table].Id, player.Id, $"the id of {shape.Tables[player.Table].Name}");
        }

        if (plan.Memory is null && options.Evaluator == EvaluatorKind.Memory)
        {
            throw new ShapleyException(
                ShapleyError.Usage,
                $"The memory evaluator cannot run this query, because it uses {plan.Cause}. Use the evaluator auto or database."
            );
        }
    }

    public static void Values(IReadOnlyList<ColumnShape> columns, IReadOnlyList<object?> values, string what)
    {
        if (columns.Count != values.Count)
        {
            throw new ShapleyException(
                ShapleyError.Usage,
                $"Give {columns.Count} values for {what} ({string.Join(", ", columns.Select(column => column.Name))}), not {values.Count}."
            );
        }

        foreach (var (column, value) in columns.Zip(values).Where(pair => pair.First.Kind == DatumKind.Exact))
        {
            var isWhole = column.Type != "numeric";
            if (
                (value as string?[] ?? [value as string]).FirstOrDefault(text =>
                    text is not null && !IsNumber(text, isWhole)
                ) is
                { } wrong
            )
            {
                throw new ShapleyException(
                    ShapleyError.Usage,
                    $"'{Wording.Brief(wrong)}' is no value for {column.Name}, which takes {(isWhole ? "a whole number" : "a number with a decimal point, such as 1234.5")}."
                );
            }
        }
    }

    private static bool IsNumber(string text, bool isWhole) =>
        Numeric.TryParse(text, out var number)
            ? !isWhole || number.Scale == 0
            : !isWhole && text.Trim().TrimStart('+', '-').ToUpperInvariant() is "NAN" or "INF" or "INFINITY";
}
