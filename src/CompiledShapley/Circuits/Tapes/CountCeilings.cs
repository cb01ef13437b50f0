using CompiledShapley.Data;

namespace CompiledShapley.Circuits;

/// <summary>
/// Finds the counts that matter only up to some ceiling, because they are only compared with constants: <c>row_number() &lt;= 3</c>
/// cannot tell 4 from 400. One row changes the count of every later row, and a sweep can stop at the first that is past its ceiling.
/// </summary>
internal static class CountCeilings
{
    /// <summary>The ceiling of a node whose every value matters.</summary>
    public const int None = int.MaxValue;

    /// <summary>For each node, the least value from which on all are alike to its users. Null if no count adds to another.</summary>
    public static int[]? Find(Circuit circuit)
    {
        if (!HasSumOfSum(circuit) || FindCounts(circuit) is not { } isCount)
        {
            return null;
        }

        var ceilings = Array.ConvertAll(isCount, counts => counts ? 0 : None);
        ceilings[circuit.Root] = None;
        for (var user = circuit.Root; user >= 0; user--)
        {
            var operands = circuit.Operands(user);
            var isComparison = circuit.Kind(user) is NodeKind.Less or NodeKind.Equal;
            for (var i = 0; i < operands.Length; i++)
            {
                if (isCount[operands[i]])
                {
                    // A count is at least as large as a count that it adds to, so that one needs no higher ceiling.
                    var needed = isComparison ? FirstAbove(circuit, operands[1 - i]) : ceilings[user];
                    ceilings[operands[i]] = Math.Max(ceilings[operands[i]], needed);
                }
            }
        }

        return ceilings;
    }

    /// <summary>Turns most circuits away without reading their constants.</summary>
    private static bool HasSumOfSum(Circuit circuit)
    {
        for (var node = 0; node < circuit.Count; node++)
        {
            var terms = circuit.Kind(node) == NodeKind.Sum ? circuit.Operands(node) : [];
            for (var i = 0; i < terms.Length; i += 2)
            {
                if (circuit.Kind(terms[i]) == NodeKind.True && circuit.Kind(terms[i + 1]) == NodeKind.Sum)
                {
                    return true;
                }
            }
        }

        return false;
    }

    /// <summary>The sums of natural numbers and of other such sums, which must count always.</summary>
    private static bool[]? FindCounts(Circuit circuit)
    {
        var isCount = new bool[circuit.Count];
        var hasChain = false;
        for (var node = 0; node < isCount.Length; node++)
        {
            var terms = circuit.Operands(node);
            var (counts, addsToCount) = (circuit.Kind(node) == NodeKind.Sum, false);
            for (var i = 0; counts && i < terms.Length; i += 2)
            {
                var isEarlierCount = isCount[terms[i + 1]] && circuit.Kind(terms[i]) == NodeKind.True;
                counts = isEarlierCount || IsNatural(circuit, terms[i + 1]);
                addsToCount |= isEarlierCount;
            }

            isCount[node] = counts;
            hasChain |= counts && addsToCount;
        }

        return hasChain ? isCount : null;
    }

    private static bool IsNatural(Circuit circuit, int node) =>
        circuit.Kind(node) == NodeKind.Constant
        && circuit.Constant(node) is { Kind: DatumKind.Exact, Numeric: { Scale: 0, Sign: >= 0 }, Double: < None };

    private static int FirstAbove(Circuit circuit, int bound) =>
        IsNatural(circuit, bound) ? (int)circuit.Constant(bound).Integer + 1 : None;
}
