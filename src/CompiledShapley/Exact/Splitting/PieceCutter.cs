using System.Runtime.InteropServices;
using CompiledShapley.Circuits;
using CompiledShapley.Data;

namespace CompiledShapley.Exact.Splitting;

/// <summary>
/// Copies a guarded number out of a circuit as a game of its own, with nodes and players numbered in a canonical order.
/// Pieces of one shape then come out equal and are solved once, and no solver sees the order in which the rows arrived.
/// </summary>
internal sealed class PieceCutter(Circuit circuit, PowerIndex index, PieceSolver solver)
{
    private const int StepsPerWord = 12;
    private const int FloatFlag = 256;

    // Stands for the constant 1 where a constant's node in the source is expected.
    private const int One = -1;

    private readonly Dictionary<int[], Lazy<double[]>> solved = new(new WordsComparer());
    private readonly Tables tables = new(circuit.TableSizes);

    // For each node: its kind, the number of words that follow, and its operands, its constant or its player's table.
    private readonly List<int> shape = [];
    private readonly List<int> players = [];
    private readonly List<int> copied = [];
    private readonly List<int> stack = [];
    private readonly List<ulong> keys = [];
    private CanonicalOrder? order;

    // A node's number in the piece plus one; -1 while its operands are being copied.
    private int[] places = [];
    private int nodeCount;

    /// <summary>Which player of the circuit each player of the last piece is.</summary>
    public ReadOnlySpan<int> Players => CollectionsMarshal.AsSpan(players);

    /// <summary>The values of the game [guards] · number, where no number means 1.</summary>
    public Lazy<double[]> Solve(ReadOnlySpan<int> guards, int? number)
    {
        if (order is null)
        {
            (order, places) = (new CanonicalOrder(circuit), new int[circuit.Count]);
        }

        Describe(guards, number);
        solver.Budget.Spend((long)StepsPerWord * shape.Count);
        var lookup = solved.GetAlternateLookup<ReadOnlySpan<int>>();
        if (!lookup.TryGetValue(CollectionsMarshal.AsSpan(shape), out var values))
        {
            solver.Budget.Spend((long)StepsPerWord * shape.Count);
            var piece = Build();
            solved[[.. shape]] = values =
                index.Kind == IndexKind.Owen
                    ? OwenReduction.Solve(piece, [.. players.Select(tables.Of)], solver)
                    : solver.Solve(piece, index);
        }

        return values;
    }

    private void Describe(ReadOnlySpan<int> guards, int? number)
    {
        copied.ForEach(node => places[node] = 0);
        copied.Clear();
        shape.Clear();
        players.Clear();
        nodeCount = 0;
        Push(NodeKind.And, guards);
        if (number is { } root)
        {
            stack.Add(root);
        }

        while (stack.Count > 0)
        {
            var node = stack[^1];
            stack.RemoveAt(stack.Count - 1);
            if (node < 0)
            {
                places[~node] = Copy(~node) + 1;
            }
            else if (places[node] == 0)
            {
                places[node] = -1;
                copied.Add(node);
                stack.Add(~node);
                Push(circuit.Kind(node), circuit.Operands(node));
            }
        }

        if (!guards.IsEmpty || number is null)
        {
            var guard =
                guards.Length == 1
                    ? places[guards[0]] - 1
                    : Copy(guards.IsEmpty ? NodeKind.True : NodeKind.And, false, guards);
            var amount = number is null ? Add(NodeKind.Constant, false, [One]) : places[number.Value] - 1;
            Add(NodeKind.Sum, number is not null && circuit.IsFloat(number.Value), [guard, amount]);
        }
    }

    private void Push(NodeKind kind, ReadOnlySpan<int> operands)
    {
        var start = stack.Count;
        stack.AddRange(operands);
        var stride = CanonicalOrder.Stride(kind);
        if (operands.Length > stride && CanonicalOrder.IsCommutative(kind))
        {
            keys.Clear();
            for (var i = 0; i < operands.Length; i += stride)
            {
                keys.Add(stride == 1 ? order!.Key(operands[i]) : order!.Key(operands[i], operands[i + 1]));
            }

            var pushed = CollectionsMarshal.AsSpan(stack)[start..];
            if (stride == 1)
            {
                CollectionsMarshal.AsSpan(keys).Sort(pushed);
            }
            else
            {
                CollectionsMarshal.AsSpan(keys).Sort(MemoryMarshal.Cast<int, long>(pushed));
            }
        }
    }

    private int Copy(int node)
    {
        switch (circuit.Kind(node))
        {
            case NodeKind.Player:
                players.Add(circuit.Player(node));
                return Add(NodeKind.Player, false, [index.Kind == IndexKind.Owen ? tables.Of(players[^1]) : 0]);
            case NodeKind.Constant:
                return Add(NodeKind.Constant, circuit.IsFloat(node), [node]);
            default:
                return Copy(circuit.Kind(node), circuit.IsFloat(node), circuit.Operands(node));
        }
    }

    private int Copy(NodeKind kind, bool isFloat, ReadOnlySpan<int> operands)
    {
        var node = Add(kind, isFloat, operands);
        var copies = CollectionsMarshal.AsSpan(shape)[^operands.Length..];
        foreach (ref var operand in copies)
        {
            operand = places[operand] - 1;
        }

        if (CanonicalOrder.Stride(kind) == 2)
        {
            MemoryMarshal.Cast<int, long>(copies).Sort();
        }
        else if (CanonicalOrder.IsCommutative(kind))
        {
            copies.Sort();
        }

        return node;
    }

    private int Add(NodeKind kind, bool isFloat, ReadOnlySpan<int> words)
    {
        shape.Add((int)kind + (isFloat ? FloatFlag : 0));
        shape.Add(words.Length);
        shape.AddRange(words);
        return nodeCount++;
    }

    private Circuit Build()
    {
        var (kinds, floats, starts) = (new NodeKind[nodeCount], new bool[nodeCount], new int[nodeCount + 1]);
        var (operands, constants) = (new int[shape.Count - (2 * nodeCount)], new List<Datum>());
        for (int node = 0, at = 0, player = 0; node < nodeCount; node++, at += 2 + shape[at + 1])
        {
            (kinds[node], floats[node], starts[node + 1]) = (
                (NodeKind)(shape[at] % FloatFlag),
                shape[at] >= FloatFlag,
                starts[node] + shape[at + 1]
            );
            shape.CopyTo(at + 2, operands, starts[node], shape[at + 1]);
            if (kinds[node] == NodeKind.Player)
            {
                operands[starts[node]] = player++;
            }
            else if (kinds[node] == NodeKind.Constant)
            {
                operands[starts[node]] = constants.Count;
                constants.Add(shape[at + 2] == One ? Datum.Of(1) : circuit.Constant(shape[at + 2]));
            }
        }

        return new Circuit(kinds, floats, starts, operands, [.. constants], [players.Count]);
    }
}
