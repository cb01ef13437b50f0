namespace CompiledShapley.Sampling.Marginals;

/// <summary>
/// The values of recent coalitions, by a 128-bit hash of their players. It has two generations: when the younger is full,
/// the older is dropped, and a coalition that is asked for again moves to the younger.
/// </summary>
internal sealed class CoalitionCache(int capacity)
{
    private Dictionary<UInt128, double> younger = [];
    private Dictionary<UInt128, double> older = [];

    public int Count => younger.Count + older.Count;

    public bool TryGet(UInt128 coalition, out double value)
    {
        if (younger.TryGetValue(coalition, out value))
        {
            return true;
        }

        if (!older.Remove(coalition, out value))
        {
            return false;
        }

        Add(coalition, value);
        return true;
    }

    public void Add(UInt128 coalition, double value)
    {
        if (younger.Count >= Math.Max(capacity / 2, 1))
        {
            (younger, older) = (older, younger);
            younger.Clear();
        }

        if (Count >= capacity)
        {
            older.Clear();
        }

        younger[coalition] = value;
    }
}
