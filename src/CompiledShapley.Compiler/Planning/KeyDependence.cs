using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Planning.Views;
using CompiledShapley.Compiler.Trees;

namespace CompiledShapley.Compiler.Planning;

/// <summary>
/// Grouping reduction, by functional dependency. It drops from GROUP BY the columns that a grouped primary key determines and
/// that nothing reads, such as a customer's address after its id. Under grouping sets every column stays.
/// </summary>
/// <example><code>
/// -- before
/// view1 AS (
///     SELECT client.id, client.name
///     FROM client
/// )
/// rows1 AS (
///     SELECT client.id, client.name
///     FROM {view1} AS client (id, name)
///     WHERE {key0:client.id}
/// )
/// SELECT client.id, count(*) AS count
/// FROM {rows1} AS client (id, name)
/// GROUP BY client.id, client.name
/// -- after
/// view1 AS (
///     SELECT client.id, client.name
///     FROM client
/// )
/// rows1 AS (
///     SELECT client.id, client.name
///     FROM {view1} AS client (id, name)
///     WHERE {key0:client.id}
/// )
/// SELECT client.id, count(*) AS count
/// FROM {rows1} AS client (id, name)
/// GROUP BY client.id
/// </code></example>
internal static class KeyDependence
{
    public static PlanDraft Run(PlanDraft draft) => draft with { Root = Regroup(draft.Views, draft.Root, draft.Key) };

    /// <summary>The values that those before them do not determine. Sorting or partitioning by these gives what all would.</summary>
    public static List<Expr> Deciding(IReadOnlyList<View> views, IEnumerable<Expr> values)
    {
        var (deciding, known) = (new List<Expr>(), new HashSet<(Source, int)>());
        foreach (var value in values)
        {
            if (
                value is not ColumnRef use
                || views.FirstOrDefault(view => view.Source == use.Source)?.Definition is not { } definition
                || definition.Outputs[use.Index].Expr is not ColumnRef column
            )
            {
                deciding.Add(value);
            }
            else if (known.Add((column.Source, column.Index)))
            {
                deciding.Add(value);
                Close(definition, known);
            }
        }

        return deciding;
    }

    /// <summary>Whether all rows that agree in some values have one of them, a column, from the same row of its table.</summary>
    public static bool IsOfOneRow(IReadOnlyList<View> views, Expr value, IEnumerable<Expr> values)
    {
        if (
            value is not ColumnRef use
            || views.FirstOrDefault(view => view.Source == use.Source)?.Definition is not { } definition
            || definition.Outputs[use.Index].Expr is not ColumnRef column
            || definition.Leaves().Find(leaf => leaf.Source == column.Source)
                is not TableFrom { Table: { HasHeirs: false } table }
        )
        {
            return false;
        }

        HashSet<(Source, int)> known =
        [
            .. values
                .OfType<ColumnRef>()
                .Where(other => other.Source == use.Source)
                .Select(other => definition.Outputs[other.Index].Expr)
                .OfType<ColumnRef>()
                .Select(other => (other.Source, other.Index)),
        ];
        Close(definition, known);
        return table.IsUnique(column.Index)
            || (table.PrimaryKey.Count > 0 && table.PrimaryKey.All(i => known.Contains((column.Source, i))));
    }

    /// <summary>Of two columns that determine each other, the one among the <paramref name="preferred"/> outputs stays.</summary>
    private static Select Regroup(IReadOnlyList<View> views, Select select, IReadOnlyList<int> preferred)
    {
        if (select.GroupingSets.Count > 0)
        {
            return select;
        }

        var deciding = Deciding(
            views,
            select.GroupBy.OrderBy(key => !preferred.Any(i => select.Outputs[i].Expr == key))
        );
        var read = Usage.Of(select with { GroupBy = default }).Nodes.OfType<ColumnRef>().ToList();
        return select with
        {
            GroupBy = select
                .GroupBy.Where(key =>
                    key is not ColumnRef column
                    || deciding.Contains(key)
                    || read.Any(use => use.Source == column.Source && use.Index == column.Index)
                )
                .ToSeq(),
        };
    }

    /// <summary>The attribute closure: adds the columns that equal known ones, and all of a table whose primary key is known.</summary>
    private static void Close(Select view, HashSet<(Source, int)> known)
    {
        var equal = Operators
            .Conjuncts(view.Where)
            .OfType<Operation>()
            .Where(test =>
                test.Op == Op.Equal
                && test.Args.All(side => side is ColumnRef)
                && test.Args[0].Type.HasEqualityOf(test.Args[1].Type)
            )
            .Select(test => test.Args.Cast<ColumnRef>().Select(side => (side.Source, side.Index)).ToList())
            .ToList();
        var tables = view.Leaves()
            .OfType<TableFrom>()
            .Where(from => from.Table is { PrimaryKey.Count: > 0, HasHeirs: false })
            .ToList();
        for (var before = 0; before < known.Count; )
        {
            before = known.Count;
            known.UnionWith(equal.Where(pair => pair.Any(known.Contains)).SelectMany(pair => pair).ToList());
            known.UnionWith(
                tables
                    .Where(from => from.Table.PrimaryKey.All(i => known.Contains((from.Source, i))))
                    .SelectMany(from => from.Source.Columns.Select((_, i) => (from.Source, i)))
                    .ToList()
            );
        }
    }
}
