using CompiledShapley.Circuits;

namespace CompiledShapley.Sampling.Statistics;

/// <summary>How much one event that a player sets off can change the value, whether or not a sample has shown it.</summary>
/// <param name="Size">The size of the largest such event.</param>
/// <param name="Mean">What such events can plausibly add to the player's value.</param>
internal readonly record struct Jump(double Size, double Mean);

/// <summary>
/// Reads each player's <see cref="Jump"/> off a circuit. These are scales rather than bounds: a bound would let one row
/// flip every comparison with an average at once, and make each error bar as wide as the answer.
/// </summary>
internal static class JumpSizes
{
    // Of an AND or OR this wide, each operand is taken to decide it no more than twice as often as its even share.
    private const int WideGate = 64;

    public static Jump[] Of(Circuit circuit)
    {
        var sizes = TypicalSizes(circuit);

        // A number's gain is the root's change for each unit of its own change. Its jump is what any change may set off.
        var (gains, jumps, players) = (
            new double[circuit.Count],
            new Jump[circuit.Count],
            new Jump[circuit.PlayerCount]
        );
        gains[circuit.Root] = 1;

        // For a shared condition, the total of the terms that it switches.
        var switched = new double[circuit.Count];
        for (var node = circuit.Root; node >= 0; node--)
        {
            var operands = circuit.Operands(node);
            var (kind, gain, jump) = (circuit.Kind(node), gains[node], jumps[node]);
            if (kind == NodeKind.Player)
            {
                players[circuit.Player(node)] = jump;
            }

            for (var i = 0; i < operands.Length; i++)
            {
                var operand = operands[i];
                var isGuarded = kind.IsGuarded();
                var own = gain * (isGuarded ? SwitchedSize(circuit, node, i, sizes) : Step(circuit, node, sizes));
                var share =
                    kind is NodeKind.And or NodeKind.Or && operands.Length > WideGate ? 2.0 / operands.Length : 1;
                var (size, mean) = (Math.Max(jump.Size, Finite(own)), (jump.Mean + Finite(own)) * share);

                // A shared condition switches all of its users at once. For a player that is no rare event, so samples show it.
                var isShared = circuit.Kind(operand) is NodeKind.And or NodeKind.Or or NodeKind.Less or NodeKind.Equal;
                switched[operand] += isShared && isGuarded ? Finite(own) : 0;
                size = Math.Max(Math.Max(jumps[operand].Size, switched[operand]), size);
                jumps[operand] = new(Finite(size), Finite(jumps[operand].Mean + mean));
                gains[operand] += Finite(gain * (isGuarded ? 1 : Slope(kind, sizes[node], sizes[operand])));
            }
        }

        return players;
    }

    private static double Finite(double value) => double.IsFinite(value) ? value : 0;

    /// <summary>Each number's magnitude when all of its terms count and none cancel.</summary>
    private static double[] TypicalSizes(Circuit circuit)
    {
        var sizes = new double[circuit.Count];
        for (var node = 0; node < circuit.Count; node++)
        {
            var operands = circuit.Operands(node);
            var (kind, size) = (circuit.Kind(node), 0.0);
            if (kind.IsGuarded())
            {
                // An order statistic's first term is its rank.
                for (var i = kind == NodeKind.OrderStatistic ? 3 : 1; i < operands.Length; i += 2)
                {
                    size = kind == NodeKind.Sum ? size + sizes[operands[i]] : Math.Max(size, sizes[operands[i]]);
                }
            }
            else if (kind >= NodeKind.Constant)
            {
                size = kind switch
                {
                    NodeKind.Constant => circuit.Constant(node).Double,
                    NodeKind.Modulo => Math.Min(sizes[operands[0]], sizes[operands[1]]),
                    NodeKind.Round or NodeKind.Truncate or NodeKind.Floor => sizes[operands[0]],
                    _ => Arithmetic.Apply(
                        kind == NodeKind.DivideWhole ? NodeKind.Divide : kind,
                        sizes[operands[0]],
                        sizes[operands[^1]]
                    ),
                };
            }

            sizes[node] = Finite(Math.Abs(size));
        }

        return sizes;
    }

    /// <summary>What one operand of an aggregate switches: a condition its term of a sum or the whole of an extreme, a number nothing.</summary>
    private static double SwitchedSize(Circuit circuit, int aggregate, int position, double[] sizes) =>
        position % 2 == 1 ? 0
        : circuit.Kind(aggregate) == NodeKind.Sum ? sizes[circuit.Operands(aggregate)[position + 1]]
        : sizes[aggregate];

    /// <summary>The height of a step function's steps.</summary>
    private static double Step(Circuit circuit, int node, double[] sizes) =>
        circuit.Kind(node) switch
        {
            NodeKind.DivideWhole or NodeKind.Floor => 1,
            NodeKind.Modulo => sizes[node],
            NodeKind.Round
            or NodeKind.Truncate
                when circuit.Operands(node)[^1] is var digits && circuit.Kind(digits) == NodeKind.Constant => Math.Pow(
                10,
                -circuit.Constant(digits).Double
            ),
            _ => 0,
        };

    /// <summary>A product or quotient changes by the same share as an operand does, and the other functions roughly so.</summary>
    private static double Slope(NodeKind kind, double size, double operandSize) =>
        kind < NodeKind.Constant ? 0 : size / operandSize;
}
