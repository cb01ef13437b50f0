using System.Runtime.CompilerServices;
using CompiledShapley.Sampling.Drawing;

namespace CompiledShapley.Sampling.Tailored;

/// <summary>The sum of a group's rows that are present, and how many they are.</summary>
internal readonly record struct GroupTotal(long Sum, int Rows)
{
    /// <summary>The sum; for a group without a row, less than any sum.</summary>
    public long Score => Rows > 0 ? Sum : long.MinValue;

    public static GroupTotal operator +(GroupTotal a, GroupTotal b) => new(a.Sum + b.Sum, a.Rows + b.Rows);

    public static GroupTotal operator -(GroupTotal a, GroupTotal b) => new(a.Sum - b.Sum, a.Rows - b.Rows);
}

/// <summary>
/// One group of a GROUP BY: rows with whole amounts, each of which counts where all of its players are present. Its methods take
/// spans that have one entry for each of <see cref="Players"/>, with 1 for a player that is present and 0 for one that is not.
/// </summary>
internal sealed class RowGroup
{
    private readonly long[] amounts;

    // The most by which one player can move the sum.
    private readonly long largestStake;

    // The rows' players, as positions in Players, and where each row's begin. Both are null if each player is just one row.
    private readonly int[]? members;
    private readonly int[]? starts;

    public RowGroup(List<(int[] Players, long Amount)> rows)
    {
        var areSingle = rows.TrueForAll(row => row.Players.Length == 1);
        if (areSingle)
        {
            rows.Sort((a, b) => a.Players[0].CompareTo(b.Players[0]));
        }

        Players = [.. rows.SelectMany(row => row.Players).Order().Distinct()];
        amounts = [.. rows.Select(row => row.Amount)];
        if (!areSingle || Players.Length < rows.Count)
        {
            members = [.. rows.SelectMany(row => row.Players).Select(player => Array.BinarySearch(Players, player))];
            starts = new int[rows.Count + 1];
            for (var row = 0; row < rows.Count; row++)
            {
                starts[row + 1] = starts[row] + rows[row].Players.Length;
            }
        }

        var largest = amounts.Max();
        Ceiling = largest > 0 ? amounts.Where(amount => amount > 0).Sum() : largest;
        var stakes = new long[Players.Length];
        for (var row = 0; row < amounts.Length; row++)
        {
            foreach (var member in members is null ? [row] : MembersOf(row))
            {
                largestStake = Math.Max(largestStake, stakes[member] += Math.Abs(amounts[row]));
            }
        }
    }

    /// <summary>In ascending order.</summary>
    public int[] Players { get; }

    /// <summary>The largest score that any coalition gives the group.</summary>
    public long Ceiling { get; }

    /// <summary>How many players and members of rows a draw goes through.</summary>
    public int DrawSteps => Players.Length + (members?.Length ?? 0);

    /// <summary>Takes each player whose random number is below the bound.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public GroupTotal Draw(ulong bound, RandomBits random, Span<byte> presence)
    {
        random.FillBelow(bound, presence[..Players.Length]);
        var (sum, count) = (0L, 0);
        for (var row = 0; row < amounts.Length; row++)
        {
            var isPresent = members is null ? presence[row] : AllPresent(MembersOf(row), presence);
            sum += amounts[row] * isPresent;
            count += isPresent;
        }

        return new(sum, count);
    }

    /// <summary>False if no one player can take the score from above a bar to not above it, or back. Emptying the group may do so too.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool MayCross(GroupTotal total, long bar) =>
        Math.Abs(total.Sum - bar) <= largestStake || (bar < 0 && Math.Abs(total.Sum) <= largestStake);

    /// <summary>For each player, the rows that count with it and not without it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void FindStakes(ReadOnlySpan<byte> presence, Span<GroupTotal> stakes)
    {
        stakes[..Players.Length].Clear();
        for (var row = 0; row < amounts.Length; row++)
        {
            if (members is null)
            {
                stakes[row] = new(amounts[row], 1);
                continue;
            }

            var missing = 0;
            foreach (var member in MembersOf(row))
            {
                missing += 1 - presence[member];
            }

            foreach (var member in missing <= 1 ? MembersOf(row) : [])
            {
                var areOthersPresent = missing == 1 - presence[member];
                stakes[member] += areOthersPresent ? new(amounts[row], 1) : default;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int AllPresent(ReadOnlySpan<int> players, ReadOnlySpan<byte> presence)
    {
        var all = 1;
        foreach (var player in players)
        {
            all &= presence[player];
        }

        return all;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<int> MembersOf(int row) => members.AsSpan(starts![row], starts[row + 1] - starts[row]);
}
