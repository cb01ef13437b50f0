using CompiledShapley.Circuits;
using CompiledShapley.Data;

namespace CompiledShapley.Exact.Splitting;

/// <summary>
/// An order of a circuit's nodes that does not depend on the order in which they were made: by a hash of the node's shape,
/// and among equal shapes by a hash that also covers which players it has.
/// </summary>
internal sealed class CanonicalOrder
{
    private const ulong ShapeBits = 0xFFFF_0000_0000_0000;

    private readonly ulong[] keys;

    public CanonicalOrder(Circuit circuit)
    {
        keys = new ulong[circuit.Count];
        for (var node = 0; node < keys.Length; node++)
        {
            var kind = circuit.Kind(node);
            var operands = circuit.Operands(node);
            var shape = Hash.Mix((ulong)kind + (kind == NodeKind.Constant ? Of(circuit.Constant(node)) : 0));
            var whole = shape + (kind == NodeKind.Player ? (ulong)circuit.Player(node) : 0);
            for (var i = 0; i < operands.Length; i += Stride(kind))
            {
                var key = Stride(kind) == 2 ? Key(operands[i], operands[i + 1]) : keys[operands[i]];
                var position = IsCommutative(kind) ? 1 : (ulong)i + 1;
                shape += Hash.Mix((key & ShapeBits) + position);
                whole += Hash.Mix(key + position);
            }

            keys[node] = Join(shape, whole);
        }
    }

    public static bool IsCommutative(NodeKind kind) =>
        kind is NodeKind.And or NodeKind.Or or NodeKind.Equal or NodeKind.Multiply || Stride(kind) == 2;

    /// <summary>How many operands of a node belong together.</summary>
    public static int Stride(NodeKind kind) => kind is NodeKind.Sum or NodeKind.Min or NodeKind.Max ? 2 : 1;

    public ulong Key(int node) => keys[node];

    public ulong Key(int condition, int number) =>
        Join(
            Hash.Mix(keys[condition] & ShapeBits) + (keys[number] & ShapeBits),
            Hash.Mix(keys[condition]) + keys[number]
        );

    private static ulong Join(ulong shape, ulong whole) =>
        (Hash.Mix(shape) & ShapeBits) | (Hash.Mix(whole) & ~ShapeBits);

    private static ulong Of(Datum constant) =>
        Hash.Mix(BitConverter.DoubleToUInt64Bits(constant.Double))
        + (constant.Kind == DatumKind.Exact ? (ulong)constant.Numeric.Scale + 1 : 0);
}
