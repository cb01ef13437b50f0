namespace CompiledShapley;

/// <summary>One game's share of a call, with the options' defaults settled.</summary>
/// <param name="Options">The caller's options, already checked.</param>
/// <param name="Seed">The call's seed.</param>
/// <param name="Threads">The most threads to use for this game.</param>
internal sealed record SolveRequest(ExplainOptions Options, long Seed, int Threads)
{
    /// <summary>The one player to compute, if not all.</summary>
    public int? Target { get; init; }

    /// <summary>The <see cref="System.Diagnostics.Stopwatch"/> timestamp at which the call's time limit runs out.</summary>
    public long Deadline { get; init; } = long.MaxValue;

    /// <summary>Is given, and awaited with, each improving estimate before the final one.</summary>
    public Func<GameResult, ValueTask>? OnEstimate { get; init; }

    /// <summary>Is told the finished share of the work.</summary>
    public Action<double>? OnProgress { get; init; }
}
