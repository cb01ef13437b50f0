namespace CompiledShapley.Sampling;

/// <summary>What sets the five sampling methods apart.</summary>
/// <param name="Method">The method.</param>
internal readonly record struct MethodTraits(ExplainMethod Method)
{
    /// <summary>Whether the budget is spread over strata, rather than left to chance.</summary>
    public bool IsStratified => Method != ExplainMethod.Mcs;

    /// <summary>Whether strata are count vectors. Pruning, balanced draws, listing and symmetry come with them.</summary>
    public bool IsRelational => Method is ExplainMethod.Rss or ExplainMethod.Arss;

    /// <summary>Whether the allocation follows the variance seen so far.</summary>
    public bool IsAdaptive => Method is ExplainMethod.Ass or ExplainMethod.Arss;

    public string Description =>
        Method switch
        {
            ExplainMethod.Mcs => "Monte Carlo sampling",
            ExplainMethod.Ss => "Sampling stratified by size",
            ExplainMethod.Ass => "Adaptive sampling stratified by size",
            ExplainMethod.Rss => "Relation-stratified sampling",
            _ => "Adaptive relation-stratified sampling",
        };

    public static MethodTraits Of(ExplainMethod method) =>
        new(method is >= ExplainMethod.Mcs and <= ExplainMethod.Arss ? method : ExplainMethod.Arss);
}
