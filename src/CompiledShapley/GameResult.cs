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
}
