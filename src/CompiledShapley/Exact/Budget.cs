using System.Diagnostics;

namespace CompiledShapley.Exact;

/// <summary>The exact solvers gave up. The message completes "No exact values, because …".</summary>
internal sealed class GaveUpException(string cause, bool wasStopped = false) : Exception(cause)
{
    /// <summary>Whether the clock or the caller ended the work, rather than its size.</summary>
    public bool WasStopped => wasStopped;
}

/// <summary>
/// Counts work in steps, each about a nanosecond of one core. Steps depend on the game alone, so the same input always
/// makes the same choice. The search for a way to solve a game may be wasted, and has the smaller share. Work whose cost is
/// known beforehand is only reserved during the search, and starts when all of it is known to fit.
/// </summary>
internal sealed class Budget
{
    private const long AutoSearchSteps = 1_000_000_000;
    private const long AutoAttemptSteps = 300_000_000;
    private const long AutoWorkSteps = 4_000_000_000;
    private const int OnRequestSearchFactor = 5;
    private const int OnRequestWorkFactor = 20;

    // A large circuit gets more, in proportion to what building it has cost.
    private const int StepsPerNode = 800;
    private const long StepsBetweenChecks = 2_000_000;

    private readonly long attemptSteps;
    private readonly long deadline;
    private readonly CancellationToken interrupt;
    private double searchLimit;
    private double toBeat = double.PositiveInfinity;
    private double attemptEnd = double.PositiveInfinity;
    private long nextCheck = StepsBetweenChecks;

    public Budget(SolveRequest request, int nodes, CancellationToken cancellationToken)
    {
        IsAuto = request.Options.Method == ExplainMethod.Auto;
        var factor = IsAuto ? 1 : OnRequestSearchFactor;
        attemptSteps = AutoAttemptSteps * factor * (IsAuto ? 1 : 2);
        searchLimit = (AutoSearchSteps + ((long)nodes * StepsPerNode)) * factor;
        WorkLimit = (AutoWorkSteps + ((long)nodes * StepsPerNode)) * (IsAuto ? 1 : OnRequestWorkFactor);
        (Cancellation, interrupt, deadline) = (cancellationToken, request.Options.Interrupt, request.Deadline);
        if (IsAuto && deadline != long.MaxValue)
        {
            // The sampler is left half of the remaining time.
            deadline -= Math.Max(0, deadline - Stopwatch.GetTimestamp()) / 2;
        }
    }

    public CancellationToken Cancellation { get; }

    /// <summary>Whether sampling takes over when the exact solvers give up.</summary>
    public bool IsAuto { get; }

    public double WorkLimit { get; private set; }

    public long Spent { get; private set; }

    public double Reserved { get; private set; }

    /// <summary>Allows only what could beat a way that is known to take so many steps.</summary>
    public void Beat(double steps)
    {
        toBeat = Math.Min(toBeat, steps);
        searchLimit = Math.Min(searchLimit, steps / 2);
        WorkLimit = Math.Min(WorkLimit, steps);
    }

    /// <summary>Makes room for work that is worth doing at any size.</summary>
    public void Grant(double steps) => WorkLimit = Math.Min(toBeat, WorkLimit + Math.Ceiling(steps));

    /// <summary>Runs a search on a circuit of so many nodes, or gives null when it takes too long, or a quarter of the <paramref name="alternative"/>.</summary>
    public T? Attempt<T>(int nodes, double alternative, Func<T?> search)
        where T : class
    {
        attemptEnd = Spent + Math.Min(alternative / 4, attemptSteps + ((double)nodes * StepsPerNode));
        try
        {
            return search();
        }
        catch (GaveUpException cause) when (!cause.WasStopped && Spent <= searchLimit)
        {
            return null;
        }
        finally
        {
            attemptEnd = double.PositiveInfinity;
        }
    }

    /// <summary>Pays for searching. Every so many steps it also looks at the cancellation token and the clock.</summary>
    public void Spend(long steps)
    {
        Spent += steps;
        if (Spent > searchLimit || Spent > attemptEnd)
        {
            throw TooMuch();
        }

        if (Spent >= nextCheck)
        {
            nextCheck = Spent + StepsBetweenChecks;
            ThrowIfStopped();
        }
    }

    /// <summary>Ends an attempt now if steps that are known to come would end it anyway.</summary>
    public void Expect(double steps)
    {
        if (Spent + steps > attemptEnd)
        {
            throw TooMuch();
        }
    }

    public void Reserve(double steps)
    {
        Reserved += steps;
        if (Reserved > WorkLimit)
        {
            throw TooMuch();
        }
    }

    /// <summary>Safe on any thread.</summary>
    public void ThrowIfStopped()
    {
        Cancellation.ThrowIfCancellationRequested();
        if (interrupt.IsCancellationRequested)
        {
            throw new GaveUpException("the work was interrupted", wasStopped: true);
        }

        if (deadline != long.MaxValue && Stopwatch.GetTimestamp() >= deadline)
        {
            throw new GaveUpException("they were not ready within the time limit", wasStopped: true);
        }
    }

    public static GaveUpException TooMuch() => new("too many rows depend on each other");
}
