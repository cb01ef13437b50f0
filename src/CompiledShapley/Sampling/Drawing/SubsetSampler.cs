using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace CompiledShapley.Sampling.Drawing;

/// <summary>
/// Gives each coalition of a tile a uniform subset of a table, of the size that its stratum asks for. It goes through the
/// players once; a coalition that still needs k of the m remaining players takes the next with probability k/m.
/// </summary>
internal static class SubsetSampler
{
    private const int OrderCount = 1024;

    // Orders of a group's coalitions, four bits for each.
    private static readonly uint[] Orders = ShuffledOrders();

    /// <summary>Where the size for a lane of the tile goes: the same member of all groups lies in one vector.</summary>
    public static int SizeSlot(int lane) => ((lane % Lanes.PerGroup) * Lanes.GroupsPerTile) + (lane / Lanes.PerGroup);

    /// <summary>The members of a group in a random order, in four bits each.</summary>
    public static uint RandomOrder(RandomBits random) => Orders[random.Next() % OrderCount];

    /// <summary>
    /// Balances each group: a player joins as many of its coalitions as the probabilities add up to, give or take one.
    /// That is systematic sampling in a random order, which leaves each coalition's own probability at k/m.
    /// </summary>
    public static void DrawBalanced(
        ReadOnlySpan<int> players,
        Span<uint> sizes,
        CoalitionBatch batch,
        int tile,
        RandomBits random
    )
    {
        var members = MemoryMarshal.Cast<uint, Vector512<uint>>(sizes)[..Lanes.PerGroup];
        var rows = MemoryMarshal.Cast<ulong, Vector128<byte>>(batch.Bits.AsSpan());
        var tiles = batch.Capacity / Lanes.PerTile;
        for (var i = 0; i < players.Length; i++)
        {
            var remaining = Vector512.Create((uint)(players.Length - i));
            var position = random.SixteenBelow(players.Length - i);
            var groups = Vector512<uint>.Zero;
            var order = RandomOrder(random);
            for (var turn = 0; turn < Lanes.PerGroup; turn++, order >>= 4)
            {
                var member = (int)order & (Lanes.PerGroup - 1);
                ref var needed = ref members[member];
                position += needed;
                var takes = Vector512.GreaterThanOrEqual(position, remaining);
                position = Vector512.Min(position, position - remaining);
                needed += takes;
                groups |= takes & Vector512.Create(1u << member);
            }

            rows[(players[i] * tiles) + tile] = LowBytes(groups);
        }
    }

    /// <summary>Draws every coalition by itself.</summary>
    public static void DrawIndependently(
        ReadOnlySpan<int> players,
        Span<uint> sizes,
        CoalitionBatch batch,
        int tile,
        RandomBits random
    )
    {
        var members = MemoryMarshal.Cast<uint, Vector512<uint>>(sizes)[..Lanes.PerGroup];
        var rows = MemoryMarshal.Cast<ulong, Vector128<byte>>(batch.Bits.AsSpan());
        var tiles = batch.Capacity / Lanes.PerTile;
        for (var i = 0; i < players.Length; i++)
        {
            var groups = Vector512<uint>.Zero;
            for (var member = 0; member < Lanes.PerGroup; member++)
            {
                var takes = Vector512.LessThan(random.SixteenBelow(players.Length - i), members[member]);
                members[member] += takes;
                groups |= takes & Vector512.Create(1u << member);
            }

            rows[(players[i] * tiles) + tile] = LowBytes(groups);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<byte> LowBytes(Vector512<uint> groups)
    {
        var halves = Vector256.Narrow(groups.GetLower(), groups.GetUpper());
        return Vector128.Narrow(halves.GetLower(), halves.GetUpper());
    }

    private static uint[] ShuffledOrders()
    {
        var random = new RandomBits();
        var orders = new uint[OrderCount];
        uint[] members = [0, 1, 2, 3, 4, 5, 6, 7];
        foreach (ref var order in orders.AsSpan())
        {
            for (var left = members.Length; left > 0; left--)
            {
                var pick = random.Below(left);
                (members[pick], members[left - 1]) = (members[left - 1], members[pick]);
                order = (order << 4) | members[left - 1];
            }
        }

        return orders;
    }
}
