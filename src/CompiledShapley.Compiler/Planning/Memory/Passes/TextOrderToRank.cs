using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Planning.Memory.Analysis;
using CompiledShapley.Compiler.Trees;

namespace CompiledShapley.Compiler.Planning.Memory.Passes;

/// <summary>
/// Lets the runtime sort by a text that an aggregate chooses, although only the database knows the collation. The aggregate
/// also gives the rank of its text among those of all rows, and the order goes by that.
/// <code>
/// SELECT n FROM (SELECT max(name) AS label, count(*) AS n FROM client GROUP BY town) AS t ORDER BY label LIMIT 2
/// </code>
/// becomes
/// <code>
/// SELECT n FROM (SELECT count(*) AS n, max(name, shapley_rank_of(name)) AS c3 FROM client GROUP BY town) AS t ORDER BY c3 LIMIT 2
/// </code>
/// </summary>
internal static class TextOrderToRank
{
    public static Query Apply(Query query, Dependence dependence) =>
        Usage.Of(query).Selects.Exists(RowOrder.RanksRows)
        && dependence.RewriteVarying(query, Rewrite) is var ranked
        && ranked != query
            ? Pruner.Prune(ranked)
            : query;

    private static Select Rewrite(Select select, Dependence scope) =>
        select
            .Steps()
            .Where(step => step is { On: null, From: DerivedFrom { Query: Select } })
            .Aggregate(select, (current, step) => SortByRanks(current, step, scope));

    private static Select SortByRanks(Select select, Step step, Dependence scope)
    {
        var groups = (Select)((DerivedFrom)step.From).Query;
        bool IsChosenText(Expr key) =>
            key is ColumnRef column
            && column.Source == step.Source
            && !column.Type.IsNumberInMemory()
            && scope.Varies(column)
            && groups.Outputs[column.Index].Expr is AggregateCall call
            && call.Level == groups.Level
            && Choices.Key(call) is { } chosenBy
            && !scope.Within(groups).Varies(Choices.Result(call.Name, call.Args) ?? chosenBy);

        Seq<SortKey> ByRanks(Seq<SortKey> order, Seq<Expr> except) =>
            order
                .Select(key =>
                    IsChosenText(key.Expr) && !except.Contains(key.Expr)
                        ? key with
                        {
                            Expr = Choices.RankOf(key.Expr),
                        }
                        : key
                )
                .ToSeq();

        Expr InWindows(Expr expr) =>
            expr.Map(InWindows, query => query) is var mapped && mapped is WindowCall call
                ? call with
                {
                    OrderBy = ByRanks(call.OrderBy, default),
                }
                : mapped;

        var marked = (Select)
            (select with { OrderBy = ByRanks(select.OrderBy, select.DistinctOn) }).Map(InWindows, query => query);
        return marked == select
            ? select
            : DerivedColumns
                .Add(marked, step, node => Choices.Ranked(node) is not null)
                .Replace(node =>
                    Choices.Ranked(node) is AggregateCall choice ? Choices.Map(choice, Choices.RankOf) : null
                );
    }
}
