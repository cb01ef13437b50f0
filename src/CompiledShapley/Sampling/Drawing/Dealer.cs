using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace CompiledShapley.Sampling.Drawing;

/// <summary>
/// Gives each coalition of a tile a uniform subset of a table, of the size that its stratum asks for. It goes through the
/// players once; a coalition that still needs k of the m remaining players takes the next with probability k/m.
/// </summary>
internal static class Dealer
{
    private const int OrderCount = 1024;

    // Orders of a hand's coalitions, four bits for each.
    private static readonly uint[] Orders = ShuffledOrders();

    /// <summary>Where the size for a lane of the tile goes: the same seat of all hands lies in one vector.</summary>
    public static int SizeSlot(int lane) => ((lane % Lanes.PerHand) * Lanes.HandsPerTile) + (lane / Lanes.PerHand);

    /// <summary>
    /// Balances each hand: a player joins as many of its coalitions as the probabilities add up to, give or take one.
    /// That is systematic sampling in a random order, which leaves each coalition's own probability at k/m.
    /// </summary>
    public static void DealBalanced(
        ReadOnlySpan<int> players,
        Span<uint> sizes,
        CoalitionBatch batch,
        int tile,
        RandomBits random
    )
    {
        var seats = MemoryMarshal.Cast<uint, Vector512<uint>>(sizes)[..Lanes.PerHand];
        var rows = MemoryMarshal.Cast<ulong, Vector128<byte>>(batch.Bits.AsSpan());
        var tiles = batch.Capacity / Lanes.PerTile;
        for (var i = 0; i < players.Length; i++)
        {
            var remaining = Vector512.Create((uint)(players.Length - i));
            var position = random.SixteenBelow(players.Length - i);
            var hands = Vector512<uint>.Zero;
            var order = Orders[random.Next() % OrderCount];
            for (var turn = 0; turn < Lanes.PerHand; turn++, order >>= 4)
            {
                var seat = (int)order & (Lanes.PerHand - 1);
                ref var needed = ref seats[seat];
                position += needed;
                var takes = Vector512.GreaterThanOrEqual(position, remaining);
                position = Vector512.Min(position, position - remaining);
                needed += takes;
                hands |= takes & Vector512.Create(1u << seat);
            }

            rows[(players[i] * tiles) + tile] = LowBytes(hands);
        }
    }

    /// <summary>Deals every coalition by itself.</summary>
    public static void DealIndependently(
        ReadOnlySpan<int> players,
        Span<uint> sizes,
        CoalitionBatch batch,
        int tile,
        RandomBits random
    )
    {
        var seats = MemoryMarshal.Cast<uint, Vector512<uint>>(sizes)[..Lanes.PerHand];
        var rows = MemoryMarshal.Cast<ulong, Vector128<byte>>(batch.Bits.AsSpan());
        var tiles = batch.Capacity / Lanes.PerTile;
        for (var i = 0; i < players.Length; i++)
        {
            var hands = Vector512<uint>.Zero;
            for (var seat = 0; seat < Lanes.PerHand; seat++)
            {
                var takes = Vector512.LessThan(random.SixteenBelow(players.Length - i), seats[seat]);
                seats[seat] += takes;
                hands |= takes & Vector512.Create(1u << seat);
            }

            rows[(players[i] * tiles) + tile] = LowBytes(hands);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<byte> LowBytes(Vector512<uint> hands)
    {
        var halves = Vector256.Narrow(hands.GetLower(), hands.GetUpper());
        return Vector128.Narrow(halves.GetLower(), halves.GetUpper());
    }

    private static uint[] ShuffledOrders()
    {
        var random = new RandomBits();
        var orders = new uint[OrderCount];
        uint[] seats = [0, 1, 2, 3, 4, 5, 6, 7];
        foreach (ref var order in orders.AsSpan())
        {
            for (var left = seats.Length; left > 0; left--)
            {
                var pick = random.Below(left);
                (seats[pick], seats[left - 1]) = (seats[left - 1], seats[pick]);
                order = (order << 4) | seats[left - 1];
            }
        }

        return orders;
    }
}
