namespace CompiledShapley;

/// <summary>How values are computed.</summary>
public enum ExplainMethod
{
    /// <summary>Exactly where that is affordable, and otherwise by <see cref="Arss"/>.</summary>
    Auto,

    /// <summary>By an exact solver, or not at all.</summary>
    Exact,

    /// <summary>By evaluating every coalition.</summary>
    Enumerate,

    /// <summary>Monte Carlo sampling.</summary>
    Mcs,

    /// <summary>Sampling stratified by the coalition's size.</summary>
    Ss,

    /// <summary>Adaptive sampling stratified by the coalition's size.</summary>
    Ass,

    /// <summary>Sampling stratified by the count of players from each table.</summary>
    Rss,

    /// <summary>Adaptive sampling stratified by the count of players from each table.</summary>
    Arss,
}
