using System.Collections;

namespace CompiledShapley;

/// <summary>
/// Estimates that know how their errors go together, as those from shared samples do. A <see cref="GameResult"/> asks them for
/// the intervals of sums, and so need not know the samplers.
/// </summary>
internal abstract class CorrelatedEstimates : IReadOnlyList<Estimate>
{
    public abstract int Count { get; }

    public abstract Estimate this[int index] { get; }

    /// <summary>The sum of some players, of which none comes twice.</summary>
    public abstract Estimate Sum(IEnumerable<int> players);

    /// <summary>The sum of all players but the first leader, then but the first two, and so on.</summary>
    public abstract Estimate[] Remainders(IReadOnlyList<int> leaders);

    public IEnumerator<Estimate> GetEnumerator() => Enumerable.Range(0, Count).Select(i => this[i]).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}
