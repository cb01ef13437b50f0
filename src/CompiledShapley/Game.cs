using CompiledShapley.Circuits;

namespace CompiledShapley;

/// <summary>A cooperative game whose players come in tables. Derive from it to explain something other than a query.</summary>
public abstract class Game
{
    /// <summary>Creates a game. Players are numbered from 0, table by table.</summary>
    /// <param name="tableSizes">How many players each table has.</param>
    protected Game(IReadOnlyList<int> tableSizes)
    {
        ArgumentNullException.ThrowIfNull(tableSizes);
        TableSizes = [.. tableSizes];
        foreach (var size in TableSizes)
        {
            ArgumentOutOfRangeException.ThrowIfNegative(size, nameof(tableSizes));
            PlayerCount = checked(PlayerCount + size);
        }
    }

    /// <summary>How many players each table has.</summary>
    public IReadOnlyList<int> TableSizes { get; }

    /// <summary>How many players there are in all.</summary>
    public int PlayerCount { get; }

    /// <summary>Whether <see cref="EvaluateAsync"/> may run on several threads at once.</summary>
    public virtual bool IsThreadSafe => false;

    /// <summary>The same game as a circuit, where one is known. Samplers prune by it, whatever evaluates the coalitions.</summary>
    internal virtual Circuit? Structure => null;

    /// <summary>Computes the value of each coalition of a batch.</summary>
    /// <param name="coalitions">The coalitions; valid until the task completes.</param>
    /// <param name="values">Where the values go, one per coalition.</param>
    /// <param name="cancellationToken">Cancels the work.</param>
    public abstract ValueTask EvaluateAsync(
        CoalitionBatch coalitions,
        Memory<double> values,
        CancellationToken cancellationToken
    );
}
