using System.Diagnostics;
using CompiledShapley.Solving;

namespace CompiledShapley.Sampling;

/// <summary>Watches for the time limit, an interruption and cancellation. Safe on any thread.</summary>
internal sealed class Clock(SolveRequest request, CancellationToken cancellationToken)
{
    // There is no best estimate before the first round ends, so that round may run this much too long.
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(2);

    private readonly long started = Stopwatch.GetTimestamp();

    public CancellationToken Cancellation => cancellationToken;

    public bool HasEstimate { get; set; }

    /// <summary>Why sampling should end, or <see cref="StopReason.Running"/>.</summary>
    public StopReason Reason =>
        request.Options.Interrupt.IsCancellationRequested ? StopReason.Interrupted
        : request.Deadline != long.MaxValue && Stopwatch.GetTimestamp() >= request.Deadline ? StopReason.TimeLimit
        : StopReason.Running;

    /// <summary>Whether the present round must be given up. Throws if the call was cancelled.</summary>
    public bool MustStop()
    {
        cancellationToken.ThrowIfCancellationRequested();
        return Reason != StopReason.Running && (HasEstimate || Stopwatch.GetElapsedTime(started) > Grace);
    }
}
