using System.Runtime.InteropServices;

namespace CompiledShapley.Circuits;

/// <summary>Copies a circuit's nodes into a builder, so that changed circuits can be made of it. Copies share the nodes that agree.</summary>
internal sealed class CircuitCopier(Circuit source)
{
    private readonly List<int> operands = [];

    /// <summary>The builder's node for a node of the source, given those for all earlier ones; null for a plain copy.</summary>
    public delegate int? Replacement(int node, int[] copies);

    public CircuitBuilder Builder { get; } = new();

    /// <summary>For each node of the source, the builder's.</summary>
    public int[] CopyAll(Replacement? replace = null)
    {
        var copies = new int[source.Count];
        for (var node = 0; node < copies.Length; node++)
        {
            copies[node] = replace?.Invoke(node, copies) ?? Copy(node, copies);
        }

        return copies;
    }

    /// <summary>The same operation on the operands' copies.</summary>
    public int Copy(int node, int[] copies)
    {
        operands.Clear();
        foreach (var operand in source.Operands(node))
        {
            operands.Add(copies[operand]);
        }

        var copied = CollectionsMarshal.AsSpan(operands);
        return source.Kind(node) switch
        {
            NodeKind.False => CircuitBuilder.False,
            NodeKind.True => CircuitBuilder.True,
            NodeKind.Player => Builder.Player(source.Player(node)),
            NodeKind.Constant => Builder.Constant(source.Constant(node)),
            NodeKind.Not => Builder.Not(copied[0]),
            NodeKind.And => Builder.And(copied),
            NodeKind.Or => Builder.Or(copied),
            NodeKind.Less => Builder.Less(copied[0], copied[1]),
            NodeKind.Equal => Builder.Equal(copied[0], copied[1]),
            NodeKind.Sum => Builder.Sum(MemoryMarshal.Cast<int, Term>(copied)),
            NodeKind.Min => Builder.Min(MemoryMarshal.Cast<int, Term>(copied)),
            NodeKind.Max => Builder.Max(MemoryMarshal.Cast<int, Term>(copied)),
            var kind => Builder.Apply(kind, copied),
        };
    }

    /// <summary>The circuit of one of the builder's numbers, with the source's players.</summary>
    public Circuit Build(int root) => Builder.Build(root, [.. source.TableSizes]);
}
