using CompiledShapley.Sampling.Strata;

namespace CompiledShapley.Sampling.Drawing;

/// <summary>
/// One thread's batch of coalitions, each in a lane with a weight. Eight lanes are a balanced group: a player is in about its due number of them.
/// Two neighbouring groups are independent draws from the same slices of the strata; their difference measures the error.
/// </summary>
internal sealed class Lanes(int playerCount, int capacity)
{
    public const int PerGroup = 8;
    public const int PerPair = 2 * PerGroup;
    public const int GroupsPerTile = 16;
    public const int PerTile = PerGroup * GroupsPerTile;

    private CoalitionSpace? space;

    public CoalitionBatch Batch { get; } = new(playerCount, capacity);

    /// <summary>The probability that each lane stands for; 0 for a lane that only fills up its tile.</summary>
    public double[] Weights { get; } = new double[capacity];

    /// <summary>Where each lane lies on the line of strata, if the space leaves the players undrawn.</summary>
    public double[] Positions { get; } = new double[capacity];

    /// <summary>How many lanes have a weight.</summary>
    public int Used => Batch.Count - Weights.AsSpan(0, Batch.Count).Count(0.0);

    /// <summary>The stratum of each slice, in the order of the lanes of each pair's first group.</summary>
    public int[] Strata { get; } = new int[capacity / 2];

    /// <summary>For each table, the size of each coalition of a tile.</summary>
    public uint[] Sizes { get; private set; } = [];

    public RandomBits Random { get; } = new();

    public CountVectors Vectors { get; } = new();

    /// <summary>Sets the players that the space does not draw.</summary>
    public void Enter(CoalitionSpace next)
    {
        if (space != next)
        {
            space = next;
            Array.Clear(Batch.Bits);
            foreach (var player in next.AlwaysPresent)
            {
                Batch.Row(player).Fill(ulong.MaxValue);
            }

            Sizes = Sizes.Length < next.Tables.Length * PerTile ? new uint[next.Tables.Length * PerTile] : Sizes;
        }

        Vectors.Enter(next);
    }

    /// <summary>Ends a batch of which the first lanes are used.</summary>
    public void Close(int used)
    {
        Batch.Count = (used + PerTile - 1) / PerTile * PerTile;
        Weights.AsSpan(used..Batch.Count).Clear();
        foreach (var block in space!.Blocks)
        {
            foreach (var follower in block.AsSpan(1))
            {
                Batch.Row(block[0]).CopyTo(Batch.Row(follower));
            }
        }
    }

    /// <summary>Puts a player into, or takes it out of, a lane and the later lanes of the same word.</summary>
    public void SetFrom(int lane, int player, bool isPresent)
    {
        ref var word = ref Batch.Bits[(player * Batch.Stride) + (lane >> 6)];
        word = isPresent ? word | (ulong.MaxValue << lane) : word & ~(ulong.MaxValue << lane);
    }
}
