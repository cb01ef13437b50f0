namespace CompiledShapley.Queries.Rows;

/// <summary>Sorts by whole numbers without comparing them, which is several times faster for a million items. Equal keys keep their order.</summary>
internal static class RadixSort
{
    /// <summary>With fewer items, comparing is faster.</summary>
    public const int MinItems = 4096;

    // The counts and the ends of so many buckets stay in the cache.
    private const int DigitBits = 11;
    private const int Digits = 1 << DigitBits;

    /// <summary>A key that sorts as a finite number does.</summary>
    public static ulong KeyOf(double number) =>
        BitConverter.DoubleToUInt64Bits(number) is var bits && double.IsNegative(number) ? ~bits : bits | (1UL << 63);

    public static void Sort<T>(Span<ulong> keys, Span<T> items)
    {
        var differing = 0UL;
        foreach (var key in keys)
        {
            differing |= key ^ keys[0];
        }

        Span<ulong> fromKeys = keys,
            toKeys = GC.AllocateUninitializedArray<ulong>(keys.Length);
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

    private static void Distribute<T>(
        ReadOnlySpan<ulong> keys,
        ReadOnlySpan<T> items,
        Span<ulong> toKeys,
        Span<T> to,
        int shift
    )
    {
        Span<int> next = stackalloc int[Digits + 1];
        foreach (var key in keys)
        {
            next[(int)((key >> shift) % Digits) + 1]++;
        }

        for (var digit = 1; digit < Digits; digit++)
        {
            next[digit] += next[digit - 1];
        }

        for (var i = 0; i < keys.Length; i++)
        {
            var place = next[(int)((keys[i] >> shift) % Digits)]++;
            (toKeys[place], to[place]) = (keys[i], items[i]);
        }
    }
}
