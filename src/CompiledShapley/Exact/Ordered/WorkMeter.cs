namespace CompiledShapley.Exact.Ordered;

/// <summary>
/// Keeps a solver linear in the size of its circuit. Multiplying out conditions can take exponential time, and a game
/// where it takes much more than one pass is better left to the general solvers.
/// </summary>
internal sealed class WorkMeter(long circuitSize, Budget budget)
{
    private const int UnitsPerNodeOrOperand = 24;
    private const int FreeUnits = 4096;
    private const int UnitsBetweenChecks = 1 << 18;

    private readonly long limit = FreeUnits + (UnitsPerNodeOrOperand * circuitSize);
    private long spent;
    private long nextCheck = UnitsBetweenChecks;

    /// <summary>Pays for visiting so many nodes or players. False once the limit is passed.</summary>
    public bool TrySpend(long units)
    {
        spent += units;
        if (spent >= nextCheck)
        {
            nextCheck = spent + UnitsBetweenChecks;
            budget.ThrowIfStopped();
        }

        return spent <= limit;
    }
}
