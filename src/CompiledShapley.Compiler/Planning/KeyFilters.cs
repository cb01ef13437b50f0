using System.Globalization;
using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;

namespace CompiledShapley.Compiler.Planning;

/// <summary>
/// Key filters. It gives the outermost SELECT a placeholder for a filter on each key column, so that only the rows of the
/// wanted answers are loaded. A key column that is an aggregate gets none, since its value depends on all rows.
/// </summary>
/// <example><code>
/// -- before
/// SELECT sale.day, sum(sale.amount) AS sum
/// FROM sale
/// GROUP BY sale.day
/// -- after
/// SELECT sale.day, sum(sale.amount) AS sum
/// FROM sale
/// WHERE {key0:sale.day}
/// GROUP BY sale.day
/// </code></example>
internal static class KeyFilters
{
    private const string Prefix = "key";

    /// <summary>The outermost LIMIT is no obstacle: it chooses the answers, which are listed with no key filled in.</summary>
    public static PlanDraft Run(PlanDraft draft)
    {
        var rows = new Source("answer", draft.Root.Columns);
        var root = Pushdown.Into(
            draft.Root with
            {
                Limit = null,
                Offset = null,
            },
            rows,
            [.. draft.Key.Select((column, i) => KeyTest(i, rows[column]))]
        );
        return draft with { Root = (Select)root with { Limit = draft.Root.Limit, Offset = draft.Root.Offset } };
    }

    /// <summary>
    /// Placeholder for a filter on a key column. It becomes <c>value = $1</c> for one answer, <c>value = ANY ($1)</c> for
    /// several, and <c>TRUE</c> for all.
    /// </summary>
    public static Placeholder KeyTest(int column, Expr value) =>
        new(Prefix + column.ToString(CultureInfo.InvariantCulture), value, SqlType.Boolean);

    /// <summary>Placeholder for key column N as text. It becomes the answer's own text for one answer, and else the given one.</summary>
    public static Placeholder KeyText(int column, Expr otherwise) =>
        new(Prefix + "text" + column.ToString(CultureInfo.InvariantCulture), otherwise, SqlType.Text);

    public static int KeyNumber(Placeholder test) =>
        int.Parse(test.Name.Substring(Prefix.Length), CultureInfo.InvariantCulture);
}
