namespace CompiledShapley.Circuits;

/// <summary>
/// A circuit in the form that vectors run: gates over bits and doubles, each after its operands. An operand is a gate's
/// number, or the complement of a constant's. Only a whole sum or an order statistic has more than <see cref="TapeWriter.FanIn"/> terms.
/// </summary>
internal sealed class Tape
{
    /// <summary>2^52: doubles hold the integers below it, and their sums and differences in pairs.</summary>
    public const double WholeLimit = 1L << 52;

    public required Gate[] Gates { get; init; }

    public required int[] Operands { get; init; }

    public required double[] Constants { get; init; }

    /// <summary>Which constants have more digits than a double holds.</summary>
    public required bool[] Rounded { get; init; }

    /// <summary>How many values and radii there are for each coalition.</summary>
    public required int Slots { get; init; }

    /// <summary>The gate that holds a coalition's value times <see cref="RootUnit"/>.</summary>
    public required int Root { get; init; }

    public required double RootUnit { get; init; }

    /// <summary>The gate of each of the circuit's nodes but the constants.</summary>
    public required int[] GateOfNode { get; init; }

    /// <summary>Settles what the radii leave open.</summary>
    public required ExactFallback Fallback { get; init; }

    public ReadOnlySpan<int> OperandsOf(in Gate gate) => Operands.AsSpan(gate.Start, gate.Count);
}
