using System.Diagnostics;

namespace CompiledShapley;

/// <summary>One game's share of a call, with the options' defaults settled.</summary>
/// <param name="Options">The caller's options, already checked.</param>
/// <param name="Seed">The call's seed.</param>
/// <param name="Threads">The most threads to use for this game.</param>
internal sealed record SolveRequest(ExplainOptions Options, long Seed, int Threads)
{
    /// <summary>The one player to compute, if not all.</summary>
    public int? Target { get; init; }

    /// <summary>The <see cref="Stopwatch"/> timestamp at which the call's time limit runs out.</summary>
    public long Deadline { get; init; } = long.MaxValue;

    /// <summary>Is given, and awaited with, each improving estimate before the final one.</summary>
    public Func<GameResult, ValueTask>? OnEstimate { get; init; }

    /// <summary>Is told the finished share of the work.</summary>
    public Action<double>? OnProgress { get; init; }

    /// <summary>A request for a game that is solved on its own, starting now.</summary>
    public static SolveRequest Starting(ExplainOptions options, int? target) =>
        new(options, options.Seed ?? Random.Shared.Next(), options.ThreadCount)
        {
            Target = target,
            Deadline = options.TimeLimit is { } limit
                ? (long)(Stopwatch.GetTimestamp() + (limit.TotalSeconds * Stopwatch.Frequency))
                : long.MaxValue,
            OnProgress = options.Progress is { } progress
                ? fraction => progress.Report(new() { AnswerCount = 1, Fraction = fraction })
                : null,
        };
}
