namespace CompiledShapley.Compiler.Diagnostics;

/// <summary>A query needs more than <see cref="Work.MaxSteps"/> steps.</summary>
internal sealed class WorkLimitException() : Exception("The query takes too long to compile.");

/// <summary>
/// Bounds the work on one query, and is where cancellation takes effect. Whatever visits, compares or prints a node counts a step,
/// so no pass can run away, and the outcome does not depend on the machine's speed. A compilation stays on one thread, which holds
/// the count, since the equality of records could not be handed one.
/// </summary>
internal sealed class Work : IDisposable
{
    /// <summary>About a second of work. A plain GROUP BY takes about a thousand.</summary>
    public const long MaxSteps = 6_000_000;

    [ThreadStatic]
    private static Work? current;

    private readonly Work? outer = current;
    private readonly long limit;
    private readonly CancellationToken cancellationToken;

    private Work(long limit, CancellationToken cancellationToken) =>
        (this.limit, this.cancellationToken) = (limit, cancellationToken);

    /// <summary>The steps so far, with those of the finished parts within.</summary>
    public long Steps { get; private set; }

    /// <summary>Until it is disposed, this thread's steps heed the token.</summary>
    public static Work Cancellable(CancellationToken cancellationToken) =>
        current = new Work(long.MaxValue, cancellationToken);

    /// <summary>Until it is disposed, this thread's steps count against the limit for one query.</summary>
    public static Work OnOneQuery() => current = new Work(MaxSteps, current?.cancellationToken ?? default);

    /// <exception cref="WorkLimitException">The limit is passed.</exception>
    /// <exception cref="OperationCanceledException">The compilation is cancelled.</exception>
    public static void Count(int steps = 1)
    {
        if (current is not { } work)
        {
            return;
        }

        work.cancellationToken.ThrowIfCancellationRequested();
        if ((work.Steps += steps) > work.limit)
        {
            throw new WorkLimitException();
        }
    }

    public void Dispose()
    {
        current = outer;
        outer?.Steps += Steps;
    }
}
