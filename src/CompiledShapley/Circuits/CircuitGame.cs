using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace CompiledShapley.Circuits;

/// <summary>
/// The memory evaluator: a game that runs its circuit on many coalitions at once. A word holds a condition for 64 of them,
/// so a join is an AND and a sum is a masked add. Nothing is prepared before the first batch.
/// </summary>
/// <param name="circuit">The circuit.</param>
/// <param name="vectorBits">512, 256 or 128. The results are the same.</param>
internal sealed class CircuitGame(Circuit circuit, int vectorBits) : Game(circuit.TableSizes)
{
    // A wide block spreads the cost of decoding a gate, and pays while its doubles stay within 512 KB and its bits within 32 MB.
    private const int WideBlock = 512;
    private const int MaxSlotsOfWideBlock = 128;
    private const int MaxGatesOfWideBlock = 1 << 19;

    public CircuitGame(Circuit circuit)
        : this(circuit, VectorBits) { }

    /// <summary>The widest vectors that this processor runs.</summary>
    public static int VectorBits =>
        Vector512.IsHardwareAccelerated ? 512
        : Vector256.IsHardwareAccelerated ? 256
        : 128;

    public Circuit Circuit => circuit;

    /// <summary>In rough operations: one for each node and each operand.</summary>
    public long CostPerCoalition => circuit.Size;

    public override bool IsThreadSafe => true;

    internal override Circuit Structure => circuit;

    /// <summary>Takes a batch of any capacity.</summary>
    public void Evaluate(CoalitionBatch coalitions, Span<double> values)
    {
        switch (vectorBits)
        {
            case 512:
                Evaluate<Simd512>(coalitions, values);
                break;
            case 256:
                Evaluate<Simd256>(coalitions, values);
                break;
            default:
                Evaluate<Simd128>(coalitions, values);
                break;
        }
    }

    public override ValueTask EvaluateAsync(
        CoalitionBatch coalitions,
        Memory<double> values,
        CancellationToken cancellationToken
    )
    {
        Evaluate(coalitions, values.Span);
        return default;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private unsafe void Evaluate<T>(CoalitionBatch coalitions, Span<double> values)
        where T : struct, IVector<T>
    {
        var tape = circuit.Tape;

        var fitsWideBlock = tape.Slots <= MaxSlotsOfWideBlock && tape.Gates.Length <= MaxGatesOfWideBlock;
        var lanes = fitsWideBlock ? WideBlock : LaneBlock.LanesFor(tape.Slots);
        var scratch = ArrayPool<ulong>.Shared.Rent(checked((int)LaneBlock.Size(tape, tape.Slots, lanes)));
        var tail = stackalloc double[64];
        fixed (ulong* memory = scratch)
        fixed (double* results = values[..coalitions.Count])
        {
            for (var first = 0; first < coalitions.Count; first += lanes)
            {
                var block = new LaneBlock(tape, Math.Min(lanes, coalitions.Count - first), memory);
                GateKernels<T>.Run(block, coalitions, first);
                for (var word = 0; word < block.Words; word++)
                {
                    var (start, count) = (first + (64 * word), Math.Min(64, block.Count - (64 * word)));
                    GateKernels<T>.ReadValues(block, word, block.Used(word), count == 64 ? results + start : tail);
                    if (count < 64)
                    {
                        new Span<double>(tail, count).CopyTo(values[start..]);
                    }
                }
            }
        }

        ArrayPool<ulong>.Shared.Return(scratch);
    }
}
