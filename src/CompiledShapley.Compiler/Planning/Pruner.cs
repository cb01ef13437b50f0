using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Trees;

namespace CompiledShapley.Compiler.Planning;

/// <summary>
/// Column pruning. It drops the outputs that are neither the key nor the value and that nothing reads, so that they neither
/// widen a view nor make a query general. Outputs that decide which rows there are stay, as those under DISTINCT do.
/// </summary>
/// <example><code>
/// -- before
/// SELECT max(t.total) AS max
/// FROM (
///     SELECT sum(sale.amount) AS total, stddev(sale.amount) AS spread
///     FROM sale
///     GROUP BY sale.day
/// ) AS t
/// -- after
/// SELECT max(t.total) AS max
/// FROM (
///     SELECT sum(sale.amount) AS total
///     FROM sale
///     GROUP BY sale.day
/// ) AS t
/// </code></example>
internal static class Pruner
{
    public static PlanDraft Run(PlanDraft draft)
    {
        var kept = Kept(draft.Root, draft.Value is { } wanted ? [.. draft.Key, wanted] : draft.Key);
        return draft with
        {
            Root = (Select)Prune(draft.Root, kept),
            Key = [.. draft.Key.Select(output => kept.IndexOf(output))],
            Value = draft.Value is { } value ? kept.IndexOf(value) : null,
        };
    }

    /// <summary>The outputs that remain if some are wanted: those, and the ones that decide which rows there are.</summary>
    public static List<int> Kept(Query query, IEnumerable<int> wanted) =>
        [.. wanted.Concat(Needed(query)).Distinct().OrderBy(i => i)];

    public static Query Prune(Query query, IReadOnlyList<int> kept) =>
        query switch
        {
            Select select => Prune(select with { Outputs = kept.Select(i => select.Outputs[i]).ToSeq() }),
            SetOperation set => set with
            {
                Operands = set.Operands.Select(operand => Prune(operand, kept)).ToSeq(),
                Result = kept.Select(i => set.Result[i]).ToSeq(),
            },
            _ => query.MapSubqueries(Prune),
        };

    public static Query Prune(Query query) => Prune(query, [.. All(query)]);

    private static IEnumerable<int> All(Query query) => Enumerable.Range(0, query.Columns.Count);

    private static IEnumerable<int> Needed(Query query) =>
        query switch
        {
            Select { Distinct: false } select => All(select).Where(i => Usage.ReturnsSet(select.Outputs[i].Expr)),
            SetOperation { Operator: SetOperator.Union, All: true } set => set.Operands.SelectMany(Needed),
            _ => All(query),
        };

    /// <summary>EXISTS needs no outputs and no positive LIMIT; neither it nor ANY and ALL need DISTINCT or an order.</summary>
    private static Query Prune(Subquery subquery)
    {
        var query = subquery.Query;
        if (
            subquery.Kind == SubqueryKind.Exists
            && query is Select { Offset: null, Limit: Literal { Text: { } text } } limited
            && long.TryParse(text, out var limit)
            && limit > 0
        )
        {
            query = limited with { Limit = null, WithTies = false };
        }

        if (
            subquery.Kind is SubqueryKind.Exists or SubqueryKind.Any or SubqueryKind.All
            && query is Select { Limit: null, Offset: null, DistinctOn.Count: 0 } select
        )
        {
            query = select with { Distinct = false, OrderBy = default };
        }

        return subquery.Kind == SubqueryKind.Exists ? Prune(query, Kept(query, [])) : Prune(query);
    }

    private static Select Prune(Select select)
    {
        select = select.MapSubqueries(Prune);

        // From the right, since a lateral relation reads those to its left.
        foreach (
            var source in select
                .Leaves()
                .Where(leaf => leaf is DerivedFrom)
                .Select(leaf => leaf.Source)
                .Reverse()
                .ToList()
        )
        {
            var query = ((DerivedFrom)select.Leaves().First(leaf => leaf.Source == source)).Query;
            var kept = Kept(
                query,
                Usage.Of(select).Nodes.OfType<ColumnRef>().Where(use => use.Source == source).Select(use => use.Index)
            );
            var narrow = new Source(source.Alias, [.. kept.Select(i => source.Columns[i])]);
            select = select
                .MapLeaves(leaf =>
                    leaf.Source == source
                        ? (DerivedFrom)leaf with
                        {
                            Source = narrow,
                            Query = Prune(query, kept),
                        }
                        : leaf
                )
                .Substitute(source, use => new ColumnRef(narrow, kept.IndexOf(use.Index), use.Nullable));
        }

        return select.From is { Count: 1 } from && from[0] is Join { Kind: JoinKind.Full }
            ? select
            : select.WithSteps(select.Steps());
    }
}
