using System.Runtime.InteropServices;
using CompiledShapley.Data;

namespace CompiledShapley.Queries.Rows;

/// <summary>Numbers the different tuples of one width from 0, in the order in which they first come. NULL equals NULL.</summary>
internal sealed class TupleSet(int width)
{
    private const int FirstSlots = 16;
    private readonly List<Datum> values = [];
    private readonly List<int> hashes = [];

    // Open addressing; a slot holds a tuple's number plus one.
    private int[] slots = new int[FirstSlots];

    public int Count => hashes.Count;

    public long Bytes => (16L * values.Capacity) + (4L * (hashes.Capacity + slots.Length));

    public ReadOnlySpan<Datum> this[int number] => CollectionsMarshal.AsSpan(values).Slice(number * width, width);

    /// <summary>A tuple's number, or -1.</summary>
    public int Find(ReadOnlySpan<Datum> tuple) => slots[Slot(tuple, Hash(tuple))] - 1;

    /// <summary>A tuple's number, which is <see cref="Count"/> if it is new.</summary>
    public int Add(ReadOnlySpan<Datum> tuple)
    {
        var hash = Hash(tuple);
        var slot = Slot(tuple, hash);
        if (slots[slot] != 0)
        {
            return slots[slot] - 1;
        }

        values.AddRange(tuple);
        hashes.Add(hash);
        slots[slot] = Count;
        if (Count * 2 > slots.Length)
        {
            Grow();
        }

        return Count - 1;
    }

    public void Clear()
    {
        slots = slots.Length > 16 * Math.Max(Count, FirstSlots) ? new int[FirstSlots] : slots;
        Array.Clear(slots);
        values.Clear();
        hashes.Clear();
    }

    private static int Hash(ReadOnlySpan<Datum> tuple)
    {
        var hash = 0UL;
        foreach (var value in tuple)
        {
            hash = ((hash ^ (hash >> 29)) + (uint)value.GetHashCode()) * 0x9E3779B97F4A7C15;
        }

        return (int)(hash >> 33);
    }

    private int Slot(ReadOnlySpan<Datum> tuple, int hash)
    {
        var slot = hash & (slots.Length - 1);
        while (slots[slot] - 1 is var number and >= 0 && !(hashes[number] == hash && this[number].SequenceEqual(tuple)))
        {
            slot = (slot + 1) & (slots.Length - 1);
        }

        return slot;
    }

    private void Grow()
    {
        slots = new int[slots.Length * 2];
        for (var number = 0; number < Count; number++)
        {
            var slot = hashes[number] & (slots.Length - 1);
            while (slots[slot] != 0)
            {
                slot = (slot + 1) & (slots.Length - 1);
            }

            slots[slot] = number + 1;
        }
    }
}
