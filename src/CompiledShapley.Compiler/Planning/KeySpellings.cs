using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Trees;

namespace CompiledShapley.Compiler.Planning;

/// <summary>
/// Lets the memory evaluator run a query whose key it cannot compare; see <see cref="Spellings"/>. The database picks an answer's
/// rows, and labels each with the answer's own text.
/// </summary>
/// <example>
/// Where <c>handle</c> ignores case, <c>SELECT handle, sum(x) FROM t GROUP BY handle</c> is loaded as
/// <code>SELECT CAST($1 AS text), sum(x) FROM t WHERE handle = $1 GROUP BY 1</code>
/// A key that is computed from an aggregate is left alone, since the database cannot pick rows by it.
/// </example>
internal static class KeySpellings
{
    public static Select Apply(Select body, IReadOnlyList<int> key)
    {
        var result = body;
        foreach (var column in Labelled(body, key))
        {
            var value = body.Outputs[key[column]].Expr;
            var label = KeyFilters.KeyText(column, Types.Returned(value));
            result = result.AndWhere(KeyFilters.KeyTest(column, value)) with
            {
                Outputs = result
                    .Outputs.Select((output, i) => i == key[column] ? output with { Expr = label } : output)
                    .ToSeq(),
                GroupBy = result.GroupBy.Map(grouped => grouped == value ? label : grouped),
            };
        }

        return result;
    }

    /// <summary>The numbers of the key columns that are labelled.</summary>
    public static List<int> Labelled(Select body, IReadOnlyList<int> key) =>
        [
            .. Enumerable
                .Range(0, key.Count)
                .Where(i =>
                    body.Outputs[key[i]].Expr is var value && !value.Type.IsEquatable() && CanPickRowsBy(body, value)
                ),
        ];

    /// <summary>
    /// Whether the rows of one answer may spell its key in several ways. Where they cannot, a statement for many answers labels each
    /// row with its own text.
    /// </summary>
    public static bool MayDifferWithinAnswer(QueryPlan plan)
    {
        var values = plan.KeyValues;
        return Labelled(plan.Body, plan.Key)
            .Exists(i => !values[i].Type.HasOneSpelling() && !KeyDependence.IsOfOneRow(plan.Views, values[i], values));
    }

    private static bool CanPickRowsBy(Select body, Expr value)
    {
        var views = body.Leaves().OfType<PlaceholderFrom>().Select(view => view.Source).ToList();
        var isOfViews =
            Usage.Of(value) is { HasAggregate: false, HasSubquery: false, Columns.Count: > 0 } usage
            && usage.Columns.TrueForAll(column => views.Contains(column.Source));
        var rowsAreIndependent =
            body is { GroupingSets.Count: 0, DistinctOn.Count: 0 }
            && !Usage.Own(body).Exists(node => node is WindowCall or FunctionCall { ReturnsSet: true });
        return isOfViews && rowsAreIndependent;
    }
}
