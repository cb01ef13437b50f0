using CompiledShapley.Circuits;

namespace CompiledShapley.Sampling.Tailored;

/// <summary>Reads the tests that some row is present, however their ORs are nested.</summary>
internal static class Disjunctions
{
    /// <summary>The conditions, none of them an OR, of which one holds exactly where this one does.</summary>
    public static HashSet<int> Alternatives(this Circuit circuit, int condition)
    {
        var (found, seen, open) = (new HashSet<int>(), new HashSet<int>(), new Stack<int>([condition]));
        while (open.TryPop(out var next))
        {
            if (circuit.Kind(next) != NodeKind.Or)
            {
                found.Add(next);
            }
            else if (seen.Add(next))
            {
                foreach (var operand in circuit.Operands(next))
                {
                    open.Push(operand);
                }
            }
        }

        return found;
    }
}
