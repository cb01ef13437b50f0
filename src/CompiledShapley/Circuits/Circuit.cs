using CompiledShapley.Data;

namespace CompiledShapley.Circuits;

/// <summary>
/// One answer's game as a graph of conditions and numbers. Operands come before the nodes that use them, equal
/// subexpressions are one node, and every node leads to the root. Players are numbered table by table; some may have no node.
/// </summary>
internal sealed class Circuit(NodeKind[] kinds, bool[] floats, int[] starts, int[] operands, Datum[] constants, int[] tableSizes)
{
    public int Count => kinds.Length;

    /// <summary>The number that is the coalition's value: the last node.</summary>
    public int Root => kinds.Length - 1;

    public IReadOnlyList<int> TableSizes => tableSizes;

    public int PlayerCount { get; } = tableSizes.Sum();

    public NodeKind Kind(int node) => kinds[node];

    /// <summary>Whether a number follows floating-point rules rather than those of <see cref="Numeric"/>.</summary>
    public bool IsFloat(int node) => floats[node];

    /// <summary>Empty for a player or a constant.</summary>
    public ReadOnlySpan<int> Operands(int node) =>
        kinds[node] is NodeKind.Player or NodeKind.Constant ? [] : operands.AsSpan(starts[node], starts[node + 1] - starts[node]);

    public int Player(int node) => operands[starts[node]];

    /// <summary>An exact number or a double.</summary>
    public Datum Constant(int node) => constants[operands[starts[node]]];
}
