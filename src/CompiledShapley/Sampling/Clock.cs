using System.Diagnostics;

namespace CompiledShapley.Sampling;

/// <summary>Watches for the time limit, an interruption and cancellation. Safe on any thread.</summary>
internal sealed class Clock : IDisposable
{
    // There is no best estimate before the first round ends, so that round gets this long whatever the time limit,
    // and this long after an interruption.
    private static readonly TimeSpan GraceFromStart = TimeSpan.FromSeconds(1.5);
    private static readonly TimeSpan GraceFromInterruption = TimeSpan.FromSeconds(0.4);
    private static readonly TimeSpan MaxTimerDelay = TimeSpan.FromDays(40);

    private readonly long started = Stopwatch.GetTimestamp();
    private readonly Lock arming = new();
    private readonly SolveRequest request;
    private readonly CancellationTokenSource abort;
    private readonly CancellationTokenSource stop;
    private readonly CancellationTokenRegistration interruption;
    private volatile bool hasEstimate;

    public Clock(SolveRequest request, CancellationToken cancellationToken)
    {
        (this.request, Cancellation) = (request, cancellationToken);
        abort = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken);
        stop = CancellationTokenSource.CreateLinkedTokenSource(abort.Token);
        interruption = request.Options.Interrupt.Register(Arm);
        Arm();
    }

    public CancellationToken Cancellation { get; }

    /// <summary>Is cancelled when <see cref="MustStop"/> would say so, for long work that cannot ask.</summary>
    public CancellationToken Stop => stop.Token;

    /// <summary>
    /// As <see cref="Stop"/>, but not at the time limit, which may be just this answer's. It is for a game's evaluator: a cancelled
    /// statement ends the transaction that later answers would need.
    /// </summary>
    public CancellationToken Abort => abort.Token;

    /// <summary>Why sampling had to stop.</summary>
    public StopReason Reason =>
        request.Options.Interrupt.IsCancellationRequested && Stopwatch.GetTimestamp() < request.Deadline
            ? StopReason.Interrupted
            : StopReason.TimeLimit;

    /// <summary>Whether the present round must be given up. Throws if the call was cancelled.</summary>
    public bool MustStop()
    {
        var isStopped = stop.IsCancellationRequested;
        Cancellation.ThrowIfCancellationRequested();
        return isStopped
            || (hasEstimate && request.Options.Interrupt.IsCancellationRequested)
            || TimeLeft() <= TimeSpan.Zero;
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
        abort.Dispose();
    }

    private TimeSpan TimeLeft()
    {
        var left =
            request.Deadline == long.MaxValue
                ? TimeSpan.MaxValue
                : Stopwatch.GetElapsedTime(Stopwatch.GetTimestamp(), request.Deadline);
        var grace = hasEstimate ? TimeSpan.Zero : GraceFromStart - Stopwatch.GetElapsedTime(started);
        return grace > left ? grace : left;
    }

    private void Arm()
    {
        lock (arming)
        {
            if (TimeLeft() is var left && left < MaxTimerDelay)
            {
                stop.CancelAfter(left > TimeSpan.Zero ? left : TimeSpan.Zero);
            }

            if (request.Options.Interrupt.IsCancellationRequested)
            {
                abort.CancelAfter(hasEstimate ? TimeSpan.Zero : GraceFromInterruption);
            }
        }
    }
}
