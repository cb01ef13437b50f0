using System.Diagnostics;
using CompiledShapley.Solving;

namespace CompiledShapley.Exact;

/// <summary>The exact solvers gave up. The message completes "No exact values, because …".</summary>
internal sealed class GaveUpException(string cause, bool wasStopped = false) : Exception(cause)
{
    /// <summary>Whether the clock or the caller ended the work, rather than its size.</summary>
    public bool WasStopped => wasStopped;
}

/// <summary>
/// Counts work in steps, each about a nanosecond of one core. Steps depend on the game alone, so the same input always
/// makes the same choice. Every so many steps it also looks at the cancellation token and the clock.
/// </summary>
internal sealed class Budget
{
    private const long StepsBetweenChecks = 2_000_000;
    private const long AutoSteps = 3_000_000_000;
    private const long AutoSearchSteps = 400_000_000;
    private const int OnRequestFactor = 20;
    private const int OnRequestSearchFactor = 8;

    // Work that is linear in the circuit costs no more than building it did, and is never refused.
    private const int StepsPerNode = 1_500;

    private long limit;
    private long searchEnd;
    private long nextCheck;
    private long deadline;
    private CancellationToken interrupt;

    public CancellationToken Cancellation { get; private set; }

    /// <summary>Whether sampling takes over when the exact solvers give up.</summary>
    public bool IsAuto { get; private set; }

    public long Spent { get; private set; }

    public long Left => limit - Spent;

    public void Start(SolveRequest request, int nodes, CancellationToken cancellationToken)
    {
        IsAuto = request.Options.Method == ExplainMethod.Auto;
        limit = (AutoSteps * (IsAuto ? 1 : OnRequestFactor)) + ((long)nodes * StepsPerNode);
        (Spent, searchEnd, nextCheck) = (0, long.MaxValue, StepsBetweenChecks);
        (Cancellation, interrupt, deadline) = (cancellationToken, request.Options.Interrupt, request.Deadline);
        if (IsAuto && deadline != long.MaxValue)
        {
            // The sampler is left half of the remaining time.
            deadline -= Math.Max(0, deadline - Stopwatch.GetTimestamp()) / 2;
        }
    }

    /// <summary>Bounds the search for one small game's decomposition, whose cost and memory cannot be known beforehand.</summary>
    public void BeginSearch(int nodes, double enumerationSteps) => searchEnd = Spent + ((long)nodes * StepsPerNode)
        + (long)Math.Min(enumerationSteps / 4, AutoSearchSteps * (IsAuto ? 1 : OnRequestSearchFactor));

    public void EndSearch() => searchEnd = long.MaxValue;

    public void Spend(long steps)
    {
        Spent += steps;
        if (Spent > limit || Spent > searchEnd)
        {
            throw TooMuch();
        }

        if (Spent >= nextCheck)
        {
            nextCheck = Spent + StepsBetweenChecks;
            ThrowIfStopped();
        }
    }

    /// <summary>Gives up now if work that is known to come would not fit.</summary>
    public void Expect(double steps)
    {
        if (steps > Math.Min(limit, searchEnd) - Spent)
        {
            throw TooMuch();
        }
    }

    /// <summary>Pays beforehand for work outside the search, whose cost is known and whose memory is already held.</summary>
    public void Prepay(double steps)
    {
        if (steps > Left)
        {
            throw TooMuch();
        }

        searchEnd += searchEnd == long.MaxValue ? 0 : (long)steps;
        Spend((long)steps);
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

    private static GaveUpException TooMuch() => new("they would take more than the budget of work");
}
