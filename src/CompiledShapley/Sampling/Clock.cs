using System.Diagnostics;

namespace CompiledShapley.Sampling;

/// <summary>Watches for the time limit, an interruption and cancellation. Safe on any thread.</summary>
internal sealed class Clock : IDisposable
{
    // There is no best estimate before the first round ends, so that round is always given this long.
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan MaxTimerDelay = TimeSpan.FromDays(40);

    private readonly long started = Stopwatch.GetTimestamp();
    private readonly Lock arming = new();
    private readonly SolveRequest request;
    private readonly CancellationTokenSource stop;
    private readonly CancellationTokenRegistration interruption;
    private volatile bool hasEstimate;

    public Clock(SolveRequest request, CancellationToken cancellationToken)
    {
        (this.request, Cancellation, stop) = (
            request,
            cancellationToken,
            CancellationTokenSource.CreateLinkedTokenSource(cancellationToken)
        );
        interruption = request.Options.Interrupt.Register(Arm);
        Arm();
    }

    public CancellationToken Cancellation { get; }

    /// <summary>Is cancelled when <see cref="MustStop"/> would say so, for long work that cannot ask.</summary>
    public CancellationToken Stop => stop.Token;

    /// <summary>Why sampling had to stop.</summary>
    public StopReason Reason =>
        request.Options.Interrupt.IsCancellationRequested ? StopReason.Interrupted : StopReason.TimeLimit;

    /// <summary>Whether the present round must be given up. Throws if the call was cancelled.</summary>
    public bool MustStop()
    {
        var isStopped = stop.IsCancellationRequested;
        Cancellation.ThrowIfCancellationRequested();
        return isStopped || TimeLeft() <= TimeSpan.Zero;
    }

    /// <summary>Notes that there is an estimate to fall back on.</summary>
    public void EndGrace()
    {
        if (!hasEstimate)
        {
            hasEstimate = true;
            Arm();
        }
    }

    public void Dispose()
    {
        interruption.Dispose();
        stop.Dispose();
    }

    private TimeSpan TimeLeft()
    {
        var left =
            request.Options.Interrupt.IsCancellationRequested ? TimeSpan.Zero
            : request.Deadline == long.MaxValue ? TimeSpan.MaxValue
            : Stopwatch.GetElapsedTime(Stopwatch.GetTimestamp(), request.Deadline);
        return !hasEstimate && Grace - Stopwatch.GetElapsedTime(started) is var grace && grace > left ? grace : left;
    }

    private void Arm()
    {
        lock (arming)
        {
            if (TimeLeft() is var left && left < MaxTimerDelay)
            {
                stop.CancelAfter(left > TimeSpan.Zero ? left : TimeSpan.Zero);
            }
        }
    }
}
