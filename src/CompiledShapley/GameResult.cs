namespace CompiledShapley;

/// <summary>The values of a game's players.</summary>
public sealed record GameResult
{
    internal GameResult(double value, double baseline, IReadOnlyList<Estimate> players, RunReport report) =>
        (Value, Baseline, Players, Report) = (value, baseline, players, report);

    /// <summary>The value of the coalition of all players.</summary>
    public double Value { get; }

    /// <summary>The value of the empty coalition.</summary>
    public double Baseline { get; }

    /// <summary>Each player's value by its number, or the target's alone if one was named.</summary>
    public IReadOnlyList<Estimate> Players { get; }

    /// <summary>How the values came about.</summary>
    public RunReport Report { get; internal init; }

    /// <summary>The sum of some players' values. Estimates share much of their error, so a sum has an interval of its own.</summary>
    /// <param name="players">Positions in <see cref="Players"/>, each at most once.</param>
    public Estimate Sum(IEnumerable<int> players)
    {
        ArgumentNullException.ThrowIfNull(players);
        if (Players is CorrelatedEstimates correlated)
        {
            return correlated.Sum(players);
        }

        // These are exact values, or one target's estimate.
        var sum = default(Estimate);
        foreach (var (value, error, low, high) in players.Select(player => Players[player]))
        {
            sum = new(sum.Value + value, sum.StdError + error, sum.Low + low, sum.High + high);
        }

        return sum;
    }
}
