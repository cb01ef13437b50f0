namespace CompiledShapley.Data;

/// <summary>Hashing that is the same in every process, unlike <see cref="HashCode"/>.</summary>
internal static class Hash
{
    /// <summary>2^64 over the golden ratio. Multiplying by it spreads neighbouring numbers evenly.</summary>
    public const ulong Golden = 0x9E3779B97F4A7C15;

    /// <summary>Takes one more word into a hash, quickly. Only the result's upper bits are well mixed.</summary>
    public static ulong Add(ulong hash, ulong word) => ((hash ^ (hash >> 29)) + word) * Golden;

    /// <summary>One step of SplitMix64: a bijection in which every bit of the result depends on every bit of the input.</summary>
    public static ulong Mix(ulong x)
    {
        x += Golden;
        x = (x ^ (x >> 30)) * 0xBF58476D1CE4E5B9;
        x = (x ^ (x >> 27)) * 0x94D049BB133111EB;
        return x ^ (x >> 31);
    }
}
