using System.Runtime.InteropServices;
using CompiledShapley.Circuits;
using CompiledShapley.Data;

namespace CompiledShapley.Exact;

/// <summary>The questions that the exact solvers ask about a circuit's nodes.</summary>
internal static class CircuitShapes
{
    private const int DeepestVanishing = 4;
    private const int MaxVanishingTerms = 4;

    /// <summary>The conditions that together make up a condition: none for TRUE, and itself for anything but an AND.</summary>
    public static ReadOnlySpan<int> Conjuncts(this Circuit circuit, ref readonly int condition) =>
        circuit.Kind(condition) switch
        {
            NodeKind.And => circuit.Operands(condition),
            NodeKind.True => [],
            _ => new ReadOnlySpan<int>(in condition),
        };

    /// <summary>The operands of a sum, minimum or maximum, in pairs.</summary>
    public static ReadOnlySpan<Term> Terms(this Circuit circuit, int aggregate) =>
        MemoryMarshal.Cast<int, Term>(circuit.Operands(aggregate));

    /// <summary>Whether a condition is a player's presence or absence.</summary>
    public static bool IsLiteral(this Circuit circuit, int node) =>
        circuit.Kind(circuit.Kind(node) == NodeKind.Not ? circuit.Operands(node)[0] : node) == NodeKind.Player;

    public static bool AreLiterals(this Circuit circuit, ReadOnlySpan<int> conditions)
    {
        foreach (var condition in conditions)
        {
            if (!circuit.IsLiteral(condition))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Whether a condition is a player or an AND of players, as a row of a join is.</summary>
    public static bool IsRow(this Circuit circuit, int condition)
    {
        foreach (var conjunct in circuit.Conjuncts(in condition))
        {
            if (circuit.Kind(conjunct) != NodeKind.Player)
            {
                return false;
            }
        }

        return circuit.Kind(condition) != NodeKind.True;
    }

    public static bool IsFiniteConstant(this Circuit circuit, int node) =>
        circuit.Kind(node) == NodeKind.Constant && FitsDouble(circuit.Constant(node));

    /// <summary>Whether a number is finite, and neither too large nor too small for a double.</summary>
    public static bool FitsDouble(Datum number) => double.IsNormal(number.Double) || number.Equals(Arithmetic.Zero);

    /// <summary>A number as a constant times another that is no cast and no constant multiple.</summary>
    public static (double Factor, int Number) WithoutFactors(this Circuit circuit, int number)
    {
        var factor = 1.0;
        while (true)
        {
            var kind = circuit.Kind(number);
            var operands = circuit.Operands(number);
            switch (kind)
            {
                case NodeKind.ToFloat or NodeKind.ToExact:
                    number = operands[0];
                    break;
                case NodeKind.Multiply when circuit.IsFiniteConstant(operands[0]):
                    (factor, number) = (factor * circuit.Constant(operands[0]).Double, operands[1]);
                    break;
                case NodeKind.Multiply or NodeKind.Divide when circuit.IsFiniteConstant(operands[1]):
                    (factor, number) = (
                        Arithmetic.Apply(kind, factor, circuit.Constant(operands[1]).Double),
                        operands[0]
                    );
                    break;
                default:
                    return (factor, number);
            }
        }
    }

    /// <summary>The players that have a node, in ascending order.</summary>
    public static int[] Players(this Circuit circuit)
    {
        var players = new List<int>();
        for (var node = 0; node < circuit.Count; node++)
        {
            if (circuit.Kind(node) == NodeKind.Player)
            {
                players.Add(circuit.Player(node));
            }
        }

        players.Sort();
        return [.. players];
    }

    /// <summary>
    /// Whether a number is visibly 0 wherever a guard fails, so that the guard can go. SQL puts one, "there is a row", on
    /// every aggregate, and it would tie all the rows together.
    /// </summary>
    public static bool VanishesWithout(this Circuit circuit, int number, int guard, int depth = 0)
    {
        var operands = circuit.Operands(number);
        bool Vanishes(int operand) => depth < DeepestVanishing && circuit.VanishesWithout(operand, guard, depth + 1);
        switch (circuit.Kind(number))
        {
            case NodeKind.Sum or NodeKind.Min or NodeKind.Max:
                for (var i = 0; i < operands.Length; i += 2)
                {
                    if (
                        !circuit.Implies(operands[i], guard)
                        && !(operands.Length <= 2 * MaxVanishingTerms && Vanishes(operands[i + 1]))
                    )
                    {
                        return false;
                    }
                }

                return true;
            case NodeKind.Multiply when circuit.IsFiniteConstant(operands[0]):
                return Vanishes(operands[1]);
            case NodeKind.Multiply or NodeKind.Divide or NodeKind.DivideWhole or NodeKind.Round or NodeKind.Truncate:
                return Vanishes(operands[0]) && (circuit.IsFiniteConstant(operands[1]) || Vanishes(operands[1]));
            default:
                return circuit.Kind(number) is NodeKind.ToFloat or NodeKind.ToExact && Vanishes(operands[0]);
        }
    }

    private static bool Implies(this Circuit circuit, int condition, int guard)
    {
        // The operands of an AND or an OR are in ascending order.
        var cases = circuit.Kind(guard) == NodeKind.Or ? circuit.Operands(guard) : [];
        if (condition == guard || cases.BinarySearch(condition) >= 0)
        {
            return true;
        }

        var kind = circuit.Kind(condition);
        foreach (var operand in kind is NodeKind.And or NodeKind.Or ? circuit.Operands(condition) : [])
        {
            if ((operand == guard || cases.BinarySearch(operand) >= 0) == (kind == NodeKind.And))
            {
                return kind == NodeKind.And;
            }
        }

        return kind == NodeKind.Or;
    }
}
