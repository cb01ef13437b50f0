using System.Runtime.InteropServices;
using CompiledShapley.Circuits;

namespace CompiledShapley.Exact.Decomposition;

/// <summary>
/// Decomposes an aggregate's rows all at once: independent groups of rows are compiled apart and merged in pairs, and where
/// there are none a player is decided. A row is a condition and a number that the subclass gives a meaning.
/// </summary>
/// <typeparam name="T">What a list of rows compiles to.</typeparam>
internal abstract class RowRecursion<T>(FormulaTable formulas, ConditionCompiler conditions) : Recursion<T>(formulas)
{
    private const int StepsPerRow = 40;

    protected ConditionCompiler Conditions => conditions;

    protected T Compile(IEnumerable<Term> rows) => Compile(Key(rows));

    /// <summary>Whether the rows, which are in the order of their numbers, need no further decomposition.</summary>
    protected abstract bool IsSimple(Term[] rows);

    protected abstract T OfSimple(Term[] rows);

    protected abstract T OfIndependent(T first, T second);

    protected abstract T OfChoice(int chance, T present, T absent);

    /// <summary>How many of the rows, from the first, can have an effect.</summary>
    protected virtual int Relevant(List<Term> rows) => rows.Count;

    protected sealed override Expansion Expand(int node)
    {
        var rows = Formulas.Terms(node);
        if (IsSimple(rows))
        {
            return Done(OfSimple(rows));
        }

        var all = Array.ConvertAll(rows, row => row.Condition);
        if (Formulas.Cone.IndependentGroups(all) is { Count: > 1 } groups)
        {
            return new([.. groups.Select(group => Key(group.Select(i => rows[i])))], parts => MergeAll(parts));
        }

        var player = Branching.Choose(Formulas, all);
        int Given(int literal) =>
            Key(Formulas.Given(all, [literal]).Zip(rows, (condition, row) => row with { Condition = condition }));
        return new([Given(player), Given(Formulas.Builder.Not(player))], parts =>
            OfChoice(conditions.Compile(player), parts[0], parts[1])
        );
    }

    /// <summary>Names a list of rows. The node is only a key: it is no formula, and nothing refers to it.</summary>
    private int Key(IEnumerable<Term> rows)
    {
        var kept = rows.Where(row => row.Condition != CircuitBuilder.False).ToList();
        Formulas.Budget.Spend((long)StepsPerRow * (kept.Count + 4));
        kept.Sort((a, b) => a.Number != b.Number ? a.Number - b.Number : a.Condition - b.Condition);
        return Formulas.Nodes.Intern(
            NodeKind.False,
            false,
            MemoryMarshal.Cast<Term, int>(CollectionsMarshal.AsSpan(kept)[..Relevant(kept)])
        );
    }

    // The depth is the logarithm of the number of parts.
    private T MergeAll(ReadOnlySpan<T> parts) =>
        parts.Length == 1
            ? parts[0]
            : OfIndependent(MergeAll(parts[..(parts.Length / 2)]), MergeAll(parts[(parts.Length / 2)..]));
}
