namespace CompiledShapley.Exact.Ordered;

/// <summary>
/// The product of many distributions, of which a few change at a time. The old factor is divided out and the new one multiplied
/// in, which takes two steps where a segment tree takes log n.
/// </summary>
/// <remarks>
/// Dividing is only safe by a count that is 0 with a chance above ½, as that of a player is for x below ½. So each factor must
/// need one player, and there must be so many that the product is negligible for larger x.
/// </remarks>
internal sealed class RunningProduct(CountTape tape, int count)
{
    /// <summary>A rounding error can grow about threefold with each coefficient, so there must not be more than this.</summary>
    public const int MaxLimit = 10;

    // By place: the factor that is in the product. At first that is the distribution of no rows.
    private readonly int[] factors = new int[count];
    private readonly List<int> changed = [.. Enumerable.Range(0, count)];
    private readonly bool[] isUnchanged = new bool[count];
    private int product = CountTape.Nothing;

    public void MarkChanged(int place)
    {
        if (isUnchanged[place])
        {
            isUnchanged[place] = false;
            changed.Add(place);
        }
    }

    /// <summary>The product of the factors as they are now.</summary>
    /// <param name="factorAt">A place's distribution.</param>
    /// <param name="isSettled">Whether a literal settles a place's player. Such a factor cannot be divided out, so it is not kept.</param>
    public int Value(Func<int, int> factorAt, Predicate<int> isSettled)
    {
        int With(int others, int place) => tape.Product(tape.Quotient(others, factors[place]), factorAt(place));

        foreach (var place in changed)
        {
            isUnchanged[place] = !isSettled(place);
            if (isUnchanged[place] && factorAt(place) != factors[place])
            {
                (product, factors[place]) = (With(product, place), factorAt(place));
            }
        }

        changed.RemoveAll(place => isUnchanged[place]);
        return changed.Aggregate(product, With);
    }
}
