using System.Runtime.InteropServices;
using CompiledShapley.Data;

namespace CompiledShapley.Circuits;

/// <summary>Turns a circuit into a tape. Each decimal gets a scale, and is held as its value times ten to that power.</summary>
internal sealed class TapeCompiler
{
    // 10^22 is the last power of ten that a double holds.
    private const int MaxScale = 22;

    // A quotient that ends within these further decimals, as an average that ties with a row does, is found exactly.
    private const int QuotientDigits = 4;

    // In place of a scale.
    private const int AsFloat = -1;

    private readonly Circuit circuit;
    private readonly TapeWriter writer;
    private readonly int[] gates;
    private readonly sbyte[] scales;
    private readonly List<int> origins = [];
    private readonly List<int> scratch = [];
    private readonly Dictionary<(int Node, int Scale), int> converted = [];

    private TapeCompiler(Circuit circuit)
    {
        this.circuit = circuit;
        var (count, operands) = (circuit.Count - circuit.ConstantCount, circuit.OperandCount);
        writer = new(count + (operands / TapeWriter.FanIn) + 4, operands + 4);
        (gates, scales) = (new int[circuit.Count], new sbyte[circuit.Count]);
    }

    private static ReadOnlySpan<double> Powers =>
        [
            1,
            1e1,
            1e2,
            1e3,
            1e4,
            1e5,
            1e6,
            1e7,
            1e8,
            1e9,
            1e10,
            1e11,
            1e12,
            1e13,
            1e14,
            1e15,
            1e16,
            1e17,
            1e18,
            1e19,
            1e20,
            1e21,
            1e22,
        ];

    public static Tape Compile(Circuit circuit) => new TapeCompiler(circuit).Compile();

    private static double PowerOfTen(int exponent) =>
        exponent <= MaxScale ? Powers[exponent] : Powers[MaxScale] * PowerOfTen(exponent - MaxScale);

    /// <summary>The digits and scale of a decimal without its trailing zeros, if a double holds them.</summary>
    private static (double Digits, int Scale)? Shortest(Numeric value) =>
        value.Trim() is { Scale: <= MaxScale } trimmed
        && trimmed.TryGetSmall(out var digits)
        && Math.Abs((double)digits) < Tape.WholeLimit
            ? (digits, trimmed.Scale)
            : null;

    private Tape Compile()
    {
        for (var node = 0; node < circuit.Count; node++)
        {
            var kind = circuit.Kind(node);
            if (kind < NodeKind.Constant)
            {
                gates[node] = Condition(node);
                continue;
            }

            // A constant gets no gate: each use writes it at the scale that it needs.
            var (gate, scale) =
                kind == NodeKind.Constant ? (0, ScaleOfConstant(node))
                : kind.IsGuarded() ? Aggregate(node)
                : circuit.IsFloat(node) ? (FloatOperation(node), AsFloat)
                : DecimalOperation(node);
            (gates[node], scales[node]) =
                scale > MaxScale ? (Rescale(gate, scale, MaxScale / 2), (sbyte)(MaxScale / 2)) : (gate, (sbyte)scale);
        }

        var rootScale = scales[circuit.Root];
        return writer.Finish(
            At(circuit.Root, rootScale),
            Powers[Math.Max(0, (int)rootScale)],
            gates,
            new ExactFallback(circuit, gates, scales, origins)
        );
    }

    private int ScaleOfConstant(int node) =>
        circuit.IsFloat(node) ? AsFloat : Shortest(circuit.Constant(node).Numeric)?.Scale ?? 0;

    private int Condition(int node)
    {
        var operands = circuit.Operands(node);
        var kind = circuit.Kind(node);
        switch (kind)
        {
            case NodeKind.False:
                return writer.Never();
            case NodeKind.True:
                return writer.Always;
            case NodeKind.Player:
                return writer.Player(circuit.Player(node));
            case NodeKind.Not:
                return writer.Not(gates[operands[0]]);
            case NodeKind.Less or NodeKind.Equal:
                // Against a constant a number keeps its own scale, so that all such comparisons share its gate.
                var (a, b) = (operands[0], operands[1]);
                var scale =
                    circuit.IsFloat(a) || circuit.IsFloat(b) ? AsFloat
                    : circuit.Kind(a) == NodeKind.Constant ? scales[b]
                    : circuit.Kind(b) == NodeKind.Constant ? scales[a]
                    : Math.Max(scales[a], scales[b]);
                return writer.Compare(kind, scale == AsFloat, At(a, scale), At(b, scale), node);
            default:
                scratch.Clear();
                foreach (var operand in operands)
                {
                    scratch.Add(gates[operand]);
                }

                return writer.Chain(kind, CollectionsMarshal.AsSpan(scratch));
        }
    }

