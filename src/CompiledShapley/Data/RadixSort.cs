namespace CompiledShapley.Data;

/// <summary>Sorts by whole numbers without comparing them, which is several times faster for a million items.</summary>
internal static class RadixSort
{
    /// <summary>With fewer items, comparing is faster.</summary>
    public const int MinItems = 4096;

    // The counts and the ends of so many buckets stay in the cache.
    private const int DigitBits = 11;
    private const int Digits = 1 << DigitBits;

    /// <summary>Sorts in the faster way. Equal keys come in any order.</summary>
    public static void Sort<T>(Span<long> keys, Span<T> items)
    {
        if (keys.Length < MinItems)
        {
            keys.Sort(items);
        }
        else
        {
            SortStably(keys, items);
        }
    }

    /// <summary>Equal keys keep their order.</summary>
    public static void SortStably<T>(Span<long> keys, Span<T> items)
    {
        var differing = 0UL;
        foreach (var key in keys)
        {
            differing |= (ulong)(key ^ keys[0]);
        }

        Span<long> fromKeys = keys,
            toKeys = GC.AllocateUninitializedArray<long>(keys.Length);
        Span<T> from = items,
            to = GC.AllocateUninitializedArray<T>(items.Length);
        while (differing != 0)
        {
            // Bits in which all keys agree need no pass.
            var shift = (int)ulong.TrailingZeroCount(differing);
            differing &= ~((Digits - 1UL) << shift);
            Distribute(fromKeys, from, toKeys, to, shift);
            var spareKeys = fromKeys;
            var spare = from;
            fromKeys = toKeys;
            from = to;
            toKeys = spareKeys;
            to = spare;
        }

        fromKeys.CopyTo(keys);
        from.CopyTo(items);
    }

    // Turning the sign bit puts the negative keys first.
    private static int Digit(long key, int shift) => (int)(((ulong)(key ^ long.MinValue) >> shift) % Digits);

    private static void Distribute<T>(
        ReadOnlySpan<long> keys,
        ReadOnlySpan<T> items,
        Span<long> toKeys,
        Span<T> to,
        int shift
    )
    {
        Span<int> next = stackalloc int[Digits + 1];
        foreach (var key in keys)
        {
            next[Digit(key, shift) + 1]++;
        }

        for (var digit = 1; digit < Digits; digit++)
        {
            next[digit] += next[digit - 1];
        }

        for (var i = 0; i < keys.Length; i++)
        {
            var place = next[Digit(keys[i], shift)]++;
            (toKeys[place], to[place]) = (keys[i], items[i]);
        }
    }
}
