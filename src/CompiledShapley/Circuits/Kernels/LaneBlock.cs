using System.Runtime.CompilerServices;

namespace CompiledShapley.Circuits;

/// <summary>
/// A tape's state for some coalitions, one in each lane: a bit for every gate and a double for every slot.
/// It points into scratch memory that its creator keeps pinned.
/// </summary>
internal readonly unsafe struct LaneBlock
{
    /// <summary>The doubles in the widest vector, which also fill one cache line.</summary>
    public const int LaneUnit = 8;

    public readonly Tape Tape;

    /// <summary>How many coalitions there are.</summary>
    public readonly int Count;

    /// <summary>The count, rounded up to whole vectors. Lanes past the count may hold anything.</summary>
    public readonly int Lanes;

    public readonly int Words;

    /// <summary>Null outside a sweep. For each gate, the lanes that the flipped player has reached.</summary>
    public readonly ulong* Changed;

    private readonly ulong* bits;
    private readonly double* numbers;

    /// <summary>The scratch memory must hold <see cref="Size"/> words; a sweep's has the slots twice.</summary>
    public LaneBlock(Tape tape, int count, ulong* scratch, ulong* changed = null)
    {
        (Tape, Count, Lanes, Words) = (tape, count, (count + LaneUnit - 1) & -LaneUnit, (count + 63) / 64);
        bits = (ulong*)(((nint)scratch + 63) & -64);
        numbers = (double*)(((nint)(bits + ((nint)tape.Gates.Length * Words)) + 63) & -64);
        Changed = changed;
    }

    /// <summary>The words of scratch memory for so many lanes, with room to align them.</summary>
    public static long Size(Tape tape, long slots, int lanes) =>
        ((long)tape.Gates.Length * ((lanes + 63) / 64)) + (slots * lanes) + (2 * LaneUnit);

    /// <summary>The most lanes, from 16 to 64, whose doubles fit the bytes that one thread may use for them.</summary>
    public static int LanesFor(long slots)
    {
        const long Bytes = 256 << 20;
        return (int)Math.Clamp(1L << (int)long.Log2(Bytes / sizeof(double) / slots), 16, 64);
    }

    /// <summary>The lanes of a word that hold coalitions.</summary>
    public ulong Used(int word) => ulong.MaxValue >> Math.Max(0, (64 * (word + 1)) - Count);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong* Bits(int gate) => bits + ((nint)gate * Words);

    public bool Holds(int gate, int lane) => ((Bits(gate)[lane >> 6] >> lane) & 1) != 0;

    /// <summary>In a sweep, the lanes in which the flipped player has reached a gate; none for a constant.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong ChangedLanes(int operand) => operand < 0 ? 0 : Changed[operand];

    /// <summary>A gate's or a constant's current value.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Operand Number(int operand) => Number(operand, operand >= 0 && Changed is not null && Changed[operand] != 0);

    /// <summary>A gate's or a constant's value as the coalitions were drawn, or the second copy in which a sweep flips a player.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Operand Number(int operand, bool flipped)
    {
        if (operand < 0)
        {
            var value = Tape.Constants[~operand];
            return new(value, Tape.Rounded[~operand] ? RoundingError.Of(value) : 0);
        }

        ref readonly var gate = ref Tape.Gates[operand];
        var values = numbers + (((nint)gate.Slot + (flipped ? Tape.Slots : 0)) * Lanes);
        return new(values, gate.IsApproximate ? values + Lanes : null);
    }
}
