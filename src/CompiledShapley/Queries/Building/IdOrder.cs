using CompiledShapley.Data;

namespace CompiledShapley.Queries.Building;

/// <summary>Sorts one table's players by their ids.</summary>
internal static class IdOrder
{
    /// <summary>Doubles sort many times faster than tuples do, so only ids whose first columns share a double are compared in full.</summary>
    public static void Sort<T>(Span<T> players, Func<T, ReadOnlySpan<Datum>> idOf)
    {
        Comparison<T> compare = (a, b) => idOf(a).SequenceCompareTo(idOf(b));
        if (IsSorted(players, compare))
        {
            return;
        }

        var keys = new long[players.Length];
        for (var i = 0; i < keys.Length; i++)
        {
            if (idOf(players[i])[0] is not { Kind: DatumKind.Exact } first)
            {
                players.Sort(compare);
                return;
            }

            keys[i] = SortKeys.Of(first.Double);
        }

        RadixSort.Sort(keys, players);
        for (int start = 0, end = 1; start < keys.Length; start = end++)
        {
            while (end < keys.Length && keys[end] == keys[start])
            {
                end++;
            }

            players[start..end].Sort(compare);
        }
    }

    private static bool IsSorted<T>(ReadOnlySpan<T> players, Comparison<T> compare)
    {
        for (var i = 1; i < players.Length; i++)
        {
            if (compare(players[i - 1], players[i]) > 0)
            {
                return false;
            }
        }

        return true;
    }
}
