using CompiledShapley.Compiler.Binding;
using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Planning.Memory;
using CompiledShapley.Compiler.Planning.Memory.Analysis;
using CompiledShapley.Compiler.Planning.Memory.Passes;
using CompiledShapley.Compiler.Planning.Views;

namespace CompiledShapley.Compiler.Planning;

/// <summary>Runs the planning passes in their order.</summary>
internal static class Planner
{
    public static QueryPlan Plan(BoundQuery query)
    {
        var normal = Normalizer.Normalize(query.Select);
        var kept = Pruner.Kept(normal, query.Value is { } output ? [.. query.Key, output] : query.Key);
        var root = (Select)Pruner.Prune(normal, kept);
        var key = query.Key.Select(i => kept.IndexOf(i)).ToList();
        int? value = query.Value is { } explained ? kept.IndexOf(explained) : null;

        var rows = new Source("answer", root.Columns);
        var keyed = key.Select((column, i) => KeyFilters.KeyTest(i, rows[column]))
            .Aggregate((Query)(root with { Limit = null, Offset = null }), (q, test) => Pushdown.Into(q, rows, test));
        var splitter = new ViewSplitter(query.Players);
        var ordered = (Select)
            splitter.Split(Pushdown.Spread((Select)keyed with { Limit = root.Limit, Offset = root.Offset }));
        ordered = KeyDependence.Regroup(splitter.Views, ordered, key);
        ordered = TieBreaking.Apply(ordered, splitter.Views);
        var body = (Select)
            Pruner.Prune(
                ordered with
                {
                    OrderBy = ordered.DistinctOn.Count > 0 ? ordered.OrderBy : default,
                    Limit = null,
                    Offset = null,
                    WithTies = false,
                }
            );
        var plan = new QueryPlan(query, splitter.Views, ordered, body, key, value, null, null);
        try
        {
            return plan with { Memory = MemoryPlanner.Plan(body, splitter.Views, key, value) };
        }
        catch (GeneralQueryException cause)
        {
            return plan with { GeneralCause = cause.Message };
        }
    }
}
