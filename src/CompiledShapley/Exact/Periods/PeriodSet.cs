using CompiledShapley.Circuits;

namespace CompiledShapley.Exact.Periods;

/// <summary>
/// Divides a circuit's players into <em>periods</em>: the rows that its conditions only ever ask about together, as "is there
/// one of them". The months of a running total are such sets. A player whom a condition names alone is a period of its own.
/// </summary>
internal sealed class PeriodSet
{
    private readonly Circuit circuit;
    private readonly int[] periodOfNode;

    private PeriodSet(Circuit circuit, int[] periodOfNode, int[] sizes) =>
        (this.circuit, this.periodOfNode, Sizes) = (circuit, periodOfNode, sizes);

    /// <summary>Each period's number of players. Periods are numbered in the order in which conditions first ask about them.</summary>
    public int[] Sizes { get; private set; }

    /// <summary>The period of a player's node; -1 for any other node.</summary>
    public int this[int node] => periodOfNode[node];

    /// <summary>Null if there are more than so many.</summary>
    public static PeriodSet? Of(Circuit circuit, int maxPeriods)
    {
        // Partition refinement: a condition splits each period into the players that it names and the rest.
        var (periodOfNode, sizes) = (new int[circuit.Count], new List<int> { circuit.Players().Length });
        var (splitBy, splitInto) = (new List<int> { -1 }, new List<int> { 0 });
        var count = 1;
        for (var node = 0; node < circuit.Count && count <= maxPeriods; node++)
        {
            var kind = circuit.Kind(node);
            var asks = kind is NodeKind.Or or NodeKind.And or NodeKind.Not || IsSumOfPeriods(circuit, node);
            foreach (var operand in asks ? circuit.Operands(node) : [])
            {
                if (circuit.Kind(operand) != NodeKind.Player)
                {
                    continue;
                }

                var old = periodOfNode[operand];
                if (kind != NodeKind.Or || splitBy[old] != node)
                {
                    (splitBy[old], splitInto[old]) = (node, sizes.Count);
                    sizes.Add(0);
                    splitBy.Add(-1);
                    splitInto.Add(0);
                    count++;
                }

                sizes[periodOfNode[operand] = splitInto[old]]++;
                count -= --sizes[old] == 0 ? 1 : 0;
            }
        }

        return count > maxPeriods ? null : new PeriodSet(circuit, periodOfNode, [.. sizes]).Renumbered();
    }

    /// <summary>Whether a sum has terms for whole periods. A player who guards another of its terms is then a period too.</summary>
    private static bool IsSumOfPeriods(Circuit circuit, int node)
    {
        var operands = circuit.Kind(node) == NodeKind.Sum ? circuit.Operands(node) : [];
        for (var i = 0; i < operands.Length; i += 2)
        {
            if (circuit.Kind(operands[i]) == NodeKind.Or || circuit.Kind(operands[i + 1]) != NodeKind.Constant)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>
    /// A window counts rows outwards from the current one, so this order puts the nearest periods at the bottom of each decision
    /// diagram, where the diagrams of all further periods share them.
    /// </summary>
    private PeriodSet Renumbered()
    {
        var (numbers, sizes) = (new Dictionary<int, int>(), new List<int>());
        var isAsked = new bool[circuit.Count];
        for (var node = 0; node < circuit.Count; node++)
        {
            var operands = circuit.Operands(node);
            for (var i = 0; i < operands.Length; i++)
            {
                var operand = operands[i];
                var isOwnQuestion =
                    circuit.Kind(operand) == NodeKind.Or
                    || (
                        circuit.Kind(operand) == NodeKind.Player
                        && Sizes[periodOfNode[operand]] == 1
                        && !IsAmount(node, i)
                    );
                if (isOwnQuestion && !isAsked[operand])
                {
                    isAsked[operand] = true;
                    Number(operand);
                    foreach (var player in circuit.Operands(operand))
                    {
                        Number(player);
                    }
                }
            }
        }

        for (var node = 0; node < circuit.Count; node++)
        {
            Number(node);
            periodOfNode[node] = circuit.Kind(node) == NodeKind.Player ? numbers[periodOfNode[node]] : -1;
        }

        Sizes = [.. sizes];
        return this;

        void Number(int node)
        {
            if (circuit.Kind(node) == NodeKind.Player && numbers.TryAdd(periodOfNode[node], numbers.Count))
            {
                sizes.Add(Sizes[periodOfNode[node]]);
            }
        }
    }

    /// <summary>Whether an operand guards a row's amount in a sum, rather than a count of periods.</summary>
    private bool IsAmount(int node, int position) =>
        circuit.Kind(node) == NodeKind.Sum
        && circuit.Operands(node)[position + 1] is var number
        && !(circuit.Kind(number) == NodeKind.Constant && circuit.Constant(number).Double == 1);
}
