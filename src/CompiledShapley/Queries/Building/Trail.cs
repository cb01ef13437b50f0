using System.Runtime.InteropServices;
using CompiledShapley.Circuits;

namespace CompiledShapley.Queries.Building;

/// <summary>What building a row leaves beside its values: the conditions met on the way to it, its lineage, and where SQL would raise an error.</summary>
internal sealed class Trail(CircuitBuilder circuit)
{
    private readonly List<int> path = [];

    /// <summary>Whether this pass runs on the whole database, to find the players that derive the answer.</summary>
    public bool IsTracing { get; init; }

    /// <summary>The OR of the players that derive the current row.</summary>
    public int Lineage { get; set; }

    /// <summary>The conditions under which a scalar subquery is asked for its value and has several rows.</summary>
    public List<int> Faults { get; } = [];

    public int Depth => path.Count;

    /// <summary>The condition that the evaluation gets this far.</summary>
    public int Condition => circuit.And(CollectionsMarshal.AsSpan(path));

    /// <summary>Goes on under one more condition, and says whether any coalition may.</summary>
    public bool Assume(int condition)
    {
        path.Add(condition);
        return condition != CircuitBuilder.False;
    }

    public void BackTo(int depth) => CollectionsMarshal.SetCount(path, depth);

    public void Derive(int players) => Lineage = circuit.Or(Lineage, players);

    public void Fail(int condition)
    {
        if (condition != CircuitBuilder.False && !IsTracing)
        {
            Faults.Add(circuit.And(Condition, condition));
        }
    }
}
