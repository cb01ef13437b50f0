using System.Runtime.InteropServices;
using CompiledShapley.Data;

namespace CompiledShapley.Circuits;

/// <summary>The nodes of a circuit under construction. Asking for the same node twice gives the same number.</summary>
internal sealed class NodeTable
{
    private const int FirstSlots = 64;
    private readonly List<NodeKind> kinds = [];
    private readonly List<bool> floats = [];
    private readonly List<int> starts = [0];
    private readonly List<int> operands = [];
    private readonly List<int> hashes = [];
    private readonly List<Datum> constants = [];

    // Open addressing; a slot holds a node's number plus one.
    private int[] slots = new int[FirstSlots];

    public int Count => kinds.Count;

    public long Bytes => (14L * kinds.Count) + (4L * (operands.Count + slots.Length)) + (16L * constants.Count);

    public NodeKind Kind(int node) => kinds[node];

    public bool IsFloat(int node) => floats[node];

    /// <summary>For a player, its number. Valid until the next node is added.</summary>
    public ReadOnlySpan<int> Operands(int node) => CollectionsMarshal.AsSpan(operands)[starts[node]..starts[node + 1]];

    public Datum Constant(int node) => constants[operands[starts[node]]];

    public void Clear()
    {
        slots = slots.Length > 16 * Math.Max(Count, FirstSlots) ? new int[FirstSlots] : slots;
        Array.Clear(slots);
        kinds.Clear();
        floats.Clear();
        starts.RemoveRange(1, starts.Count - 1);
        operands.Clear();
        hashes.Clear();
        constants.Clear();
    }

    public int Intern(NodeKind kind, bool isFloat, ReadOnlySpan<int> args)
    {
        var mixed = (ulong)kind + 1;
        foreach (var arg in args)
        {
            mixed = ((mixed ^ (mixed >> 29)) + (uint)arg) * 0x9E3779B97F4A7C15;
        }

        var hash = (int)(mixed >> 33);
        var slot = hash & (slots.Length - 1);
        for (; slots[slot] - 1 is var node and >= 0; slot = (slot + 1) & (slots.Length - 1))
        {
            if (hashes[node] == hash && kinds[node] == kind && Operands(node).SequenceEqual(args))
            {
                return node;
            }
        }

        return Add(slot, hash, kind, isFloat, args);
    }

    /// <summary>Constants of different scales stay apart, since a quotient's digits depend on its operands' scales.</summary>
    public int Intern(Datum value)
    {
        var isFloat = value.Kind == DatumKind.Double;
        var hash = (int)(
            ((ulong)(value.Integer == 0 ? value.GetHashCode() : value.Integer) * 0x9E3779B97F4A7C15) >> 33
        );
        var slot = hash & (slots.Length - 1);
        for (; slots[slot] - 1 is var node and >= 0; slot = (slot + 1) & (slots.Length - 1))
        {
            if (
                hashes[node] == hash
                && kinds[node] == NodeKind.Constant
                && floats[node] == isFloat
                && Constant(node) is var other
                && other.Equals(value)
                && (isFloat || other.Numeric.Scale == value.Numeric.Scale)
            )
            {
                return node;
            }
        }

        constants.Add(value);
        return Add(slot, hash, NodeKind.Constant, isFloat, [constants.Count - 1]);
    }

    /// <summary>Marks the nodes that the root depends on.</summary>
    public bool[] Reach(int root)
    {
        var reached = new bool[root + 1];
        reached[root] = true;
        for (var node = root; node >= 0; node--)
        {
            if (reached[node] && kinds[node] is not (NodeKind.Player or NodeKind.Constant))
            {
                foreach (var operand in Operands(node))
                {
                    reached[operand] = true;
                }
            }
        }

        return reached;
    }

    /// <summary>Copies out what the root depends on, giving each player the number that <paramref name="renumber"/> holds for it.</summary>
    public Circuit Extract(int root, int[] tableSizes, ReadOnlySpan<int> renumber)
    {
        var reached = Reach(root);
        int count = 0,
            operandCount = 0,
            constantCount = 0;
        var moved = new int[root + 1];
        for (var node = 0; node <= root; node++)
        {
            if (reached[node])
            {
                moved[node] = count++;
                operandCount += starts[node + 1] - starts[node];
                constantCount += kinds[node] == NodeKind.Constant ? 1 : 0;
            }
        }

        var (newKinds, newFloats, newStarts) = (new NodeKind[count], new bool[count], new int[count + 1]);
        var (newOperands, newConstants) = (new int[operandCount], new Datum[constantCount]);
        operandCount = constantCount = 0;
        for (var node = 0; node <= root; node++)
        {
            if (!reached[node])
            {
                continue;
            }

            var kind = newKinds[moved[node]] = kinds[node];
            newFloats[moved[node]] = floats[node];
            if (kind == NodeKind.Constant)
            {
                newConstants[constantCount] = Constant(node);
            }

            foreach (var operand in Operands(node))
            {
                newOperands[operandCount++] = kind switch
                {
                    NodeKind.Constant => constantCount++,
                    NodeKind.Player => renumber.IsEmpty ? operand : renumber[operand],
                    _ => moved[operand],
                };
            }

            newStarts[moved[node] + 1] = operandCount;
        }

        return new Circuit(newKinds, newFloats, newStarts, newOperands, newConstants, tableSizes);
    }

    private int Add(int slot, int hash, NodeKind kind, bool isFloat, ReadOnlySpan<int> args)
    {
        kinds.Add(kind);
        floats.Add(isFloat);
        hashes.Add(hash);
        operands.AddRange(args);
        starts.Add(operands.Count);
        slots[slot] = Count;
        if (Count * 2 > slots.Length)
        {
            slots = new int[slots.Length * 2];
            for (var node = 0; node < Count; node++)
            {
                for (slot = hashes[node] & (slots.Length - 1); slots[slot] != 0; slot = (slot + 1) & (slots.Length - 1))
                { }

                slots[slot] = node + 1;
            }
        }

        return Count - 1;
    }
}
