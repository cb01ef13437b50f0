using CompiledShapley.Circuits;
using CompiledShapley.Exact;

namespace CompiledShapley.Solving;

/// <summary>
/// Takes the rounding off the explained value itself: <c>100 * round(avg(x), 2)</c> becomes <c>100 * avg(x)</c>. One that a condition
/// reads, or that is summed with others as in <c>sum(round(…))</c>, changes what the query means, and stays.
/// </summary>
internal sealed class DisplayRounding
{
    // No query wraps its value this deeply, and the walk is recursive.
    private const int MaxDepth = 64;

    // A longer sum is an aggregate of rows, and no CASE.
    private const int MaxAlternatives = 16;

    private readonly Circuit circuit;
    private readonly HashSet<int> path = [];

    private DisplayRounding(Circuit circuit) => this.circuit = circuit;

    /// <summary>The circuit without that rounding; null if it has none.</summary>
    /// <param name="circuit">The circuit.</param>
    /// <param name="isDifference">Whether its root subtracts one value of the query from another.</param>
    public static Circuit? Remove(Circuit circuit, bool isDifference)
    {
        var search = new DisplayRounding(circuit);
        return search.Find(circuit.Root, isDifference, 0) ? search.Rebuild() : null;
    }

    /// <summary>A cast to an integer is a rounding whose digits are written 0.0, where round() has a whole number.</summary>
    private bool IsRoundOrDecimalCast(int node) =>
        circuit.Kind(node) == NodeKind.Round && circuit.Constant(circuit.Operands(node)[1]).Numeric.Scale == 0;

    private bool IsConstant(int node) => circuit.Kind(node) == NodeKind.Constant;

    /// <summary>Whether a number is a rounding under casts, constant factors and conditions. Notes the nodes on the way.</summary>
    private bool Find(int node, bool isDifference, int depth)
    {
        var isFound = IsRoundOrDecimalCast(node);
        foreach (var inner in depth < MaxDepth ? ShownNumbers(node, isDifference) : [])
        {
            isFound |= Find(inner, isDifference: false, depth + 1);
        }

        if (isFound)
        {
            path.Add(node);
        }

        return isFound;
    }

    /// <summary>The operands that are still the explained value, in another type or unit.</summary>
    private int[] ShownNumbers(int node, bool isDifference)
    {
        var operands = circuit.Operands(node);
        return circuit.Kind(node) switch
        {
            NodeKind.Round when IsRoundOrDecimalCast(node) => [operands[0]],
            NodeKind.Round when IsIntegerCastOfRounding(node) => [operands[0]],
            NodeKind.ToFloat or NodeKind.ToExact => [operands[0]],
            NodeKind.Multiply when IsConstant(operands[0]) => [operands[1]],
            NodeKind.Multiply or NodeKind.Divide when IsConstant(operands[1]) => [operands[0]],
            NodeKind.Sum => Alternatives(circuit.Terms(node), isDifference),
            _ => [],
        };
    }

    /// <summary>The cast in <c>round(x)::int</c> changes nothing, whether x is a decimal or a float.</summary>
    private bool IsIntegerCastOfRounding(int cast) =>
        circuit.Operands(cast)[0] is var inner
        && IsRoundOrDecimalCast(inner)
        && circuit.Constant(circuit.Operands(inner)[1]).Double <= 0;

    /// <summary>A CASE or COALESCE is a sum of which one term counts at a time. A sum of several values is not itself rounded.</summary>
    private int[] Alternatives(ReadOnlySpan<Term> terms, bool isDifference)
    {
        if (terms.Length > MaxAlternatives)
        {
            return [];
        }

        var all = terms.ToArray();
        var varying = Array.FindAll(all, term => !IsConstant(term.Number));
        var addsConstant = all.Any(term => IsConstant(term.Number) && circuit.Kind(term.Condition) == NodeKind.True);
        return isDifference || (varying.Length == 1 && !addsConstant)
            ? Array.ConvertAll(varying, term => term.Number)
            : [];
    }

    /// <summary>Only the path from the root changes. Conditions that read the rounded number go on reading it.</summary>
    private Circuit Rebuild()
    {
        var copier = new CircuitCopier(circuit);
        var copies = copier.CopyAll();
        foreach (var node in path.Order())
        {
            copies[node] =
                circuit.Kind(node) == NodeKind.Round ? copies[circuit.Operands(node)[0]] : copier.Copy(node, copies);
        }

        return copier.Build(copies[circuit.Root]);
    }
}