    private (int Gate, int Scale) Aggregate(int node)
    {
        var operands = circuit.Operands(node);
        var scale = circuit.IsFloat(node) ? AsFloat : 0;

        // An order statistic's rank comes first, and is not scaled with the numbers.
        var firstTerm = circuit.Kind(node) == NodeKind.OrderStatistic ? 2 : 0;
        for (var i = firstTerm + 1; i < operands.Length && scale != AsFloat; i += 2)
        {
            scale = Math.Max(scale, scales[operands[i]]);
        }

        scratch.Clear();
        scratch.EnsureCapacity(operands.Length);
        for (var i = 0; i < operands.Length; i += 2)
        {
            scratch.Add(gates[operands[i]]);
            scratch.Add(At(operands[i + 1], i < firstTerm ? AsFloat : scale));
        }

        return (writer.Guarded(circuit.Kind(node), scale == AsFloat, CollectionsMarshal.AsSpan(scratch)), scale);
    }

    private int FloatOperation(int node)
    {
        var operands = circuit.Operands(node);
        var a = At(operands[0], AsFloat);
        return circuit.Kind(node) == NodeKind.ToFloat
            ? a
            : writer.Apply(circuit.Kind(node), true, a, operands.Length > 1 ? At(operands[1], AsFloat) : Factor(0));
    }

    private (int Gate, int Scale) DecimalOperation(int node)
    {
        var (a, b) = (circuit.Operands(node)[0], circuit.Operands(node)[^1]);
        var kind = circuit.Kind(node);
        switch (kind)
        {
            case NodeKind.Multiply:
                return (writer.Apply(kind, false, At(a, scales[a]), At(b, scales[b])), scales[a] + scales[b]);
            case NodeKind.Divide:
                var scale = Math.Max(scales[a] - scales[b], 0) + QuotientDigits;
                return (writer.Apply(kind, false, At(a, scale + scales[b]), At(b, scales[b])), scale);
            case NodeKind.DivideWhole or NodeKind.Modulo:
                var common = Math.Max(scales[a], scales[b]);
                return (writer.Apply(kind, false, At(a, common), At(b, common)), kind == NodeKind.Modulo ? common : 0);
            case NodeKind.ToExact:
                return (writer.Apply(kind, false, At(a, AsFloat), Factor(0)), 0);
            default:
                return Shorten(
                    kind == NodeKind.Truncate ? NodeKind.DivideWhole : kind,
                    a,
                    kind == NodeKind.Floor ? 0 : (int)circuit.Constant(b).Double
                );
        }
    }

    /// <summary>Rounds, truncates or floors a decimal to so many digits after the point.</summary>
    private (int Gate, int Scale) Shorten(NodeKind kind, int node, int digits)
    {
        int scale = scales[node],
            number = At(node, scale);
        if (digits >= scale && !writer.IsApproximate(number))
        {
            return (number, scale);
        }

        if (digits is > MaxScale or < -MaxScale)
        {
            // A NaN leaves every use of this number to the fall-back.
            return (writer.Apply(NodeKind.Multiply, false, number, writer.Constant(double.NaN, true)), 0);
        }

        scale = Math.Max(scale, digits);
        var kept = writer.Apply(kind, false, At(node, scale), Factor(scale - digits));
        return digits >= 0 ? (kept, digits) : (Rescale(kept, digits, 0), 0);
    }

    /// <summary>A number as an operand, at a scale or as a float.</summary>
    private int At(int node, int scale)
    {
        if (circuit.Kind(node) == NodeKind.Constant)
        {
            var constant = Constant(circuit.Constant(node), scale);
            CollectionsMarshal.SetCount(origins, ~constant + 1);
            origins[~constant] = node;
            return constant;
        }

        if (scale == scales[node] || (scale == AsFloat && scales[node] == 0 && !writer.IsApproximate(gates[node])))
        {
            return gates[node];
        }

        ref var gate = ref CollectionsMarshal.GetValueRefOrAddDefault(converted, (node, scale), out var exists);
        return exists
            ? gate
            : gate =
                scale == AsFloat
                    ? writer.Apply(NodeKind.Divide, true, gates[node], writer.Constant(Powers[scales[node]], false))
                    : Rescale(gates[node], scales[node], scale);
    }

    private int Constant(Datum value, int scale)
    {
        if (scale == AsFloat)
        {
            return writer.Constant(value.Double, false);
        }

        return Shortest(value.Numeric) is var (digits, least) && least <= scale
            ? Scaled(digits * PowerOfTen(scale - least))
            : writer.Constant(value.Double * PowerOfTen(scale), true);
    }

    private int Rescale(int number, int from, int to) =>
        writer.Apply(to > from ? NodeKind.Multiply : NodeKind.Divide, false, number, Factor(Math.Abs(to - from)));

    private int Factor(int exponent) => Scaled(PowerOfTen(exponent));

    private int Scaled(double integer) => writer.Constant(integer, Math.Abs(integer) >= Tape.WholeLimit);
}
