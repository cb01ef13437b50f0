using System.Numerics;
using System.Runtime.InteropServices;
using CompiledShapley.Data;

namespace CompiledShapley.Queries.Rows;

/// <summary>Numbers the different tuples of one width from 0, in the order in which they first come. NULL equals NULL.</summary>
internal sealed class TupleSet(int width)
{
    private const int FirstSlots = 16;
    private readonly List<Datum> values = [];

    // Open addressing. A slot holds a tuple's hash, and below it the tuple's number plus one, so a miss reads nothing else.
    // The hash's top bits choose the slot, so growing reads and writes the slots in order.
    private ulong[] slots = new ulong[FirstSlots];
    private int latest;

    public int Count { get; private set; }

    public long Bytes => (16L * values.Capacity) + (8L * slots.Length);

    public ReadOnlySpan<Datum> this[int number] => CollectionsMarshal.AsSpan(values).Slice(number * width, width);

    /// <summary>A tuple's number, or -1.</summary>
    public int Find(ReadOnlySpan<Datum> tuple) => NumberIn(slots[Slot(tuple, HashOf(tuple))]);

    /// <summary>A tuple's number, which is <see cref="Count"/> if it is new.</summary>
    public int Add(ReadOnlySpan<Datum> tuple)
    {
        // Equal tuples often come together, and comparing is cheaper than hashing.
        if (latest < Count && AreEqual(this[latest], tuple))
        {
            return latest;
        }

        var hash = HashOf(tuple);
        var slot = Slot(tuple, hash);
        if (slots[slot] != 0)
        {
            return latest = NumberIn(slots[slot]);
        }

        foreach (var value in tuple)
        {
            values.Add(value);
        }

        slots[slot] = ((ulong)hash << 32) | (uint)++Count;
        if (Count * 2 > slots.Length)
        {
            Grow();
        }

        return latest = Count - 1;
    }

    public void Clear()
    {
        slots = slots.Length > 16 * Math.Max(Count, FirstSlots) ? new ulong[FirstSlots] : slots;
        Array.Clear(slots);
        values.Clear();
        Count = 0;
    }

    private static int NumberIn(ulong slot) => (int)(uint)slot - 1;

    private static uint HashIn(ulong slot) => (uint)(slot >> 32);

    private static bool AreEqual(ReadOnlySpan<Datum> a, ReadOnlySpan<Datum> b)
    {
        for (var i = 0; i < a.Length; i++)
        {
            if (!a[i].Equals(b[i]))
            {
                return false;
            }
        }

        return true;
    }

    private static uint HashOf(ReadOnlySpan<Datum> tuple)
    {
        var hash = 0UL;
        foreach (var value in tuple)
        {
            hash = Hash.Add(hash, (uint)value.GetHashCode());
        }

        return (uint)(hash >> 32);
    }

    private int Home(uint hash) => (int)(hash >> (32 - BitOperations.Log2((uint)slots.Length)));

    private int Slot(ReadOnlySpan<Datum> tuple, uint hash)
    {
        var slot = Home(hash);
        while (slots[slot] is var entry and not 0 && !(HashIn(entry) == hash && AreEqual(this[NumberIn(entry)], tuple)))
        {
            slot = (slot + 1) & (slots.Length - 1);
        }

        return slot;
    }

    private void Grow()
    {
        (var entries, slots) = (slots, new ulong[slots.Length * 2]);
        foreach (var entry in entries)
        {
            var slot = Home(HashIn(entry));
            while (entry != 0 && slots[slot] != 0)
            {
                slot = (slot + 1) & (slots.Length - 1);
            }

            slots[slot] |= entry;
        }
    }
}
