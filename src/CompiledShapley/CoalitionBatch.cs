namespace CompiledShapley;

/// <summary>Coalitions to evaluate, stored as one row of bits per player.</summary>
public sealed class CoalitionBatch
{
    internal CoalitionBatch(int playerCount, int capacity)
    {
        PlayerCount = playerCount;
        Stride = (capacity + 63) / 64;
        Bits = new ulong[checked(playerCount * Stride)];
    }

    /// <summary>How many coalitions there are.</summary>
    public int Count { get; internal set; }

    internal int PlayerCount { get; }

    /// <summary>The words in each player's row. Bits past <see cref="Count"/> may hold anything.</summary>
    internal int Stride { get; }

    internal int Capacity => Stride * 64;

    internal ulong[] Bits { get; }

    /// <summary>Whether a player is in a coalition.</summary>
    /// <param name="coalition">The coalition's position in the batch.</param>
    /// <param name="player">The player's number.</param>
    public bool Contains(int coalition, int player)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)coalition, (uint)Count, nameof(coalition));
        return ((Row(player)[coalition >> 6] >> coalition) & 1) != 0;
    }

    internal Span<ulong> Row(int player) => Bits.AsSpan(player * Stride, Stride);
}
