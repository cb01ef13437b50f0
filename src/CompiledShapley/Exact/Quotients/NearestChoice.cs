using CompiledShapley.Circuits;

namespace CompiledShapley.Exact.Quotients;

/// <summary>
/// Recognises the sum of the nearest period that has a row, which is what <c>lag</c> gives: each later term counts only if
/// no nearer period exists. Deciding whether the nearest exists leaves a plain sum in one case, and a shorter choice in the other.
/// </summary>
internal static class NearestChoice
{
    private const int MaxTerms = 256;
    private const int MaxNesting = 256;

    /// <summary>The condition to decide next in a number, if it has such a choice.</summary>
    public static int? In(Circuit circuit, int number, Assumptions assumed, int nesting = 0)
    {
        number = circuit.WithoutFactors(number).Number;
        if (circuit.Kind(number) != NodeKind.Sum || circuit.Terms(number).Length > MaxTerms || nesting == MaxNesting)
        {
            return null;
        }

        var terms = Array.FindAll(circuit.Terms(number).ToArray(), term => assumed.Decide(term.Condition) != false);
        var later = Array.FindAll(terms, term => Absence(circuit, term.Condition, assumed) is not null);
        if (later.Length > 0 && circuit.Terms(number).Length > 1)
        {
            // The conditions of the farther periods are made from those of the nearer, so they come later in the circuit.
            var nearest = later.Min(term => Absence(circuit, term.Condition, assumed))!.Value;
            var ifItExists = assumed.With(nearest);
            return Array.TrueForAll(later, term => ifItExists?.Decide(term.Condition) == false) ? nearest : null;
        }

        return terms
            .Select(term => In(circuit, term.Number, assumed, nesting + 1))
            .FirstOrDefault(found => found is not null);
    }

    /// <summary>A condition over rows that is still open, and that must fail for this one to hold.</summary>
    private static int? Absence(Circuit circuit, int condition, Assumptions assumed)
    {
        foreach (var conjunct in circuit.Conjuncts(in condition))
        {
            var isOverRows =
                circuit.Kind(conjunct) == NodeKind.Not && circuit.Kind(circuit.Operands(conjunct)[0]) <= NodeKind.Or;
            if (isOverRows && assumed.Decide(conjunct) is null)
            {
                return circuit.Operands(conjunct)[0];
            }
        }

        return null;
    }
}
