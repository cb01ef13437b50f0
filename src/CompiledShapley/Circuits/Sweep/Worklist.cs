using System.Numerics;
using System.Runtime.CompilerServices;

namespace CompiledShapley.Circuits;

/// <summary>The gates that wait to be updated. They come out level by level, each once, so a gate sees final operands.</summary>
internal sealed class Worklist(SweepPlan plan)
{
    private readonly int[] levels = plan.Levels;

    // Each level is a list, linked through the complements of gate numbers; its last gate links to itself. 0 is no gate.
    private readonly int[] heads = new int[plan.Depth];
    private readonly int[] links = new int[plan.Levels.Length];
    private readonly ulong[] occupied = new ulong[(plan.Depth + 63) / 64];
    private int lowestWord;
    private int count;

    /// <summary>The gate must be above the last one taken, unless the worklist has run empty since.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int gate)
    {
        if (links[gate] == 0)
        {
            var level = levels[gate];
            links[gate] = heads[level] == 0 ? ~gate : heads[level];
            heads[level] = ~gate;
            occupied[level >> 6] |= 1UL << level;
            count++;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryTake(out int gate)
    {
        if (count == 0)
        {
            gate = lowestWord = 0;
            return false;
        }

        while (occupied[lowestWord] == 0)
        {
            lowestWord++;
        }

        var level = (64 * lowestWord) + BitOperations.TrailingZeroCount(occupied[lowestWord]);
        gate = ~heads[level];
        var isLast = links[gate] == ~gate;
        heads[level] = isLast ? 0 : links[gate];
        occupied[lowestWord] ^= (isLast ? 1UL : 0) << level;
        links[gate] = 0;
        count--;
        return true;
    }
}
