using System.Runtime.InteropServices;
using CompiledShapley.Circuits;

namespace CompiledShapley.Exact.Decomposition;

/// <summary>Shortens an OR of ANDs, or an AND of ORs, without deciding any player.</summary>
internal static class Clauses
{
    private const int StepsPerMember = 20;

    /// <summary>An equal but shorter formula, or the node itself.</summary>
    public static int Shorten(FormulaTable formulas, int node)
    {
        var outer = formulas.Nodes.Kind(node);
        var inner = outer == NodeKind.Or ? NodeKind.And : NodeKind.Or;
        var operands = formulas.Members(node, outer);
        if (Array.Exists(operands, operand => formulas.Nodes.Kind(operand) == outer))
        {
            return formulas.Chain(outer, [.. operands.SelectMany(operand => formulas.Members(operand, outer))]);
        }

        var clauses = Array.ConvertAll(operands, operand => formulas.Members(operand, inner));
        var uses = new Dictionary<int, int>();
        foreach (var clause in clauses)
        {
            formulas.Budget.Spend(StepsPerMember * (1L + clause.Length));
            foreach (var member in clause)
            {
                CollectionsMarshal.GetValueRefOrAddDefault(uses, member, out _)++;
            }
        }

        // (f ∧ a) ∨ (f ∧ b) = f ∧ (a ∨ b)
        if (Array.FindAll(clauses[0], member => uses[member] == clauses.Length) is [_, ..] common)
        {
            var rests = Array.ConvertAll(clauses, clause =>
                formulas.Chain(inner, Array.FindAll(clause, member => uses[member] < clauses.Length))
            );
            return formulas.Chain(inner, [.. common, formulas.Chain(outer, rests)]);
        }

        if (
            uses.Keys.All(member => formulas.Nodes.Kind(member) == NodeKind.Player)
            && Merged(formulas, clauses, uses, outer, inner) is { } merged
        )
        {
            return merged;
        }

        // a ∨ (a ∧ b) = a. A clause is looked for only beside its rarest member, and not at all if it alone has that one.
        var absorbers = clauses
            .Where(clause => Array.TrueForAll(clause, member => uses[member] > 1))
            .ToLookup(clause => clause.MinBy(member => uses[member]));
        return absorbers.Count == 0
            ? node
            : formulas.Chain(outer, [.. operands.Where((_, i) => !IsAbsorbed(clauses[i], absorbers, formulas.Budget))]);
    }

    /// <summary>
    /// (s ∧ a) ∨ (s ∧ b) = s ∧ m, where the players of a and b occur nowhere else and m stands in for a ∨ b. The branches
    /// that follow then carry one player where there were many rows.
    /// </summary>
    private static int? Merged(
        FormulaTable formulas,
        int[][] clauses,
        Dictionary<int, int> uses,
        NodeKind outer,
        NodeKind inner
    )
    {
        var groups = clauses.ToLookup(clause =>
            formulas.Chain(inner, Array.FindAll(clause, member => uses[member] > 1))
        );
        int Own(int[] clause) => formulas.Chain(inner, Array.FindAll(clause, member => uses[member] == 1));
        return groups.Count == clauses.Length
            ? null
            : formulas.Chain(
                outer,
                [
                    .. groups.Select(group =>
                        formulas.Chain(
                            inner,
                            [group.Key, formulas.StandIn(formulas.Chain(outer, [.. group.Select(Own)]))]
                        )
                    ),
                ]
            );
    }

    private static bool IsAbsorbed(int[] clause, ILookup<int, int[]> absorbers, Budget budget)
    {
        foreach (var member in clause)
        {
            foreach (var other in absorbers[member])
            {
                budget.Spend(StepsPerMember);
                if (other.Length < clause.Length && IsSubset(other, clause))
                {
                    return true;
                }
            }
        }

        return false;
    }

    private static bool IsSubset(int[] part, int[] whole)
    {
        var found = 0;
        foreach (var member in whole)
        {
            found += found < part.Length && part[found] == member ? 1 : 0;
        }

        return found == part.Length;
    }
}
