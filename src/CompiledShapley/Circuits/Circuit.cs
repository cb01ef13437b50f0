using CompiledShapley.Data;

namespace CompiledShapley.Circuits;

/// <summary>
/// One answer's game as a graph of conditions and numbers. Operands come before the nodes that use them, equal
/// subexpressions are one node, and every node leads to the root. Players are numbered table by table; some may have no node.
/// </summary>
internal sealed class Circuit(
    NodeKind[] kinds,
    bool[] floats,
    int[] starts,
    int[] operands,
    Datum[] constants,
    int[] tableSizes
)
{
    private object? preparing;
    private Tape? tape;
    private SweepPlan? sweepPlan;

    public int Count => kinds.Length;

    public int ConstantCount => constants.Length;

    /// <summary>The operands of all nodes, with one for each player and constant.</summary>
    public int OperandCount => operands.Length;

    /// <summary>Nodes and operands together: a measure of the work in one evaluation.</summary>
    public long Size => (long)Count + OperandCount - ConstantCount;

    /// <summary>Compiled at the first use, once for all threads.</summary>
    public Tape Tape => Volatile.Read(ref tape) ?? CompileTape();

    /// <summary>Made at the first use, once for all threads.</summary>
    public SweepPlan SweepPlan => Volatile.Read(ref sweepPlan) ?? PlanSweep();

    /// <summary>The number that is the coalition's value: the last node.</summary>
    public int Root => kinds.Length - 1;

    public IReadOnlyList<int> TableSizes => tableSizes;

    public int PlayerCount { get; } = tableSizes.Sum();

    public NodeKind Kind(int node) => kinds[node];

    /// <summary>Whether a number follows floating-point rules rather than those of <see cref="Numeric"/>.</summary>
    public bool IsFloat(int node) => floats[node];

    /// <summary>Empty for a player or a constant.</summary>
    public ReadOnlySpan<int> Operands(int node) =>
        kinds[node] is NodeKind.Player or NodeKind.Constant
            ? []
            : operands.AsSpan(starts[node], starts[node + 1] - starts[node]);

    public int Player(int node) => operands[starts[node]];

    /// <summary>An exact number or a double.</summary>
    public Datum Constant(int node) => constants[operands[starts[node]]];

    private Tape CompileTape() =>
        LazyInitializer.EnsureInitialized(ref tape, ref preparing, () => TapeCompiler.Compile(this));

    private SweepPlan PlanSweep() =>
        LazyInitializer.EnsureInitialized(ref sweepPlan, ref preparing, () => new(Tape, CountCeilings.Find(this)));
}
