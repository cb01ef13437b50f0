using System.Runtime.InteropServices;

namespace CompiledShapley.Exact.Splitting;

/// <summary>Adds up each player's values from the pieces of a game. Pieces that are not solved yet wait for the end.</summary>
internal sealed class PlayerTotals(int playerCount)
{
    private readonly CompensatedSum[] totals = new CompensatedSum[playerCount];
    private readonly List<(Lazy<double[]> Values, double Weight, int Start)> waiting = [];
    private readonly List<int> waitingPlayers = [];

    public Span<CompensatedSum> Sums => totals;

    /// <summary>Adds a multiple of a piece, whose i-th player is <paramref name="players"/>[i] here.</summary>
    public void Add(Lazy<double[]> values, double weight, ReadOnlySpan<int> players)
    {
        if (values.IsValueCreated)
        {
            Add(values.Value, weight, players);
        }
        else
        {
            waiting.Add((values, weight, waitingPlayers.Count));
            waitingPlayers.AddRange(players);
        }
    }

    /// <summary>The totals, now if nothing waits and otherwise on first use.</summary>
    public Lazy<double[]> Later() => waiting.Count == 0 ? new(Finish()) : new(Finish);

    public double[] Finish()
    {
        foreach (var (values, weight, start) in waiting)
        {
            Add(values.Value, weight, CollectionsMarshal.AsSpan(waitingPlayers)[start..]);
        }

        return CompensatedSum.Values(totals);
    }

    private void Add(double[] values, double weight, ReadOnlySpan<int> players)
    {
        for (var i = 0; i < values.Length; i++)
        {
            totals[players[i]].Add(weight * values[i]);
        }
    }
}
