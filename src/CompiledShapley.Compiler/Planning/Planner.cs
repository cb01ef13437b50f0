using CompiledShapley.Compiler.Binding;
using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Planning.Memory;
using CompiledShapley.Compiler.Planning.Memory.Analysis;
using CompiledShapley.Compiler.Planning.Memory.Passes;
using CompiledShapley.Compiler.Planning.Views;

namespace CompiledShapley.Compiler.Planning;

/// <summary>One rewrite of the query. It keeps the result for every coalition.</summary>
internal sealed record PlannerPass(string Name, Func<PlanDraft, PlanDraft> Run);

/// <summary>Rewrites a bound query, pass by pass, into V_Q and the rest, and plans the memory evaluator for that rest.</summary>
internal static class Planner
{
    public static readonly IReadOnlyList<PlannerPass> Passes =
    [
        new("join normalization", Normalizer.Run),
        new("column pruning", Pruner.Run),
        new("key filters", KeyFilters.Run),
        new("predicate pushdown", Pushdown.Run),
        new("view extraction", ViewSplitter.Run),
        new("grouping reduction", KeyDependence.Run),
        new("tie breaking", TieBreaking.Run),
    ];

    public static QueryPlan Plan(BoundQuery query)
    {
        var draft = Passes.Aggregate(PlanDraft.Of(query), (before, pass) => pass.Run(before));
        var body = WithoutChoiceOfAnswers(draft.Root);
        var plan = new QueryPlan(query, draft.Views, draft.Root, body, draft.Key, draft.Value, null, null);
        try
        {
            return plan with
            {
                Memory = MemoryPlanner.Plan(KeySpellings.Apply(body, draft.Key), draft.Views, draft.Key, draft.Value),
            };
        }
        catch (GeneralQueryException cause)
        {
            return plan with { GeneralCause = cause.Message };
        }
    }

    /// <summary>The outermost ORDER BY and LIMIT choose the answers and are no part of the game. DISTINCT ON keeps its order.</summary>
    private static Select WithoutChoiceOfAnswers(Select root)
    {
        var order = root.DistinctOn.Count > 0 ? root.OrderBy : default;
        return (Select)Pruner.Prune(root with { OrderBy = order, Limit = null, Offset = null, WithTies = false });
    }
}
